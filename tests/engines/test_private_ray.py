import json
import os
import signal
import time
from contextlib import suppress

import psutil
import pytest
from programs import start, wait_until

from hybridray.engines.ray_process import PRIVATE

pytestmark = pytest.mark.slow


def plain_environment():
    """Without the tests' own precautions: hybridray has to be quiet by itself."""
    return {name: value for name, value in os.environ.items() if name not in PRIVATE}


def searching(process):
    family = psutil.Process(process.pid).children(recursive=True)
    try:
        return family if sum("it/s" in " ".join(each.cmdline()) for each in family) == 3 else None
    except psutil.Error:
        return None


def survivors(family):
    alive = []
    for each in family:
        with suppress(psutil.NoSuchProcess):
            if each.is_running() and each.status() != psutil.STATUS_ZOMBIE:
                alive.append(each)
    return alive


def test_it_stays_on_loopback_and_ctrl_c_returns_the_best_and_leaves_nothing():
    arguments = (
        "solve",
        "tai60a",
        "--method",
        "pareots",
        "--workers",
        2,
        "--time-limit",
        300,
        "--json",
    )
    process = start(*arguments, env=plain_environment(), start_new_session=True)
    family = wait_until(lambda: searching(process), 240)
    pids = {member.pid for member in family}
    sockets = [each for each in psutil.net_connections() if each.pid in pids]
    ends = {end.ip for each in sockets for end in (each.laddr, each.raddr) if end}
    assert ends
    assert {each.removeprefix("::ffff:") for each in ends} <= {"127.0.0.1", "::1"}
    assert family[0].environ().items() >= PRIVATE.items()
    time.sleep(0.5)
    os.killpg(process.pid, signal.SIGINT)
    output, chatter = process.communicate(timeout=60)
    result = json.loads(output)
    assert (process.returncode, result["engine"], result["stopped_by"]) == (0, "ray", "interrupt")
    assert all(" best " in line or "Compiling" in line for line in chatter.splitlines())
    assert not survivors(family)


def test_a_killed_proof_takes_its_ray_along_and_resumes_where_it_was(tmp_path):
    arguments = "solve", "ta025", "--method", "bb", "--workers", 2, "--time-limit", 300
    process = start(*arguments, "--engine", "ray", "--cutoff", 2291, "--out", tmp_path)
    family = wait_until(lambda: searching(process), 240)

    def saved_nodes():
        return json.loads((tmp_path / "checkpoint.json").read_text())["state"]["totals"]["nodes"]

    wait_until(saved_nodes)
    process.kill()
    process.communicate()
    wait_until(lambda: not survivors(family))
    before = saved_nodes()
    resumed = start("resume", tmp_path, "--workers", 1, "--time-limit", 300, "--json")
    result = json.loads(resumed.communicate()[0])
    assert (result["stopped_by"], result["bound"]) == ("proof", 2291)
    assert result["stats"]["earlier_nodes"] == before


@pytest.mark.parametrize("address", ["127.0.0.1:9", "nonsense"])
def test_an_address_without_a_ray_is_one_clear_error(address):
    process = start("solve", "tai12a", "--address", address)
    _, message = process.communicate()
    assert (process.returncode, message.count("\n")) == (2, 1)
    assert f"no Ray answers at {address}" in message
