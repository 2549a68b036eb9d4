"""`auto` beside HiGHS and CP-SAT, for 30 s each on the first instance of mknapcb1 to mknapcb9.

    python experiments/knapsack_peers.py [--peer-python PATH]

CP-SAT comes with `pip install ortools`. It may be in another environment, whose Python is then
given, as its own copy of HiGHS can clash with highspy.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

SECONDS = 30


def highs(profits: Any, weights: Any, capacities: Any) -> tuple[int, bool]:
    import highspy

    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("time_limit", float(SECONDS))
    solver.setOptionValue("mip_rel_gap", 0.0)
    chosen = [solver.addBinary() for _ in profits]
    for row, capacity in zip(weights, capacities, strict=True):
        solver.addConstr(solver.qsum(w * x for w, x in zip(row, chosen, strict=True)) <= capacity)
    solver.maximize(solver.qsum(p * x for p, x in zip(profits, chosen, strict=True)))
    proved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return round(solver.getObjectiveValue()), proved


def cp_sat(profits: Any, weights: Any, capacities: Any) -> tuple[int, bool]:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    chosen = [model.new_bool_var("") for _ in profits]
    for row, capacity in zip(weights, capacities, strict=True):
        model.add(cp_model.LinearExpr.weighted_sum(chosen, row) <= capacity)
    model.maximize(cp_model.LinearExpr.weighted_sum(chosen, profits))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = SECONDS, 2
    proved = solver.solve(model) == cp_model.OPTIMAL
    return round(solver.objective_value), proved


def ask(python: str, peer: str, arrays: dict[str, Any]) -> str:
    data = json.dumps({name: array.tolist() for name, array in arrays.items()})
    return subprocess.check_output([python, __file__, "--be", peer], input=data, text=True).strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", default=sys.executable)
    parser.add_argument("--to-target", action="store_true", help="stop `auto` at the peers' best")
    parser.add_argument("--be", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.be:
        data, start = json.load(sys.stdin), time.monotonic()
        value, proved = {"highs": highs, "cp-sat": cp_sat}[options.be](**data)
        print(value, f"(proved in {time.monotonic() - start:.1f} s)" * proved)
        return
    import hybridray as hr

    folder = Path(os.environ["HYBRIDRAY_DATA"], "mkp", "orlib")
    problems = [hr.read(folder / f"mknapcb{number}.txt", select=1) for number in range(1, 10)]
    with ThreadPoolExecutor(2) as pool:  # HiGHS searches on one core, so two can run at a time
        by_highs = list(pool.map(lambda p: ask(sys.executable, "highs", p.arrays()), problems))
    for number, (problem, highs_said) in enumerate(zip(problems, by_highs, strict=True), 1):
        theirs = {
            "highs": highs_said,
            "cp-sat": ask(options.peer_python, "cp-sat", problem.arrays()),
        }
        best = max(int(each.split()[0]) for each in theirs.values())
        target = best if options.to_target and number > 1 else None
        ours = hr.solve(problem, time_limit=SECONDS, target=target, workers=2, seed=0)
        print(
            f"mknapcb{number}: HiGHS {theirs['highs']}, CP-SAT {theirs['cp-sat']}, auto "
            f"{ours.objective} ({ours.status} after {ours.search_seconds:.1f} s)",
            flush=True,
        )


if __name__ == "__main__":
    main()
