import json
import os
import re
import socket
import subprocess
import sys
from contextlib import suppress
from datetime import date
from importlib.metadata import distribution
from pathlib import Path

import psutil
import pytest
import yaml
from programs import ROOT, python, wait_until

from hybridray.actors.role import ActorSpec, Role
from hybridray.engines.placement import pack


def test_cluster_yaml_fits_rays_schema_and_keeps_its_promises():
    from ray.autoscaler._private.util import validate_config

    config = yaml.safe_load((ROOT / "cluster.yaml").read_text())
    validate_config(config)
    types = config["available_node_types"]
    assert types[config["head_node_type"]]["resources"] == {"CPU": 0}
    assert types["spot"]["min_workers"] == 0
    assert types["spot"]["node_config"]["InstanceMarketOptions"] == {"MarketType": "spot"}
    assert config["auth_mode"] == "token"
    assert "security_group" not in config["provider"]
    assert "0.0.0.0" not in json.dumps(config)


def test_teams_are_kept_on_one_node():
    specs = []
    for team, size in ("a", 3), ("b", 2), ("c", 4):
        specs.append(ActorSpec(team, Role, worker=False))
        specs += [ActorSpec(f"{team}{number}", Role, team) for number in range(size)]
    nodes = pack(specs, {"head": 0, "small": 2, "large": 4})
    assert {nodes[name] for name in ("a", "a0", "a1", "a2")} == {"large"}
    assert {nodes[name] for name in ("b", "b0", "b1")} == {"small"}
    assert [name for name in nodes if name[0] == "c"] == ["c", "c0"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture
def autoscaler(tmp_path):
    """Ray's real autoscaler, whose nodes are processes here. They are ended by their ids."""
    port = free_port()
    provider = "ray.autoscaler._private.fake_multi_node.node_provider.FakeMultiNodeProvider"
    switches = ["use_node_id_as_ip", "disable_node_updaters", "disable_launch_config_check"]
    small = {"object_store_memory": 10**8}
    config = {
        "cluster_name": "test",
        "cluster_synced_files": [],
        "max_workers": 2,
        "idle_timeout_minutes": 0.05,
        "upscaling_speed": 5.0,
        "provider": {"type": "external", "module": provider, "gcs_address": f"127.0.0.1:{port}"}
        | dict.fromkeys([*switches, "launch_multiple"], True),
        "head_node_type": "ray.head.default",
        "available_node_types": {
            "ray.head.default": {"resources": {"CPU": 0}, "node_config": {}, "max_workers": 0},
            "one": {"resources": {"CPU": 1} | small, "node_config": {}, "max_workers": 2},
        },
        **{name: {} for name in ("auth", "docker", "file_mounts")},
        **{
            f"{name}_commands": []
            for name in ("initialization", "setup", "head_setup", "worker_setup")
        },
        **{f"{name}_start_ray_commands": [] for name in ("head", "worker")},
    }
    (tmp_path / "cluster.yaml").write_text(json.dumps(config))
    command = [
        Path(sys.executable).with_name("ray"),
        "start",
        "--head",
        "--block",
        f"--port={port}",
    ]
    command += ["--num-cpus=0", "--include-dashboard=false", "--dashboard-agent-listen-port=0"]
    command += [
        "--min-worker-port=0",
        "--max-worker-port=0",
        f"--ray-client-server-port={free_port()}",
    ]
    switches = {"RAY_FAKE_CLUSTER": "1", "AUTOSCALER_UPDATE_INTERVAL_S": "1"}
    head = subprocess.Popen(
        [*command, f"--autoscaling-config={tmp_path / 'cluster.yaml'}"], env=os.environ | switches
    )
    note = Path(os.environ["RAY_TMPDIR"], "ray", "ray_current_cluster")
    try:
        wait_until(note.exists)
        yield f"127.0.0.1:{port}"
    finally:
        for process in [psutil.Process(head.pid), *psutil.Process(head.pid).children(True)]:
            with suppress(psutil.Error):
                process.kill()
        head.wait()
        note.unlink(missing_ok=True)


GROWING = """
import sys, threading, time
import ray, hybridray as hr

ray.init(sys.argv[1], log_to_driver=False)
assert ray.cluster_resources().get("CPU", 0) == 0
busy = set()

def watch():
    while True:
        actors = ray._private.state.actors().values()
        slaves = [each for each in actors if each["State"] == "ALIVE" and "slave" in each["Name"]]
        busy.update(each["Address"]["NodeID"] for each in slaves)
        time.sleep(0.2)

threading.Thread(target=watch, daemon=True).start()
result = hr.solve("ta022", "bb", time_limit=300, workers=2, seed=0, engine="ray")
print(result.status, result.objective, len(busy))
for _ in range(600):
    if ray.cluster_resources().get("CPU", 0) == 0:
        print("released")
        break
    time.sleep(0.2)
"""


@pytest.mark.slow
def test_a_run_grows_the_cluster_from_nothing_and_releases_it(autoscaler):
    assert python("-c", GROWING, autoscaler).split() == ["optimal", "2099", "2", "released"]


UBUNTU = {"24.04": (date(2029, 5, 31), (2, 39))}  # the end of standard support, and glibc


def test_the_image_is_in_support_and_its_glibc_takes_our_dependencies():
    types = yaml.safe_load((ROOT / "cluster.yaml").read_text())["available_node_types"]
    (image,) = {each["node_config"]["ImageId"] for each in types.values()}
    supported_until, glibc = UBUNTU[re.search(r"ubuntu/server/([\d.]+)/stable/current", image)[1]]
    assert date.today() < supported_until, "name a newer Ubuntu in cluster.yaml"
    for package in "llvmlite", "numba", "numpy", "pandas", "pyarrow", "ray":
        tags = re.findall(r"manylinux_(\d+)_(\d+)", distribution(package).read_text("WHEEL"))
        assert min((tuple(map(int, tag)) for tag in tags), default=(2, 17)) <= glibc, package
