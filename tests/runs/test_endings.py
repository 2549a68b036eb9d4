"""Every run ends, and says why."""

import json
import signal
import subprocess
import sys

import cases
import pytest
from programs import python, wait_until

import hybridray as hr
from hybridray.engines.driver import Driver


@pytest.mark.parametrize("seed", range(4))
def test_islands_do_not_pass_their_last_interval_to_and_fro(seed):
    options = {"workers": 4, "iterations": 1000, "params": {"couples": 2}, "engine": "local"}
    result = hr.solve("tai12a", "ga-bb", 60, seed=seed, **options)
    assert result.stopped_by in ("iterations", "proof")


@pytest.mark.parametrize("iterations", range(1, 8))
def test_an_island_whose_workers_are_done_takes_no_more_work(iterations):
    params = {"couples": 3, "generations": 1, "warm_up": 0}
    for seed in range(6):
        options = {"iterations": iterations, "workers": 3, "seed": seed, "engine": "local"}
        result = hr.solve(cases.qap("rectangular", seed, 5), "ga-bb", 60, params=params, **options)
        assert result.stopped_by in ("iterations", "proof")


@pytest.mark.parametrize("error", [ZeroDivisionError, StopIteration, SystemExit])
@pytest.mark.parametrize("workers", [1, 3])
def test_an_error_in_a_cost_function_reaches_the_caller_with_a_result(tmp_path, error, workers):
    seen = []

    def cost(order):
        if len(seen) > 1:
            raise error("mine")
        return sum(place * item for place, item in enumerate(order.tolist()))

    options = {"workers": workers, "seed": 0, "engine": "local", "on_improvement": seen.append}
    with pytest.raises(error, match="mine"):
        hr.solve(hr.PermutationProblem(30, cost), "rots", out=tmp_path, **options)
    stored = json.loads((tmp_path / "result.json").read_text())
    assert (stored["stopped_by"], stored["solution"]) == ("error", seen[-1].solution)


HANGING = """
import pathlib, sys, time
import numba
import hybridray as hr

@numba.njit
def spin(x):
    while x > 0:
        x = x % 1000003 + 1
    return x

spin(0)
seen = []

def cost(order):
    if seen:
        pathlib.Path("hanging").touch()
        spin(1) if sys.argv[1] == "compiled" else time.sleep(1000)
    return int(order[0])

problem = hr.PermutationProblem(9, cost)
print(hr.solve(problem, "rots", workers=1, on_improvement=seen.append).stopped_by)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("style", "ending"), [("plain", (0, "interrupt\n")), ("compiled", (-signal.SIGINT, ""))]
)
def test_a_second_ctrl_c_ends_a_function_that_hangs(tmp_path, style, ending):
    command = [sys.executable, "-c", HANGING, style]
    process = subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True)
    try:
        wait_until((tmp_path / "hanging").exists)
        process.send_signal(signal.SIGINT)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(1)
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(timeout=60)
        assert (process.returncode, output) == ending
    finally:
        process.kill()


SWEEP = """
import os, signal
import hybridray as hr

def terminate(result):
    if result.iterations:
        os.kill(os.getpid(), signal.SIGTERM)

for seed in range(3):
    print(hr.solve("tai30a", "rots", workers=1, seed=seed, on_improvement=terminate).stopped_by)
"""


@pytest.mark.slow
def test_sigterm_gives_a_script_its_result_and_starts_no_further_run():
    assert python("-c", SWEEP) == "interrupt\n"


@pytest.mark.parametrize("during", ["model", "plan"])
def test_ctrl_c_while_compiling_leaves_a_folder_that_can_be_used(tmp_path, monkeypatch, during):
    def interrupt(*_):
        raise KeyboardInterrupt

    problem = cases.qap("symmetric", 0, 9)
    with monkeypatch.context() as patch:
        patch.setattr(*((hr.QAP, "model") if during == "model" else (Driver, "_plan")), interrupt)
        first = hr.solve(problem, "bb", workers=1, out=tmp_path, params={"warm_up": 0})
    assert first.stopped_by == "interrupt"
    if during == "model":
        assert hr.solve(problem, "bb", workers=1, out=tmp_path).status == "optimal"
    stored = hr.resume(tmp_path, workers=1).objective
    monkeypatch.setattr(hr.QAP, "model", interrupt)
    assert hr.resume(tmp_path).status == "unknown"
    assert hr.load_results(tmp_path).objective.tolist() == [stored]
