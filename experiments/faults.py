"""Kills parts of running proofs, by a seeded plan, and audits each proof.

    python experiments/faults.py [--quick] [--kills 50]

It builds a cluster of its own on this machine: a head and two nodes. The victims are each kind of
actor, a whole node, and the driver, which `resume` then follows. A proof is right if it ends at the
known optimum, if the intervals of every checkpoint seen are disjoint and inside the range and the
last has none, and if it counted at least the nodes of an undisturbed proof: none was skipped.
"""

import argparse
import itertools
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil

import hybridray as hr
from hybridray.engines.ray_process import PRIVATE

INSTANCE, OPTIMUM = "ta022", 2099
VICTIMS = {
    "bb": ["slave", "coordinator", "node", "driver"],
    "ga-bb": ["slave", "bb-island", "ga-island", "coordinator", "node", "driver"],
}


class Trial:
    """One proof, run from the command line."""

    def __init__(self, cluster: Any, method: str, folder: Path, start: Path) -> None:
        self.cluster, self.folder = cluster, folder
        arguments = ["--method", method, "--initial", start, "--seed", 0, "--out", folder]
        self._start("solve", INSTANCE, *arguments)

    def _start(self, *arguments: Any) -> None:
        common = ["--address", self.cluster.address, "--engine", "ray", "--workers", 2, "--json"]
        command = [sys.executable, "-m", "hybridray", *arguments, *common, "--time-limit", 600]
        pipe = subprocess.PIPE
        self.driver = subprocess.Popen(list(map(str, command)), stdout=pipe, stderr=pipe, text=True)

    def working(self, victim: str) -> dict[str, Any] | None:
        """Waits for an actor of this kind to be at work. None if the proof ends first."""
        import ray

        while self.driver.poll() is None:
            self.audit()
            for actor in ray._private.state.actors().values():
                if (
                    actor["State"] == "ALIVE"
                    and actor["Name"].startswith(victim)
                    and at_work(actor)
                ):
                    return actor
            time.sleep(0.05)
        return None

    def kill(self, victim: str, delay: float) -> bool:
        actor = self.working("slave") and self.working(
            "slave" if victim in ("node", "driver") else victim
        )
        time.sleep(delay)
        if not actor or not at_work(actor) or self.driver.poll() is not None:
            return False
        if victim == "driver":
            self.driver.kill()
            self.driver.communicate()
            self._start("resume", self.folder)
        elif victim == "node":
            node = next(
                n for n in self.cluster.worker_nodes if n.node_id == actor["Address"]["NodeID"]
            )
            self.cluster.remove_node(node, allow_graceful=False)
            self.cluster.add_node(num_cpus=1, wait=False)
        else:
            os.kill(actor["Pid"], signal.SIGKILL)
        while victim in ("coordinator", "driver", "node") and at_work(actor):
            time.sleep(0.05)
        return True

    def audit(self) -> list[Any]:
        path = self.folder / "checkpoint.json"
        if not path.exists():
            return []
        proof = json.loads(path.read_text())["state"]["proof"]
        edges = [0, *(int(edge, 16) for each in proof["intervals"] for edge in each[:2])]
        assert all(a <= b for a, b in itertools.pairwise([*edges, int(proof["size"], 16)]))
        return proof["intervals"]

    def finish(self, least_nodes: int) -> int:
        output, errors = self.driver.communicate()
        assert self.driver.returncode == 0, errors
        result = json.loads(output)
        nodes = result["nodes"] + result["stats"].get("earlier_nodes", 0)
        assert (result["status"], result["objective"], self.audit()) == ("optimal", OPTIMUM, [])
        assert nodes >= least_nodes, (nodes, least_nodes)
        return nodes


def at_work(actor: dict[str, Any]) -> bool:
    try:
        return " | " in "".join(psutil.Process(actor["Pid"]).cmdline())
    except psutil.Error:
        return False


def plans(quick: bool, rng: random.Random) -> Iterator[tuple[str, list[str]]]:
    if quick:
        yield "ga-bb", ["slave", "bb-island", "node", "coordinator"]
        return
    for method in itertools.cycle(VICTIMS):
        yield method, rng.sample(VICTIMS[method] * 2, 2 * len(VICTIMS[method]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--kills", type=int, default=50)
    options = parser.parse_args()
    os.environ.update(PRIVATE)
    from ray.cluster_utils import Cluster

    rng, kills = random.Random(0), Counter[str]()
    with tempfile.TemporaryDirectory() as scratch:
        # Each proof starts from the optimum, so all have the same tree.
        best = hr.solve(INSTANCE, target=OPTIMUM, workers=1, seed=0)
        start = Path(scratch, "start.json")
        start.write_text(json.dumps(best.solution))
        least = hr.solve(INSTANCE, "bb", 600, workers=1, seed=0, initial=best.solution).nodes
        head = {"num_cpus": 0, "include_dashboard": False}
        cluster = Cluster(initialize_head=True, connect=True, head_node_args=head)
        try:
            for _ in range(2):
                cluster.add_node(num_cpus=1)
            for number, (method, victims) in enumerate(plans(options.quick, rng), 1):
                trial = Trial(cluster, method, Path(scratch, str(number)), start)
                kills.update(each for each in victims if trial.kill(each, rng.uniform(0, 0.2)))
                repeated = trial.finish(least) - least
                print(
                    f"{method}: {kills.total()} kills so far, {repeated:,} more nodes",
                    flush=True,
                )
                if kills.total() >= options.kills:
                    break
        finally:
            import ray

            ray.shutdown()
            cluster.shutdown()
    assert kills.total() >= 2
    print(f"{kills.total()} kills in {number} proofs, and every proof was right: {dict(kills)}")


if __name__ == "__main__":
    main()
