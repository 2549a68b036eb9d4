"""Proves ta026 on a head and two workers with a network between them, under each of its faults.

    python -m clusters.network_faults [--only FAULT] [--repeats N] [--rows]

It needs root, as the hosts are namespaces. Each fault strikes the second worker while that holds an
interval. proof_audit.py says how the proofs are checked.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from published import raw_rows

from clusters import hosts
from clusters.proof_audit import INSTANCE, open_intervals, repeated_nodes, undisturbed


class Fault(NamedTuple):
    partition: float = 0  # seconds until it heals
    delay: float = 0  # seconds, in each direction
    cpu: str = ""  # that its kernels are compiled for


FAULTS = {
    "none": Fault(),
    "short-partition": Fault(partition=10),
    "long-partition": Fault(partition=32),  # its lease expires, but it is back to report
    "lasting-partition": Fault(partition=float("inf")),
    "delay": Fault(delay=0.05),
    "other-cpu": Fault(cpu="generic"),
}


def start_ray(network: hosts.Network, fault: Fault, shared: Path) -> None:
    for name in "head", "worker1", "worker2":
        host = network[name]
        host.environment["PATH"] = f"{Path(sys.executable).parent}:{hosts.SYSTEM_PATH}"
        host.environment |= {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": "for-this-experiment"}
        host.environment["NUMBA_CACHE_DIR"] = str(shared / "kernels")  # as in a home on NFS
        if name == "worker2" and fault.cpu:
            host.environment["NUMBA_CPU_NAME"] = fault.cpu
        host.run(f"hybridray solve {INSTANCE} --method bb --iterations 1000 --engine local")
        head = "--head --num-cpus=0 --include-dashboard=false"
        host.run(f"ray start {head if name == 'head' else '--address=head:6379 --num-cpus=1'}")


def prove(network: hosts.Network, fault: Fault, start: Path, least: int) -> dict[str, Any]:
    head, folder = network["head"], network["head"].home / "run"
    options = f"--initial {start} --seed 0 --engine ray --workers 2 --time-limit 600 --out run"
    driver = head.start(f"hybridray solve {INSTANCE} --method bb {options}")
    hosts.wait_until(lambda: any("holds" in title for title in network["worker2"].titles()))
    if fault.partition:
        network.cut_off("worker2")
    heals_at = time.monotonic() + (fault.partition or float("inf"))
    while driver.poll() is None:
        open_intervals(folder)
        if time.monotonic() > heals_at:
            network.reconnect("worker2")
            heals_at = float("inf")
        time.sleep(0.2)
    assert not driver.returncode, (head.home / "log").read_text()
    return {"nodes": least, "repeated": repeated_nodes(folder, least)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=FAULTS)
    parser.add_argument("--repeats", type=int, default=1)
    parser.add_argument("--rows", action="store_true")
    options = parser.parse_args()
    if why := hosts.lacking():
        sys.exit(why)
    with tempfile.TemporaryDirectory() as scratch:
        (shared := Path(scratch, "shared")).mkdir()
        least = undisturbed(start := shared / "start.json")
        for repeat in range(options.repeats):
            for name in [options.only] if options.only else FAULTS:
                fault, folder = FAULTS[name], Path(scratch, f"{name}-{repeat}")
                names, delays = ["head", "worker1", "worker2"], {"worker2": fault.delay}
                with hosts.Network(folder, names, [shared], delays) as network:
                    start_ray(network, fault, shared)
                    figures = prove(network, fault, start, least)
                print(f"{name}: the proof is right", figures, flush=True)
                if options.rows:
                    row = raw_rows.measured(INSTANCE, name, repeat, **figures)
                    raw_rows.save("network_faults", [row])


if __name__ == "__main__":
    main()
