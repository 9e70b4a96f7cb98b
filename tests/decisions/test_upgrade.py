"""`vrpsa upgrade`, against trying every set of roads, and on a small map."""

import json
import math
import re
from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from tests.helpers import ROOT, random_day, random_instance, random_town, two_way, with_fleet_rules
from tests.instances.streets.towns import BLOCK, CONFIG, osm
from vrpsa_cli import InputError, check, read_instance, read_result, solve, upgrade
from vrpsa_cli.decisions.upgrades.candidates import edge_candidates
from vrpsa_cli.decisions.upgrades.fresh_days import FreshDays
from vrpsa_cli.decisions.upgrades.traffic import gains_of

ONE_OF_EACH = {"fleet": {"av": 1, "hdv": 1}, "horizon": 100}


def with_roads(instance, pairs):
    net, pairs = instance.network, set(map(frozenset, pairs))
    listed = np.array([frozenset(ends) in pairs for ends in zip(net.tail, net.head)])
    listed[list(net.av_closed)] = False
    return replace(instance, network=replace(net, av_enabled=net.av_enabled | listed))


def assert_sound(found, limit):
    lengths = [road["length"] for road in found.roads]
    assert sum(lengths) <= limit + 1e-9 and found.steps[-1].roads == len(lengths)
    costs = [step.total_cost or math.inf for step in found.steps]
    assert all(later <= earlier for earlier, later in pairwise(costs))
    for step in found.steps:
        assert step.length == approx(sum(lengths[: step.roads]))
        results = [read_result(Path("out") / path) for path in step.results]
        if step.total_cost is not None:
            assert step.total_cost == approx(np.mean([result.total_cost for result in results]))
            for path, result in zip(step.instances, results, strict=True):
                assert check(read_instance(Path("out") / path), result) == []


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 18])
def test_a_tiny_instance_gets_the_best_of_all_sets(seed):
    instance = with_fleet_rules(random_day(seed), seed) if seed % 2 else random_instance(seed)
    instance = instance.with_vehicles(available=(2, 2))
    instance = replace(instance, horizon=3 * instance.horizon, roster=None)
    net, lengths = instance.network, {}
    for edge in set(np.flatnonzero(~net.av_enabled)) - net.av_closed:
        ends = frozenset((net.tail[edge], net.head[edge]))
        lengths[ends] = max(lengths.get(ends, 0), net.cost[edge])
    limit = sum(lengths.values()) / 2
    sets = [own for count in range(len(lengths)) for own in combinations(lengths, count)]
    fitting = [own for own in sets if sum(map(lengths.get, own)) <= limit]
    costs = [solve(with_roads(instance, own), iterations=1000).total_cost for own in fitting]
    found = upgrade(instance, length=limit, output="out", iterations=1000)
    assert found.steps[-1].total_cost == approx(min(filter(None, costs)))
    assert_sound(found, limit)


@pytest.mark.parametrize("side_streets", [0, 25])
def test_a_corridor_that_pays_only_whole_is_found_though_nobody_drives_it(side_streets):
    """With no controller, the AV can only go round by 1, 2 and 3. Half of that road is upgraded."""
    roads = [
        (0, 4, 10, False),
        (0, 1, 2, False),
        (1, 2, 3, True),
        (2, 3, 3, False),
        (3, 4, 3, False),
    ]
    roads += [(2, 5 + n, 1, False) for n in range(side_streets)]
    instance = two_way(roads, [4], budget=0, **ONE_OF_EACH)
    found = upgrade(instance, length=8, output="out", iterations=100)
    assert sorted(sorted((r["from"], r["to"])) for r in found.roads) == [[0, 1], [2, 3], [3, 4]]
    assert [step.total_cost for step in found.steps] == approx([21, 21, 21, 12])


def test_wages_count_where_driving_costs_the_same():
    """With no controller, an upgrade lets the AV take over a stop. The far one spares more."""
    roads = [(0, 1, 2, False), (0, 2, 5, False)]
    costs = {"av_cost_factor": {"av_enabled": 1, "ordinary": 1}, "time_cost": {"av": 0, "hdv": 2}}
    instance = two_way(roads, [1, 2], budget=0, capacity=2, **ONE_OF_EACH | costs)
    found = upgrade(instance, length=5, output="out", iterations=100)
    assert [road["to"] for road in found.roads] == [2]
    assert found.steps[0].total_cost - found.steps[1].total_cost == approx(2 * 10 - 1)


