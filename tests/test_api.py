import json
import re
from pathlib import Path

import numpy as np
import pytest

import vrpsa_cli
from tests.helpers import CASES, ROOT, document
from vrpsa_cli import (
    InputError,
    check,
    make_instance,
    read_instance,
    solve,
    write_instance,
    write_result,
)
from vrpsa_cli.formats.instance_file import digest


def test_a_mapping_is_the_same_instance_as_its_file():
    write_instance("a.json", make_instance(document()))
    assert json.loads(Path("a.json").read_text()) == document()
    assert digest(read_instance("a.json")) == digest(read_instance(CASES / "delay.json"))


def test_numpy_values_and_tuples_are_plain_ones_and_later_changes_do_not_leak():
    mapping = document(budget=np.int64(1), time_factor=np.ones(2), source={"by": ["me"]})
    mapping["edges"] = tuple(
        e | {"av_enabled": np.bool_(e["av_enabled"])} for e in mapping["edges"]
    )
    instance = make_instance(mapping)
    mapping["source"]["by"].clear()
    assert digest(instance) == digest(make_instance(document(source={"by": ["me"]})))


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        (document(capacity=float("nan")), "capacity"),
        (document(depot=9), "depot: unknown node 9"),
        (document(depot=(0, 1)), "depot: expected int | str"),
        (document(horizn=9), "did you mean 'horizon'"),
        (document(source={"when": [object()]}), "source.when[0]: JSON cannot hold this object"),
        ([], "format"),
    ],
)
def test_a_mapping_is_validated_like_a_file(mapping, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        make_instance(mapping)


def test_the_manuals_programs_run_and_name_the_whole_interface(capsys):
    manual = (ROOT / "docs" / "python.md").read_text()
    assert [name for name in vrpsa_cli.__all__ if f"`{name}" not in manual] == []
    for program in re.findall(r"```python\n(.*?)```", manual, re.DOTALL):
        exec(program, {})
    assert capsys.readouterr().out.splitlines()[-1] == "feasible 14.0"


def test_a_path_or_a_mapping_stands_for_its_object():
    result = solve(CASES / "delay.json", iterations=300)
    write_result("r.json", result)
    stored = json.loads(Path("r.json").read_text()) | {"notes": None}
    assert check(document(), stored) == check(str(CASES / "delay.json"), "r.json") == []
    for wrong in ({"routes": []}, 3, None):
        with pytest.raises(InputError, match="result: "):
            check(document(), wrong)
        with pytest.raises(InputError):
            solve(wrong)


def test_null_is_as_if_absent():
    nulls = document()
    nulls["customers"][0] |= {"note": None, "needs_person": None}
    nulls["edges"][0]["av_closed"] = None
    assert digest(make_instance(nulls)) == digest(make_instance(document()))
