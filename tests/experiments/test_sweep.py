"""Real sweeps in real processes, which are then interrupted in every way."""

import json
import signal
from pathlib import Path

import pytest

from tests.experiments.test_own_methods import COSTS, own_config, own_costs
from tests.helpers import ROOT, VRP, alive, case, children, document, posix_only, spawn, until
from vrpsa_cli import check, read_instance, read_result
from vrpsa_cli.experiments.executors import Job, Worker
from vrpsa_cli.experiments.sweep_config import read_sweep
from vrpsa_cli.methods.search.warm_up import prepare_annealing
from vrpsa_cli.problem.options import Options

RUNS = 5


@pytest.fixture
def config(write):
    prepare_annealing()
    write("a.json", json.dumps(document()))
    return write(
        "s.yaml",
        f"instances: a.json\ndefaults: {{time_limit: 0.4}}\ngrid: {{seed: {list(range(RUNS))}}}",
    )


def files():
    return {
        path.name: (path.read_bytes(), path.stat().st_mtime_ns)
        for path in Path("results/s").glob("*.json")
    }


def finished():
    return {
        name: content
        for name, content in files().items()
        if not read_result(f"results/s/{name}").failed
    }


def rerun_completes(vrpsa, config, before, *options):
    vrpsa("sweep", config, *options)
    results = [read_result(f"results/s/{name}") for name in files()]
    assert sorted(result.parameters["seed"] for result in results) == list(range(RUNS))
    assert all(check(case(), result) == [] and not result.interrupted for result in results)
    return before.items() <= files().items()


def test_resume_reruns_only_what_is_unreadable_or_changed(vrpsa, config, write):
    assert f"{RUNS} to run" in vrpsa("sweep", config, "--dry-run").stdout
    assert not Path("results").exists()
    vrpsa("sweep", config, "--jobs", 2)
    name, (content, _) = (before := files()).popitem()
    write(f"results/s/{name}", content[:200])
    assert rerun_completes(vrpsa, config, before)
    write("a.json", json.dumps(document(), indent=4))
    assert "0 to run" in vrpsa("sweep", config, "--dry-run").stdout
    assert f"{RUNS} to run" in vrpsa("sweep", config, "--dry-run", "--set", "budget=2").stdout
    write("a.json", json.dumps(document(horizon=13)))
    assert f"{RUNS} to run" in vrpsa("sweep", config, "--dry-run").stdout


@pytest.mark.parametrize(("sent", "code"), [("SIGKILL", -9), ("SIGINT", 130)])
@posix_only
def test_a_stopped_sweep_leaves_no_child_and_resumes(vrpsa, config, sent, code):
    sweep = spawn("sweep", config)
    until(files)
    workers = children(sweep)
    sweep.send_signal(signal.Signals[sent])
    assert sweep.wait() == code and workers
    until(lambda: not any(map(alive, workers)))
    assert rerun_completes(vrpsa, config, files())


def test_a_killed_run_is_recorded_and_takes_no_other_with_it(vrpsa, config):
    sweep = spawn("sweep", config)
    until(files)
    children(sweep)[0].kill()
    assert "process died" in sweep.communicate()[0] and sweep.returncode == 1
    assert len(finished()) == RUNS - 1
    assert rerun_completes(vrpsa, config, finished())


def test_a_sweep_ends_without_a_warning(config):
    sweep = spawn("sweep", config, "--set", "method=two-phase", "--set", "iterations=10")
    said = sweep.communicate()[0]
    assert sweep.returncode == 0 and "Warning" not in said, said


def test_a_run_that_overstays_is_stopped(config):
    worker = Worker()
    assert "hung" in worker.run(Job("solve", (case(), Options(time_limit=600)), 0.1)).failure
    assert worker.run(Job("solve", (case(), Options(iterations=100)), 600)).value.has_plan
    worker.close()


@posix_only
def test_a_second_sweep_on_the_folder_is_refused(vrpsa, refusal, config):
    first = spawn("sweep", config)
    until(files)
    first.send_signal(signal.SIGSTOP)
    try:
        assert "another sweep" in refusal("sweep", config)
    finally:
        first.send_signal(signal.SIGCONT)
    assert first.wait() == 0
    assert rerun_completes(vrpsa, config, files())


def test_dask_survives_a_killed_worker_with_no_shared_folder(vrpsa, config, tmp_path, write):
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    (away := tmp_path / "away").mkdir()
    address_file = away / "scheduler.json"
    cluster = [
        spawn("scheduler", *local, "--port", 0, "--scheduler-file", address_file, module="dask")
    ]
    try:
        until(lambda: address_file.exists() and address_file.read_text().endswith("}"))
        address = json.loads(address_file.read_text())["address"]
        cluster += [
            spawn("worker", address, *local, "--no-nanny", "--nthreads", 1, module="dask", cwd=away)
            for _ in range(2)
        ]
        sweep = spawn("sweep", config, "--scheduler", address)
        until(files)
        until(lambda: next((worker for worker in cluster[1:] if children(worker)), None)).kill()
        assert sweep.wait() in (0, 1)
        assert rerun_completes(vrpsa, config, finished(), "--scheduler", address)
        vrpsa("sweep", own_config(write), "--scheduler", address)
        assert own_costs() == COSTS and not (away / "results").exists()
    finally:
        for process in cluster:
            process.kill()
            process.wait()


def test_references_follow_the_network_and_costs(vrpsa, write):
    instance = read_instance(write("a.vrp", VRP))
    vrpsa(
        "sweep",
        write(
            "s.yaml",
            "instances: a.vrp\ngrid: {iterations: 10, divisions: [2, 5], eta1: [0.3, 0.5]}",
        ),
    )
    results = [read_result(f"results/s/{name}") for name in files()]
    assert len({result.reference["av_cost"] for result in results}) == 4
    assert all(check(instance, result) == [] for result in results)


@pytest.mark.parametrize(
    ("name", "runs"),
    [
        ("baseline", 92),
        ("sensitivity", 828),
        ("density", 230),
        ("costs", 207),
        ("controllers", 66),
        ("smoke", 16),
        ("paper", 46),
        ("tight", 92),
        ("open", 80),
    ],
)
def test_shipped_configs_are_valid(name, runs):
    assert len(read_sweep(ROOT / "configs" / f"{name}.yaml")[1]) == runs