def test_a_gain_counts_speed_and_hand_overs():
    roads = [(0, 1, 1, False), (1, 2, 3, False)]
    rules = {"handover": 2, "time_cost": {"av": 10, "hdv": 99}, "fixed_cost": {"av": 0, "hdv": 0}}
    fast = two_way(roads, [2], **ONE_OF_EACH | rules)
    slow, candidates = replace(fast, time_factor=(2, 2)), edge_candidates(fast)
    after = candidates.upgraded(0, np.ones(2, bool))
    gains = gains_of(slow, after, candidates.road_of[0], 2, solve(slow, iterations=100))
    assert gains.cost == approx([2 * 10.7, 6 * 10.7]) and gains.hold == approx([4.5, 13.5])


def test_fresh_days_move_only_the_stops_that_do_not_recur():
    days = [random_town(seed, 20) for seed in (1, 2)]
    xy = np.array([divmod(node, 13) for node in range(169)], float)
    days = [replace(day, network=replace(day.network, xy=xy)) for day in days]
    rng = np.random.default_rng(1)
    moved = FreshDays(days, rng).draw(0, days[0]).stops != days[0].stops
    recurs = np.isin(days[0].stops, days[1].stops)
    assert recurs[1:].any() and not moved[recurs].any() and moved[~recurs].any()
    assert FreshDays(days[:1], rng).draw(0, days[0]) is days[0]


@pytest.fixture
def town(write):
    """Every block of a grid is a way. Those of the first row are main roads."""
    ends = [(10 * a + b, 10 * a + b + 1) for a in range(1, 6) for b in range(1, 5)]
    ends += [(10 * a + b, 10 * a + b + 10) for a in range(1, 5) for b in range(1, 6)]
    kinds = ["primary" if max(pair) < 20 else "residential" for pair in ends]
    write("town.osm", osm([(p, f"highway={k},name=&lt;{p[0]}") for p, k in zip(ends, kinds)]))
    for day, lon in enumerate((0.0045, 0.0035)):
        write(f"days/{day}.csv", f"id,lat,lon,demand\nD,0.001,0.001,\nA,0.005,{lon},1\n")

    def config(enabled="{classes: primary}"):
        text = CONFIG.replace("stops.csv", "days/*.csv") + "av_controlled_speed: 10\n"
        return write("town.yaml", f"{text}av_enabled: {enabled}")

    return config


def test_ways_can_be_pasted_and_the_page_shows_them(town, vrpsa, visit):
    found = upgrade(town(), length="500m", output="out", iterations=50, jobs=2)
    assert_sound(found, 0.5)
    assert [road["length"] for road in found.roads] == approx([BLOCK / 1000] * 4, rel=1e-3)
    assert found.unseen.days == ["town-1"] and found.unseen.cost_after < found.unseen.cost_before
    plans = {path: path.stat().st_mtime_ns for path in Path("out/plans").glob("*.json")}
    said = vrpsa("upgrade", "town.yaml", "--length", "0.5km", "--iterations", 50, "--output", "out")
    assert plans == {path: path.stat().st_mtime_ns for path in Path("out/plans").glob("*.json")}

    features = json.loads(Path("out/upgrades.geojson").read_text("utf-8"))["features"]
    assert [f["properties"]["way"] for f in features] == [road["way"] for road in found.roads]
    for width in (1200, 360):
        page = visit(Path("out/upgrades.html"), width)
        assert page.inner_text("h1") in said.stdout and "On new days" in page.inner_text("ul")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        drawn = page.eval_on_selector_all(".upgraded", "all => all.map(p => p.getTotalLength())")
        assert sum(drawn) == approx(2000, rel=0.01)  # four blocks, as the whole map
        heights = [dot.bounding_box()["y"] for dot in page.locator(".curve circle").all()]
        assert len(heights) == len(found.steps) and heights == sorted(heights, reverse=True)
        assert found.roads[0]["name"] in page.text_content("details")

    vrpsa("build-instances", town(f"{{classes: primary, {page.inner_text('pre')}}}"))
    for day, planned in enumerate(found.steps[-1].instances):
        assert Path(f"instances/town-{day}.json").read_text("utf-8") == (
            Path("out") / planned
        ).read_text("utf-8")


