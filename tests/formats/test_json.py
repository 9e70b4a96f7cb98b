import json
from pathlib import Path

import numpy as np
import pytest

from tests.helpers import BENCHMARK, CASES, ROOT, case, document, solved
from vrpsa_cli import check, read_instance, read_result, write_result
from vrpsa_cli.formats import instance_file
from vrpsa_cli.formats.instance_file import digest, encode_instance


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_layout_and_encoding_do_not_matter(write, encoding):
    text = json.dumps(document(name="delay") | {"name": "é"}, indent="\t", ensure_ascii=False)
    path = write("a.json", text.replace("\n", " \r\n").encode(encoding))
    assert digest(read_instance(path)) == digest(instance_file.decode_instance(json.loads(text)))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"cost": 4', '"cost": NaN', "edges[0].cost"),
        ('"time": 4', '"time": 1e999', "edges[0].time"),
        ('"x": 4', '"x": NaN', "nodes[1].x"),
        ('"cost": 1,', '"cost": -1,', "edges[2].cost"),
        ('"to": 3', '"to": 9', "edges[4].to: unknown node 9"),
        ('"to": 3', '"to": 1', "edges[4]: (0, 1) is a duplicate of edges[0]"),
        ('"node": 4', '"node": "4"', "customers[1].node: unknown node '4'"),
        ('"id": 2, "node"', '"id": 1, "node"', "customers[1].id"),
        ('"demand"', '"demnad"', "customers[0]: unknown key 'demnad'; did you mean 'demand'?"),
        ('"version": 1', '"version": 2', "version: 2 is newer"),
        ('"budget": 1', '"budget": 1, "budget": 2', "'budget' stands twice"),
        ('"budget": 1', '"budget": 1, "time_factor": [2, 1]', "time_factor"),
        ('"budget": 1', '"budget": ', "not valid JSON"),
        ("vrpsa-instance", "vrpsa-result", "format"),
    ],
)
def test_refusals_give_the_path(write, refusal, old, new, cause):
    message = refusal(
        "solve", write("bad.json", (CASES / "delay.json").read_text().replace(old, new))
    )
    assert "bad.json" in message and cause in message
    assert not Path("results").exists()


def test_limits(write, refusal, monkeypatch):
    customers = [{"id": at, "node": 0, "demand": 0} for at in range(10_001)]
    assert "10,000" in refusal("solve", write("a.json", json.dumps(document(customers=customers))))
    with Path("huge.json").open("wb") as file:
        file.truncate(256 * 2**20 + 1)
    assert "256 MB" in refusal("solve", "huge.json")
    monkeypatch.setattr(instance_file, "MAX_EDGES", 7)
    assert "number of edges is above the limit" in refusal("solve", CASES / "delay.json")


def test_every_optional_field_survives_a_round_trip(write):
    full = document(
        time_factor=[0.9, 1.1], reference={"av_cost": 3}, source={"credit": "me"}, geographic=True
    )
    full["edges"][0] |= {"time_factor": [1, 2], "geometry": [[1, 2]]}
    full["nodes"].append({"id": "far"})
    assert json.loads(encode_instance(read_instance(write("a.json", json.dumps(full))))) == full


def test_a_result_survives_a_round_trip():
    write_result("r.json", result := solved(case(), iterations=200, bound=True))
    assert read_result("r.json") == result


def test_numpy_scalars_in_a_stage_are_written_as_plain_values():
    result = solved(case(), iterations=200)
    result.stages[0] |= {"done": np.True_, "count": np.int32(3), "share": np.float32(0.5)}
    write_result("r.json", result)
    assert '"done": true, "count": 3, "share": 0.5' in Path("r.json").read_text()


def test_stored_baseline_results_stay_readable_and_valid():
    instances = {name: read_instance(ROOT / "instances" / f"{name}.json") for name in BENCHMARK}
    results = [read_result(path) for path in (ROOT / "results" / "baseline").glob("*.json")]
    assert len(results) == 92
    for result in results:
        assert result.instance.sha256 == digest(instances[result.instance.name])
        assert check(instances[result.instance.name], result) == []
