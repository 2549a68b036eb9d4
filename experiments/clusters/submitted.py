"""Submits each paper's script, shortened, as a job to a cluster of two nodes on this machine.

    python -m clusters.submitted

It says on how many nodes each job computed. Then it ends a run with `ray job stop`.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from hybridray.engines.ray_process import PRIVATE

SCRIPTS = [
    "munera_tables.py --tables 1 --methods pareots --only tai60a --seconds 15",
    "mehdi_tables.py --quick --tables 3 --seconds 15",
    "framinan_table.py --quick --seeds 4",
    "gallardo_tables.py --quick --tables II",
]


def job(*arguments: object) -> str:
    command = [Path(sys.executable).with_name("ray"), "job", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def nodes_used(name: str, nodes: set[str]) -> int:
    from ray.util.state import list_actors, list_jobs, list_tasks

    time.sleep(3)  # for the last tasks' records
    (driver,) = (each.job_id for each in list_jobs() if each.submission_id == name)
    records = [*list_actors(limit=10_000), *list_tasks(limit=10_000)]
    return len({each.node_id for each in records if each.job_id == driver} & nodes)


def main() -> None:
    os.environ.update(PRIVATE)
    import ray
    from ray.cluster_utils import Cluster

    head = {"num_cpus": 0, "include_dashboard": True}
    cluster = Cluster(initialize_head=True, connect=True, head_node_args=head)
    submit = "submit", "--working-dir", Path(__file__).parents[1], "--submission-id"
    try:
        nodes = {cluster.add_node(num_cpus=1).node_id for _ in range(2)}
        with tempfile.TemporaryDirectory() as out:
            for script in SCRIPTS:
                name = script.partition("_")[0]
                job(*submit, name, "--", sys.executable, *script.split(), "--out", f"{out}/{name}")
                print(f"{name}: used {nodes_used(name, nodes)} of 2 nodes", flush=True)
            run = "-m", "hybridray", "solve", "tai60a", "--time-limit", "inf", "--out", f"{out}/run"
            job(*submit, "endless", "--no-wait", "--", sys.executable, *run)
            while " ray\n" not in job("logs", "endless"):
                time.sleep(2)
            job("stop", "endless")
            result = json.loads(Path(out, "run", "result.json").read_text())
            print("stopped:", *(result[key] for key in ("stopped_by", "engine", "objective")))
    finally:
        ray.shutdown()
        cluster.shutdown()


if __name__ == "__main__":
    main()
