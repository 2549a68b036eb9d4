"""A cluster that was started by someone else: reached by `ray://`, or refused with a remedy."""

import json
import os
import socket
import subprocess
import sys
import threading

import pytest
from programs import free_port, python, ray_start, start, wait_until

import hybridray as hr
from hybridray.engines import ray_server

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def addresses():
    """From within the cluster, and from outside."""
    port, client_port = free_port(), free_port()
    with ray_start(port, client_port, "--num-cpus=2"):
        wait_until(lambda: is_open(client_port))
        yield f"127.0.0.1:{port}", f"ray://127.0.0.1:{client_port}"


def is_open(port):
    with socket.socket() as client:
        return not client.connect_ex(("127.0.0.1", port))


def test_a_proof_by_a_ray_address_leaves_progress_and_folder_with_the_caller(addresses, tmp_path):
    options = "--address", addresses[1], "--engine", "ray", "--time-limit", 300, "--out", tmp_path
    process = start("solve", "ta011", "--method", "bb", "--set", "warm_up=0", *options, "--json")
    output, progress = process.communicate()
    assert process.returncode == 0, progress
    result = json.loads(output)
    assert (result["status"], result["objective"], result["workers"]) == ("optimal", 1582, 2)
    assert result["nodes"] > 0
    assert " best " in progress
    assert hr.load_results(tmp_path).engine.tolist() == ["ray"]


JOINED = """
import os, sys
import ray, hybridray as hr

ray.init(sys.argv[1], log_to_driver=False)
print(*hr.experiment(sys.argv[2], ["tai12a"], ["bb"], progress=False).objective)
caller = os.getpid()

def cost(order):
    return int(order[0]) // (os.getpid() == caller)

try:
    hr.solve(hr.PermutationProblem(5, cost), "rots", 300, workers=1, engine="ray")
except ZeroDivisionError:
    print("raised")
"""


def test_a_program_that_joined_by_a_ray_address_gets_results_and_errors(addresses, tmp_path):
    assert python("-c", JOINED, addresses[1], tmp_path).split() == ["224416.0", "raised"]


def refusal(address, **variables):
    options = "--address", address, "--engine", "ray", "--time-limit", 300
    process = start("solve", "tai20a", "--method", "rots", *options, env=os.environ | variables)
    *progress, message = process.communicate()[1].splitlines()
    assert process.returncode == 2, (progress, message)
    assert all(" best " in line or "Compiling" in line for line in progress)
    return message


OTHER_VERSIONS = """
import json, sys
import ray
from ray.experimental import internal_kv as store

ray.init(sys.argv[1], log_to_driver=False)
place = {"key": b"CLUSTER_METADATA", "namespace": b"cluster"}
stored = store._internal_kv_get(**place)
changed = json.loads(stored) | {"ray_version": "2.9.3", "python_version": "3.9.18"}
store._internal_kv_put(value=json.dumps(changed), **place)
print(flush=True)
sys.stdin.read()
store._internal_kv_put(value=stored, **place)
"""


def test_another_ray_or_python_is_one_error_that_says_what_to_install(addresses):
    command = [sys.executable, "-c", OTHER_VERSIONS, addresses[0]]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as disguise:
        disguise.stdout.readline()
        message = refusal(addresses[0])
    assert 'use Python 3.9.18 and pip install "ray[default]==2.9.3" here' in message


@pytest.mark.parametrize("way", [0, 1], ids=["within", "outside"])
def test_a_wrong_token_is_one_error_that_says_where_the_right_one_is(addresses, way):
    assert "ray get-auth-token" in refusal(addresses[way], RAY_AUTH_TOKEN="another")


@pytest.mark.parametrize(("crashes", "joins"), [(2, True), (3, False)])
def test_a_server_that_crashes_as_the_head_forks_it_is_asked_again(monkeypatch, crashes, joins):
    left = [ConnectionAbortedError("Starting Ray client server failed.")] * crashes

    def init(address, **options):
        if left:
            raise left.pop()

    monkeypatch.setattr("ray.init", init)
    assert (ray_server._join("ray://head:10001") is None, left) == (joins, [])


def test_a_server_that_is_not_ray_is_refused_at_once():
    def answer():
        with server.accept()[0] as connection:
            connection.recv(100)
            connection.sendall(b"-ERR unknown command\r\n")

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=answer).start()
        with pytest.raises(hr.InputError, match="is not Ray's head"):
            hr.solve("tai12a", address=f"127.0.0.1:{server.getsockname()[1]}")
