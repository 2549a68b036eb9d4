"""The search over states beside DIDPPy and CP-SAT, on the gallery's models and four others.

    python -m benchmarks.over_states proofs|values|peers|workers|start [--only WORD...]

- `proofs`: one core each. We have 10 s. DIDPPy's CABS has 60 s, or 10 s where we have no proof.
- `values`: 30 s on two cores, or until the best known value.
- `peers`: the same for DIDPPy's CABS and LNBS and for CP-SAT, where `values` has missed that.
- `workers`: one and two threads, and Ray actors, on long proofs.
- `start`: whole processes, for a model that is new and for one that is cached.

Every run adds a row to `published/rows/`. Instances that have their rows are left out.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from published import raw_rows

import hybridray as hr
from benchmarks import state_peers
from benchmarks.state_instances import GALLERY, Instance, instances
from benchmarks.state_other_models import drawn

SECONDS, PROOF_SECONDS, PEER_SECONDS = 30, 10, 60
ROUNDING = 0.005  # of the best known values that have decimals
LONG_PROOFS = ("n40w180.003", "latency25", "talent23", "clearing32", "packing125")
Rows = Iterator[raw_rows.Row]


def ours(instance: Instance, label: str, **options: object) -> raw_rows.Row:
    problem = instance.problem()
    hr.solve(problem, iterations=1, workers=1)  # which loads the kernels
    row = raw_rows.solved(instance.name, label, problem, **{"seed": 0, "engine": "local"} | options)
    return row | {"best_known": instance.best_known, "bytes": 8 * problem.rules.layout.words}


def peer(instance: Instance, label: str, seconds: float, threads: int) -> raw_rows.Row:
    arguments = instance.family, instance.problem().rules.data
    if label == "CP-SAT":
        found = state_peers.cp_sat(*arguments, seconds, threads)
    else:
        found = state_peers.didppy(*arguments, label, seconds, threads)
    return raw_rows.measured(instance.name, label, **found) | {"objective": found["objective"]}


def proofs(instance: Instance) -> Rows:
    if instance.name not in LONG_PROOFS[1:]:
        yield (row := ours(instance, "auto", workers=1, time_limit=PROOF_SECONDS))
        seconds = PEER_SECONDS if row["status"] == "optimal" else PROOF_SECONDS
        yield peer(instance, "CABS", seconds, 1)


def values(instance: Instance) -> Rows:
    yield ours(
        instance, "auto", workers=2, time_limit=SECONDS, target=instance.best_known + ROUNDING
    )


def peers(instance: Instance) -> Rows:
    reached = raw_rows.read("states_values")[instance.name, "auto", "0"]["objective"]
    if float(reached or "inf") > instance.best_known + ROUNDING:
        yield from (peer(instance, label, SECONDS, 2) for label in ("CABS", "LNBS", "CP-SAT"))


def workers(instance: Instance) -> Rows:
    for engine in ("local", "ray") if instance.name in LONG_PROOFS else ():
        for count in 1, 2:
            options = {"method": "beam", "workers": count, "engine": engine, "time_limit": 600}
            yield ours(instance, f"{engine} {count}", **options)


def start() -> Rows:
    """In an empty cache, the first model also has to wait for the search's own kernel."""
    with tempfile.TemporaryDirectory() as cache:
        runs = [("tours", "empty cache"), ("line_balancing", "new"), *[("tours", "cached")] * 3]
        for repeat, (model, label) in enumerate(runs):
            command = [sys.executable, "-m", "hybridray", "solve", GALLERY / f"{model}.py"]
            began, environment = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": cache}
            subprocess.run(command, env=environment, check=True, capture_output=True)
            yield raw_rows.measured(model, label, repeat, seconds=time.perf_counter() - began)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["proofs", "values", "peers", "workers", "start"])
    parser.add_argument("--only", nargs="+", default=[""], help="instances with one of these words")
    options = parser.parse_args()
    name = f"states_{options.what}"
    if options.what == "start":
        raw_rows.save(name, start())
        return
    done = {instance for instance, *_ in raw_rows.read(name)}
    measure = {"proofs": proofs, "values": values, "peers": peers, "workers": workers}[options.what]
    for instance in [*instances(), *(drawn() if measure in (proofs, workers) else ())]:
        if instance.name not in done and any(word in instance.name for word in options.only):
            if rows := list(measure(instance)):
                raw_rows.save(name, rows)
            for row in rows:
                shown = ("instance", "label", "status", "objective", "search_seconds")
                print(*map(row.get, shown), flush=True)


if __name__ == "__main__":
    main()