def test_no_length_and_more_than_all_roads(vrpsa):
    instance = two_way([(0, 1, 2, False), (0, 2, 5, False)], [1], **ONE_OF_EACH)
    none = upgrade(instance, length=0, output="out", iterations=50)
    assert none.roads == [] and [step.total_cost for step in none.steps] == [5]
    assert "Upgrade nothing" in Path("out/upgrades.html").read_text("utf-8")
    ample = upgrade(instance, length=1000, output="out", iterations=50)
    assert ample.roads == [{"from": 0, "to": 1, "length": 2}] and ample.steps[-1].total_cost == 3
    assert "No further road" in Path("out/upgrades.html").read_text("utf-8")


def graphml(ways):
    """A street of three edges, each with the given `osmid`."""
    keys = [("x", "node"), ("y", "node"), ("highway", "edge"), ("osmid", "edge")]
    parts = [f'<key id="{k}" for="{on}" attr.name="{k}" attr.type="string"/>' for k, on in keys]
    parts.append('<graph edgedefault="directed">')
    for n in range(4):
        place = f'<data key="x">0.001</data><data key="y">{0.001 + n * 0.004 / 3}</data>'
        parts.append(f'<node id="{n}">{place}</node>')
    for n, way in enumerate(ways):
        tags = f'<data key="highway">residential</data><data key="osmid">{way}</data>'
        parts += [
            f'<edge source="{a}" target="{b}">{tags}</edge>' for a, b in ((n, n + 1), (n + 1, n))
        ]
    return (
        f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{"".join(parts)}</graph></graphml>'
    )


def test_ways_that_share_an_edge_go_together_and_a_map_needs_way_ids(town, write):
    config = write("line.yaml", town().read_text("utf-8").replace("*", "0") + "\nmax_snap: 999")
    write("town.osm", graphml(["[7, 8]", "8", "9"]))
    found = upgrade(config, length="300m", output="out", iterations=50)
    assert [road["way"] for road in found.roads] == [7, 8]
    assert [step.length for step in found.steps] == approx([0, 8 / 3 * BLOCK / 1000], rel=1e-3)
    write("town.osm", graphml([""] * 3))
    with pytest.raises(InputError, match="no way ids"):
        upgrade(config, length="300m", output="out")


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("town.yaml", ["--length", 60], "with its unit"),
        ("town.yaml", ["--length", "-1km"], "at least 0"),
        ("town.yaml", ["--length", "1km", "--fleet-av", 0], "no AVs"),
        ("P-n16-k8", ["--length", "1km"], "give a plain number"),
        ("P-n16-k8", ["--length", 1, "--divisions", 4], "build that grid first"),
        ("grids.yaml", ["--length", "1km"], "no streets"),
    ],
)
def test_bad_input_is_refused_before_any_solve(town, write, refusal, source, options, message):
    town(), write("grids.yaml", "instances: [P-n16-k8]")
    assert re.search(message, refusal("upgrade", source, *options, "--output", "out"))
    assert not Path("out").exists()


def test_further_search_does_not_pass_for_a_saving():
    """AVs cost the same on all roads and never lack a controller, so no upgrade saves anything."""
    town = read_instance(ROOT / "instances" / "P-n76-k5.json")
    options = {"eta1": 1, "eta2": 1, "budget": 9, "iterations": 20}
    first, *_, last = 2 * upgrade(town, length=60, output="out", **options).steps
    assert last.total_cost >= 0.99 * first.total_cost
    assert first.total_cost < 0.97 * solve(town, **options).total_cost
    page = Path("out/upgrades.html").read_text("utf-8")
    assert "Planning again may change" in page and "leaves out the controllers" in page
