"""cluster.yaml, as docs/clusters.md uses it, on hosts that are reached over SSH.

Three things stand in for the network, which the hosts lack. uv is already in each home, where
pipx would put it. So is an empty ~/venv of this Python, which uv would download. And uv takes its
packages from the folder that HYBRIDRAY_WHEELS names.
"""

import json
import os
import shutil
import sys
import venv
from pathlib import Path

import pandas as pd
import pytest
import yaml
from clusters import hosts
from programs import copy_of_checkout, shipped_cluster, wait_until

from hybridray.runs.cpus import local_cpus

pytestmark = pytest.mark.slow

WORKERS = "worker1", "worker2"
CPUS = local_cpus()  # of each


def for_own_machines(network):
    """The row "Your own machines" of the docs."""
    config = shipped_cluster()

    addresses = [network[name].address for name in WORKERS]
    config["provider"] = {
        "type": "local",
        "head_ip": network["head"].address,
        "worker_ips": addresses,
    }
    config["auth"] = {"ssh_user": hosts.USER, "ssh_private_key": "~/.ssh/id_ed25519"}
    del config["available_node_types"], config["head_node_type"]
    return config


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A laptop with a checkout, which has run `ray up`."""
    uv = shutil.which("uv", path=Path(sys.executable).parent)
    if why := hosts.lacking("ssh", "sshd", "rsync", "pkill"):
        pytest.skip(why)
    if not (uv and os.environ.get("HYBRIDRAY_WHEELS")):
        pytest.skip("it needs the extra [test-clusters], and HYBRIDRAY_WHEELS as in .ci/run")
    wheels, folder = Path(os.environ["HYBRIDRAY_WHEELS"]).resolve(), tmp_path_factory.mktemp("up")
    with hosts.Network(folder, ["laptop", "head", *WORKERS], seen=[wheels]) as network:
        for host in (network[name] for name in ("head", *WORKERS)):
            (host.home / ".local" / "bin").mkdir(parents=True)
            shutil.copy(uv, host.home / ".local" / "bin")
            venv.create(host.home / "venv", symlinks=True)
            (host.home / ".bashrc").touch()
            host.environment |= {"UV_NO_INDEX": "1", "UV_FIND_LINKS": str(wheels)}
            host.environment |= {"UV_OFFLINE": "1"}
        network.start_ssh()
        laptop = network["laptop"]
        laptop.environment["PATH"] = f"{Path(sys.executable).parent}:{hosts.SYSTEM_PATH}"
        checkout = copy_of_checkout(laptop.home / "hybridray")
        (checkout / "runs" / "mine").mkdir(parents=True)
        (checkout / "cluster.yaml").write_text(yaml.dump(for_own_machines(network)))
        on_laptop(network, "ray up --yes cluster.yaml")
        status = "ray exec cluster.yaml 'sleep 5; ray status'"
        wait_until(lambda: f"/{2 * CPUS}.0 CPU" in on_laptop(network, status), 900)
        yield network
    shutil.rmtree(folder)


def on_laptop(network, line):
    return network["laptop"].run(f"cd hybridray; {line}", 900)


def fetched(network, name):
    on_laptop(network, "ray rsync-down cluster.yaml runs/ runs/")
    return network["laptop"].home / "hybridray" / "runs" / name


def searching(network):
    return all(any(" it/s" in title for title in network[name].titles()) for name in WORKERS)


def test_a_papers_script_computes_on_both_workers_and_opens_in_pandas(cluster):
    """There are more runs than one worker has CPUs, and each compiles for itself."""
    options = f"--quick --seeds {CPUS} --out runs/framinan"
    printed = on_laptop(
        cluster, f"ray submit cluster.yaml experiments/framinan_table.py -- {options}"
    )
    assert f"{3 * CPUS} of {3 * CPUS} at the best known" in printed
    assert all(any((cluster[name].home / ".cache").rglob("*.nbc")) for name in WORKERS)
    runs = pd.read_parquet((folder := fetched(cluster, "framinan")) / "results.parquet")
    assert set(runs.objective) == {1278, 1359, 1081}
    assert all(len(pd.read_parquet(folder / run / "trace.parquet")) for run in runs.run)
    assert not (cluster["head"].home / "hybridray" / "runs").exists()


def test_a_job_computes_on_both_workers_until_it_is_stopped(cluster):
    cluster["laptop"].start("cd hybridray; ray dashboard cluster.yaml")
    job = "ray job {} --address http://127.0.0.1:8265 {}".format
    wait_until(lambda: not cluster["laptop"].attempt(job("list", "")).returncode)
    run = f"hybridray solve ta051 --time-limit inf --out {hosts.HOME}/runs/job"
    on_laptop(
        cluster, job("submit", f"--submission-id=a --no-wait --working-dir examples -- {run}")
    )
    wait_until(lambda: searching(cluster), 600)
    on_laptop(cluster, job("stop", "a"))
    wait_until((cluster["head"].home / "runs" / "job" / "result.json").exists)
    result = json.loads(((folder := fetched(cluster, "job")) / "result.json").read_text())
    assert (result["engine"], result["stopped_by"]) == ("ray", "interrupt")
    assert pd.read_parquet(folder / "trace.parquet").objective.iloc[-1] == result["objective"]


def test_the_laptop_solves_by_a_ray_address(cluster):
    options = f"--address ray://head:10001 --engine ray --workers {2 * CPUS} --out runs/remote"
    run = cluster["laptop"].start(f"hybridray solve ta051 --time-limit inf {options}")
    wait_until(lambda: searching(cluster) or run.poll() is not None, 600)
    log = cluster["laptop"].home / "log"
    wait_until(lambda: " it/s  ray" in log.read_text() or run.poll() is not None)
    cluster["laptop"].attempt("pkill -TERM -f 'bin/hybridray solve'")
    assert run.wait(60) == 0, log.read_text()
    result = json.loads((cluster["laptop"].home / "runs" / "remote" / "result.json").read_text())
    assert (result["engine"], result["workers"]) == ("ray", 2 * CPUS)
    assert result["iterations"] > 0


def test_ray_down_ends_ray_on_the_head(cluster):
    def has_ray():
        return any("gcs_server" in title for title in cluster["head"].titles())

    assert has_ray()
    on_laptop(cluster, "ray down --yes cluster.yaml")
    wait_until(lambda: not has_ray())
