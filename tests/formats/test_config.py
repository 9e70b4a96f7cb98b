from pathlib import Path

import pytest

from tests.helpers import CASES, FAULTS
from vrpsa_cli.experiments.sweep_config import read_sweep

HEAD = f"instances: {CASES / 'delay.json'}\n"


def test_values_are_read_as_meant(write):
    text = (
        HEAD
        + 'defaults: {time_limit: 1e-3, seed: "2", time_factor: [1, 2]}\n'
        + "grid:\n\tbudget_factor: 1/3\n"
    )
    [run] = read_sweep(write("s.yaml", text.replace("\n", " \r\n").encode("utf-16")))[1]
    chosen = run.options
    assert (chosen.time_limit, chosen.seed, chosen.budget_factor) == (0.001, 2, 1 / 3)
    assert chosen.time_factor == (1, 2)


def test_an_option_is_left_out_where_it_cannot_apply(write):
    path = write("s.yaml", HEAD + "grid: {method: [two-phase, search], order: [priority, random]}")
    assert len(read_sweep(path)[1]) == 3


def test_set_replaces_options_axes_and_rivals(write):
    path = write(
        "s.yaml", HEAD + "grid: {budget_factor: [1/3, 1/2], time_factor: [[1, 1], [1, 2]]}"
    )
    name, runs = read_sweep(path, ["budget=[1,2,3]", "time_factor=[1,3]", "name=other"])
    assert name == "other"
    assert [(run.options.budget, run.options.time_factor) for run in runs] == [
        (b, (1, 3)) for b in (1, 2, 3)
    ]


BOMB = "name: &a0 [x, x, x, x]\n" + "".join(
    f"k{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 40)
)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("defaults:\n  seed: 1\n  seed: 2", "line 4: duplicate key 'seed'"),
        ("grid:\n  budgte: [1]", "line 3: unknown key 'budgte'; did you mean 'budget'?"),
        ("gird: {}", "did you mean 'grid'?"),
        ("defaults:\n  time_limit: 1:30", "line 3: time_limit: '1:30' is ambiguous"),
        ("grid:\n  seed: []", "line 3: seed: the list is empty"),
        ("grid:\n  seed:", "the list is empty"),
        ("grid: {order: [random]}", "order applies only with method two-phase"),
        ("name: !!python/object/apply:os.mkdir [made]", "line 2: the tag"),
        ("name: &a [*a]", "refers to itself"),
        ("name: [", "not valid YAML"),
        (BOMB, "aliases expanded"),
        ("#" * 2**20, "limit of 1 MB"),
        (f"grid: {{seed: {list(range(400))}, budget: {list(range(400))}}}", "limit of 100,000"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(write, refusal, text, cause):
    message = refusal("sweep", write("bad.yaml", HEAD + text))
    assert "bad.yaml" in message and cause in message
    assert [path.name for path in Path().iterdir()] == ["bad.yaml"]


def test_a_tab_among_spaces_is_named(refusal):
    message = refusal("sweep", FAULTS / "yaml-tab-among-spaces" / "s.yaml")
    assert "line 4" in message and "tab" in message
