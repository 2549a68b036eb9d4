"""Kills parts of running proofs, by a seeded plan, and audits each proof.

    python -m clusters.faults [--quick] [--kills 50]

It builds a cluster of its own on this machine: a head and two nodes. The victims are each kind of
actor, a whole node, and the driver, which `resume` then follows. proof_audit.py says how
the proofs are checked.
"""

import argparse
import itertools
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

from clusters.proof_audit import INSTANCE, open_intervals, repeated_nodes, undisturbed
from hybridray.engines.ray_process import PRIVATE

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
            open_intervals(self.folder)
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

    def finish(self, least_nodes: int) -> int:
        _, errors = self.driver.communicate()
        assert self.driver.returncode == 0, errors
        return repeated_nodes(self.folder, least_nodes)


def at_work(actor: dict[str, Any]) -> bool:
    try:
        return " | " in "".join(psutil.Process(actor["Pid"]).cmdline())
    except psutil.Error:
        return False


def plans(quick: bool, rng: random.Random) -> Iterator[tuple[str, list[str]]]:
    if quick:
        yield from itertools.repeat(("ga-bb", ["slave", "bb-island", "node", "coordinator"]))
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
        least = undisturbed(start := Path(scratch, "start.json"))
        head = {"num_cpus": 0, "include_dashboard": False}
        cluster = Cluster(initialize_head=True, connect=True, head_node_args=head)
        try:
            for _ in range(2):
                cluster.add_node(num_cpus=1)
            for number, (method, victims) in enumerate(plans(options.quick, rng), 1):
                trial = Trial(cluster, method, Path(scratch, str(number)), start)
                kills.update(each for each in victims if trial.kill(each, rng.uniform(0, 0.2)))
                repeated = trial.finish(least)
                print(
                    f"{method}: {kills.total()} kills so far, {repeated:,} more nodes",
                    flush=True,
                )
                if kills.total() >= (2 if options.quick else options.kills):
                    break
        finally:
            import ray

            ray.shutdown()
            cluster.shutdown()
    print(f"{kills.total()} kills in {number} proofs, and every proof was right: {dict(kills)}")


if __name__ == "__main__":
    main()
