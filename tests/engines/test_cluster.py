import json

import pytest
from programs import free_port, python, ray_start

from hybridray.actors.role import ActorSpec, Role
from hybridray.engines.placement import pack


def test_teams_are_kept_on_one_node():
    specs = []
    for team, size in ("a", 3), ("b", 2), ("c", 4):
        specs.append(ActorSpec(team, Role, worker=False))
        specs += [ActorSpec(f"{team}{number}", Role, team) for number in range(size)]
    nodes = pack(specs, {"head": 0, "small": 2, "large": 4})
    assert {nodes[name] for name in ("a", "a0", "a1", "a2")} == {"large"}
    assert {nodes[name] for name in ("b", "b0", "b1")} == {"small"}
    assert [name for name in nodes if name[0] == "c"] == ["c", "c0"]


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
    switches = {"RAY_FAKE_CLUSTER": "1", "AUTOSCALER_UPDATE_INTERVAL_S": "1"}
    options = "--num-cpus=0", f"--autoscaling-config={tmp_path / 'cluster.yaml'}"
    with ray_start(port, free_port(), *options, **switches):
        yield f"127.0.0.1:{port}"


GROWING = '''
import pathlib, sys, time
import ray, hybridray as hr
from hybridray.methods import bb

ray.init(sys.argv[1], log_to_driver=False)
assert ray.cluster_resources().get("CPU", 0) == 0
nodes = pathlib.Path(sys.argv[2])

class Waiting(bb.Slave):
    """Until slaves are at work on two nodes."""

    def step(self):
        (nodes / ray.get_runtime_context().get_node_id()).touch()
        return len(list(nodes.iterdir())) > 1 and super().step()

bb.Slave, bb.Portfolio = Waiting, lambda context, **_: Waiting(context)
result = hr.solve("ta011", "bb", 300, workers=2, seed=0, engine="ray", params={"warm_up": 0})
print(result.status, result.objective, len(list(nodes.iterdir())))
for _ in range(600):
    if ray.cluster_resources().get("CPU", 0) == 0:
        print("released")
        break
    time.sleep(0.2)
'''


@pytest.mark.slow
def test_a_run_grows_the_cluster_from_nothing_and_releases_it(autoscaler, tmp_path):
    (nodes := tmp_path / "nodes").mkdir()
    assert python("-c", GROWING, autoscaler, nodes).split() == ["optimal", "1582", "2", "released"]
