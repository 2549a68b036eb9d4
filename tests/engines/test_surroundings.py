"""The places where people run it: on a Ray of their own, and under a scheduler."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress

import psutil
import pytest
from programs import python, start, wait_until

import hybridray as hr
from hybridray.engines import ray_process
from hybridray.engines.process_family import end_family

pytestmark = pytest.mark.slow


def at_work(process):
    with suppress(psutil.Error):
        return any("it/s" in " ".join(each.cmdline()) for each in process.children(recursive=True))
    return False


def test_sigterm_to_every_process_gives_the_best_so_far(tmp_path):
    options = "--engine", "ray", "--workers", 2, "--time-limit", 300, "--out", tmp_path, "--json"
    process = start("solve", "tai60a", "--method", "rots", *options)
    command = psutil.Process(process.pid)
    wait_until(lambda: at_work(command), 240)
    family = command.children(recursive=True)
    for each in *family, command:
        with suppress(psutil.NoSuchProcess):
            each.send_signal(signal.SIGTERM)
    output, errors = process.communicate(timeout=60)
    assert process.returncode == 0, errors
    result, stored = json.loads(output), json.loads((tmp_path / "result.json").read_text())
    assert (result["stopped_by"], result["objective"]) == ("interrupt", stored["objective"])
    assert hr.resume(tmp_path, iterations=0).objective == result["objective"]


@pytest.mark.parametrize("address", ["http://127.0.0.1:8265", "127.0.0.1:9"])
def test_a_ray_address_that_is_of_no_use_leaves_a_local_run_alone(monkeypatch, address):
    monkeypatch.setenv("RAY_ADDRESS", address)
    with pytest.warns(hr.InputWarning, match="RAY_ADDRESS is ignored"):
        result = hr.solve("tai60a", "rots", time_limit=4, workers=2)
    assert (result.engine, result.stopped_by) == ("local", "time")


def test_a_dashboards_address_says_what_to_do_instead():
    with pytest.raises(hr.InputError, match="ray job submit"):
        hr.solve("tai12a", address="http://127.0.0.1:8265")


def test_rays_sockets_fit_on_macos(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    folder = ray_process.short_temporary_folder()
    folder.rmdir()
    longest = "ray/session_2026-12-21_02-44-17_123456_4194304/sockets/dash_MetricsHead_0123456789"
    assert len(str(folder / longest)) <= 103


def test_a_child_is_ended_where_there_are_no_sessions(monkeypatch):
    """As on Windows."""
    monkeypatch.delattr(os, "getsid")
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as child:
        end_family(child.pid)
        assert child.wait(10) == -signal.SIGKILL


BESIDE = """
import pathlib, sys
import hybridray as hr
import costs

sys.path.append(pathlib.Path("elsewhere"))
pathlib.Path(costs.__file__).unlink()  # as on another node
options = {"iterations": 50, "workers": 1, "engine": "ray", "address": sys.argv[1]}
result = hr.solve(hr.PermutationProblem(6, costs.cost), "rots", **options)
print(result.engine, result.objective)
"""


def test_a_module_beside_the_script_reaches_a_ray_that_was_running(joined_ray, tmp_path):
    (tmp_path / "costs.py").write_text("def cost(order):\n    return 7 + int(order[0])\n")
    (tmp_path / "script.py").write_text(BESIDE)
    address = joined_ray.get_runtime_context().gcs_address
    assert python("-B", tmp_path / "script.py", address).split() == ["ray", "7"]


def test_a_run_that_gets_no_cpu_in_time_says_so(joined_ray, caplog):
    holder = joined_ray.remote(num_cpus=3)(type("Holder", (), {"ready": lambda _: True})).remote()
    joined_ray.get(holder.ready.remote())
    result = hr.solve("tai60a", "rots", 3, workers=1, engine="ray")
    joined_ray.kill(holder)
    assert (result.stopped_by, result.iterations) == ("time", 0)
    assert "Ray took no part" in caplog.text


def test_runs_inside_tasks_that_hold_every_cpu(joined_ray):
    hr.solve("tai12a", "rots", iterations=1, workers=1)

    @joined_ray.remote(num_cpus=1)
    def sweep(tenure):
        options = {"iterations": 1000, "workers": 1, "params": {"tenure": tenure}}
        result = hr.solve("tai12a", "rots", engine="ray", **options)
        return result.engine, result.iterations

    assert joined_ray.get(list(map(sweep.remote, range(3))), timeout=200) == [("ray", 1000)] * 3
