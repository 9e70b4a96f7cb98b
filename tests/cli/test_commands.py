import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from tests.helpers import CASES, ROOT, case, document, posix_only, until
from vrpsa_cli import check, read_instance, read_result, solve
from vrpsa_cli.methods.run import Run
from vrpsa_cli.runtime.clock import OutOfTime

DELAY = CASES / "delay.json"


def test_solve_check_and_plot(vrpsa):
    outcome = vrpsa("solve", DELAY, "--iterations", 300, "--plot", "a.png")
    assert "total cost 14.8" in outcome.stdout and "Peak controllers: 1 of 1" in outcome.stdout
    [path] = Path("results").iterdir()
    assert str(ROOT) not in path.read_text()
    assert "Valid" in vrpsa("check", DELAY, path).stdout
    vrpsa("plot", DELAY, path, "--output", "b.pdf")
    vrpsa("plot", DELAY, "--output", "c.svg")
    assert [Path(name).read_bytes()[1:4] for name in ("a.png", "b.pdf", "c.svg")] == [
        b"PNG",
        b"PDF",
        b"?xm",
    ]
    path.write_text(path.read_text().replace('"overrides": {}', '"overrides": {"budget": 0}'))
    assert "budget: at time" in vrpsa("check", DELAY, path, code=1).stdout


def test_no_plan_still_writes_a_result(vrpsa):
    vrpsa("solve", DELAY, "--horizon", 5, "--output", "r.json", code=1)
    assert read_result("r.json").status == "infeasible"


def test_the_command_line_beats_the_config_which_beats_the_instance(vrpsa, write):
    config = write("c.yaml", "budget_factor: 1/2\nhorizon_factor: 1.5\niterations: 10\nseed: 4")
    vrpsa(
        "solve",
        DELAY,
        "--config",
        config,
        "--budget",
        2,
        "--time-factor",
        "1/2",
        1,
        "--output",
        "r.json",
    )
    wanted = {"budget": 2, "horizon": 30 / 2, "seed": 4, "time_factor": [0.5, 1], "eta1": 0.5}
    assert wanted.items() <= read_result("r.json").parameters.items()


def test_a_local_instance_wins_over_the_catalogue_and_its_name_stays_in_results(vrpsa, write):
    write("instances/P-n16-k8.json", json.dumps(document() | {"name": "../../x"}))
    vrpsa("solve", "P-n16-k8", "--iterations", 10)
    assert [path.name[:9] for path in Path("results").iterdir()] == ["x-search-"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["P-n40-k6"], "did you mean 'P-n40-k5'"),
        (["P-*"], "matches 23 instances"),
        (["a.json", "--order", "random"], "applies only with method two-phase"),
        (["a.json", "--divisions", 3], "applies only to a built grid"),
        (["a.json", "--write-model", "m.lp"], "applies only with method exact"),
        (["a.json", "--geojson", "g.json"], "built from streets"),
        (["a.json", "--plot", "p.txt"], "must end in"),
        (["a.json", "--output", "a.json/r.json"], "cannot write"),
        (["a.json", "--output", "a.json"], "would overwrite"),
        (["a.json", "--output", "."], "folder"),
    ],
)
def test_refusals_come_before_solving(refusal, write, arguments, cause):
    write("a.json", DELAY.read_bytes())
    assert cause in refusal("solve", *arguments, "--time-limit", 3600)
    assert os.listdir() == ["a.json"] and Path("a.json").read_bytes() == DELAY.read_bytes()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("P-n101-k4", []),
        ("P-n101-k4", ["--bound"]),
        (
            "P-n16-k8",
            [
                "--method",
                "exact",
                "--formulation",
                "controllers",
                "--layers",
                2,
                "--prune",
                "--fleet-av",
                4,
            ],
        ),
    ],
)
@posix_only
def test_ctrl_c_saves_the_best_plan(vrpsa, monkeypatch, name, options):
    planned, improved = threading.Event(), Run.improved
    monkeypatch.setattr(Run, "improved", lambda run, cost: (improved(run, cost), planned.set()))
    threading.Thread(
        target=lambda: until(planned.is_set) and os.kill(os.getpid(), signal.SIGINT), daemon=True
    ).start()
    path = ROOT / "instances" / f"{name}.json"
    vrpsa(
        "solve",
        path,
        *options,
        "--time-limit",
        3600,
        "--output",
        "r.json",
        "--dispatch",
        "d.csv",
        code=130,
    )
    assert "depart" in Path("d.csv").read_text()
    result = read_result("r.json")
    assert result.interrupted and check(read_instance(path), result) == []


def test_solve_works_off_the_main_thread():
    results = []
    (
        thread := threading.Thread(target=lambda: results.append(solve(case(), iterations=300)))
    ).start()
    thread.join()
    assert results[0].total_cost == 14.8


@posix_only
def test_ctrl_c_before_any_plan_keeps_the_older_files(vrpsa, monkeypatch, write):
    older = [write(name, "older") for name in ("r.json", "d.csv")]
    monkeypatch.setattr(Run, "tables", property(interrupted))
    arguments = CASES / "delay.json", "--output", "r.json", "--dispatch", "d.csv"
    said = vrpsa("solve", *arguments, code=130).stderr
    assert "Not written: r.json (an older file remains), d.csv" in said
    assert [path.read_text() for path in older] == ["older"] * 2


def interrupted(run):
    os.kill(os.getpid(), signal.SIGINT)
    until(lambda: run.clock.interrupted)
    raise OutOfTime


def test_on_a_full_disk_the_plan_is_still_shown():
    resource = pytest.importorskip("resource")
    command = [sys.executable, "-B", "-m", "vrpsa_cli", "solve", CASES / "delay.json"]
    subprocess.run([*command, "--iterations", "1"], check=True)  # it may have kernels to store
    ended = subprocess.run(
        [*command, "--iterations", "300", "--output", "r.json", "--dispatch", "d.csv"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (600, 600)),
        capture_output=True,
        text=True,
    )
    assert ended.returncode == 2 and "Not written: r.json\n" in ended.stderr
    assert "total cost 14.8" in ended.stdout and "Plan written to d.csv" in ended.stdout


@pytest.mark.parametrize("module", ["click", "numpy"])
def test_ctrl_c_during_an_import_gives_one_line(write, module):
    write(f"{module}.py", "import signal\nsignal.raise_signal(signal.SIGINT)")
    command = [sys.executable, "-m", "vrpsa_cli", "solve", "P-n16-k8"]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (130, "Interrupted.\n")


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, file names can hold any letter")
def test_a_name_that_the_locale_cannot_spell_is_refused_as_a_file_name():
    script = "from pathlib import Path; from vrpsa_cli.formats.files import write_atomically;"
    script += "write_atomically(Path('caf\\xe9.json'), '')"
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | locale, capture_output=True
    )
    assert b"cannot write: ascii has no spelling for" in done.stderr


def test_the_help_of_solve_begins_with_the_common_options(vrpsa):
    first, rest = vrpsa("solve", "--help").stdout.split("Changes to the instance:")
    assert "--time-limit" in first and "--output" in first and "--handover" not in first
    assert rest.index("--handover") < rest.index("Punctuality:") < rest.index("--formulation")
