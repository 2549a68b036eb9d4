"""`auto` beside HiGHS and CP-SAT, for 30 s each.

    python -m benchmarks.knapsack_peers [--minimums] [--cases 1 2] [--peer-python PATH] [--rows]

The cases are the first instances of mknapcb1 to mknapcb9 or, with `--minimums`, generated knapsacks
of 250 items with demand constraints, in the manner of Cappanera and Trubian (2005).

CP-SAT comes with `pip install ortools`. It may be in another environment, whose Python is then
given, as its own copy of HiGHS can clash with highspy.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

SECONDS = 30
# Capacities, demands, the share of a row's weight that each allows and asks, profits of both signs.
DEMANDS = [
    (5, 5, 0.5, 0.5, False),
    (5, 2, 0.25, 0.25, True),
    (10, 5, 0.75, 0.75, False),
    (10, 10, 0.25, 0.28, True),
    (30, 15, 0.5, 0.5, True),
    (30, 30, 0.25, 0.27, False),
]
Rows = list[tuple[list[int], float, float]]  # weights, minimum, capacity


def highs(profits: list[int], rows: Rows) -> tuple[int | None, bool]:
    import highspy

    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("time_limit", float(SECONDS))
    solver.setOptionValue("mip_rel_gap", 0.0)
    chosen = [solver.addBinary() for _ in profits]
    for weights, least, most in rows:
        solver.addRow(least, most, len(weights), np.arange(len(weights)), np.array(weights, float))
    solver.maximize(solver.qsum(p * x for p, x in zip(profits, chosen, strict=True)))
    proved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    found = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return round(solver.getObjectiveValue()) if found else None, proved


def cp_sat(profits: list[int], rows: Rows) -> tuple[int | None, bool]:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    chosen = [model.new_bool_var("") for _ in profits]
    for weights, least, most in rows:
        load = cp_model.LinearExpr.weighted_sum(chosen, weights)
        model.add_linear_constraint(load, int(max(least, 0)), int(min(most, sum(weights))))
    model.maximize(cp_model.LinearExpr.weighted_sum(chosen, profits))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = SECONDS, 2
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if found else None, status == cp_model.OPTIMAL


def with_demands(
    capacities: int, demands: int, allowed: float, asked: float, both_signs: bool, seed: int = 0
) -> dict[str, Any]:
    """A profit rises with what its item takes of the capacities, and falls with what it covers."""
    rng = np.random.default_rng([capacities, demands, seed])
    weights = rng.integers(1, 1001, (capacities + demands, 250))
    profits = weights[:capacities].mean(0) - weights[capacities:].mean(0) + 500 * rng.random(250)
    profits -= np.median(profits) if both_signs else profits.min() - 1
    totals, is_demand = weights.sum(axis=1), np.arange(len(weights)) >= capacities
    return {
        "profits": np.rint(profits),
        "weights": weights,
        "capacities": np.where(is_demand, np.inf, np.floor(allowed * totals)),
        "minimums": np.where(is_demand, np.floor(asked * totals), -np.inf),
    }


def ask(python: str, peer: str, problem: Any) -> dict[str, Any]:
    count = len(problem.capacities)
    least = [-math.inf] * count if problem.minimums is None else problem.minimums.tolist()
    rows = list(zip(problem.weights.tolist(), least, problem.capacities.tolist(), strict=True))
    data = json.dumps({"profits": problem.profits.tolist(), "rows": rows})
    return json.loads(
        subprocess.check_output([python, __file__, "--be", peer], input=data.encode())
    )


def compare(options: argparse.Namespace) -> None:
    from published import raw_rows

    import hybridray as hr

    def case(number: int) -> Any:
        if options.minimums:
            capacities, demands, allowed, asked, both_signs = shape = DEMANDS[number - 1]
            notes = ", tight" * (asked > allowed) + ", profits of both signs" * both_signs
            return hr.Knapsack(**with_demands(*shape)).named(f"{capacities} + {demands}{notes}")
        path = Path(os.environ["HYBRIDRAY_DATA"], "mkp", "orlib", f"mknapcb{number}.txt")
        return hr.read(path, select=1).named(path.stem)

    problems = [case(n) for n in options.cases or range(1, 1 + (6 if options.minimums else 9))]
    with ThreadPoolExecutor(2) as pool:  # HiGHS searches on one core, so two can run at a time
        by_highs = list(pool.map(lambda each: ask(sys.executable, "highs", each), problems))
    for problem, highs_said in zip(problems, by_highs, strict=True):
        theirs = {"HiGHS": highs_said, "CP-SAT": ask(options.peer_python, "cp-sat", problem)}
        values = [said["objective"] for said in theirs.values() if said["objective"] is not None]
        target = max(values, default=-(10**9)) if options.to_target else None
        rules = {"time_limit": SECONDS, "target": target, "workers": 2, "engine": "local"}
        rows = [
            raw_rows.solved(problem.name, "auto", problem, seed=seed, **rules)
            for seed in range(options.seeds)
        ]
        rows += [raw_rows.measured(problem.name, peer, **said) for peer, said in theirs.items()]
        line = "  {label}: {objective}, {status} after {seconds:.1f} s"
        print(problem.name, *(line.format(**row) for row in rows), sep="\n", flush=True)
        if options.rows:
            raw_rows.save("knapsack_minimums" if options.minimums else "knapsack_peers", rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minimums", action="store_true")
    parser.add_argument("--cases", type=int, nargs="+", help="counted from 1")
    parser.add_argument("--seeds", type=int, default=1, help="runs of `auto` on each case")
    parser.add_argument("--peer-python", default=sys.executable)
    parser.add_argument("--to-target", action="store_true", help="stop `auto` at the peers' best")
    parser.add_argument("--rows", action="store_true", help="keep the runs for the docs")
    parser.add_argument("--be", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if not options.be:
        return compare(options)
    data, start = json.load(sys.stdin), time.monotonic()
    value, proved = {"highs": highs, "cp-sat": cp_sat}[options.be](**data)
    status = "unknown" if value is None else "optimal" if proved else "feasible"
    seconds = time.monotonic() - start
    return print(json.dumps({"objective": value, "status": status, "seconds": seconds}))


if __name__ == "__main__":
    main()
