"""Problems written as numba cost functions: the gap to the best known value after 10 s.

    python -m benchmarks.own_problems [shops] [tours] [qaps] [--seeds 3] [--only PATTERN]

The shops are Vallada, Ruiz and Minella's, with 50 jobs and the total tardiness. The tours visit 100
random cities, and HiGHS proves their optimum. The QAPs are QAPLIB's, written with a delta.
"""

import argparse
import csv
import os
import re
from collections.abc import Iterator
from pathlib import Path

import highspy
import numpy as np
from numba import njit

import hybridray as hr

DATA = Path(os.environ.get("HYBRIDRAY_DATA", "."))
Case = tuple[str, hr.PermutationProblem, float]  # with the best known value


def shop(path: Path) -> hr.PermutationProblem:
    jobs, machines, *values = map(int, path.read_text().split())
    due, times = np.array(values[:jobs]), np.reshape(values[jobs:], (jobs, machines))

    @njit
    def tardiness(order: np.ndarray) -> int:
        ends, total = np.zeros(machines, np.int64), 0
        for job in order:
            end = 0
            for machine in range(machines):
                ends[machine] = end = max(end, ends[machine]) + times[job, machine]
            total += max(0, end - due[job])
        return total

    return hr.PermutationProblem(jobs, tardiness)


def shops() -> Iterator[Case]:
    folder = DATA / "pfsp" / "variants"
    for row in csv.DictReader((folder / "best_known.csv").read_text().splitlines()):
        if row["variant"] == "tardiness" and row["instance"].split("_")[3] == "50":
            yield row["instance"], shop(folder / row["file"]), int(row["best_known"])


def tour(distance: np.ndarray) -> hr.PermutationProblem:
    @njit
    def length(order: np.ndarray) -> int:
        total = 0
        for stop in range(len(order)):
            total += distance[order[stop - 1], order[stop]]
        return total

    return hr.PermutationProblem(len(distance), length)


def shortest_tour(distance: np.ndarray) -> int:
    """Dantzig, Fulkerson and Johnson's model, with a cut for each subtour that turns up."""
    cities = len(distance)
    one, other = np.triu_indices(cities, 1)
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    edges = highs.addBinaries(len(one), obj=distance[one, other].tolist())
    for city in range(cities):
        highs.addConstr(edges[(one == city) | (other == city)].sum() == 2)
    while True:
        highs.run()
        chosen, loops = highs.vals(edges) > 0.5, np.arange(cities)
        for start, end in zip(one[chosen], other[chosen], strict=True):
            loops[loops == loops[start]] = loops[end]
        if len(set(loops)) == 1:
            return int(distance[one, other][chosen].sum())
        for inside in (loops == loop for loop in set(loops)):
            highs.addConstr(edges[inside[one] & inside[other]].sum() <= int(inside.sum()) - 1)


def tours() -> Iterator[Case]:
    for seed in range(3):
        x, y = np.random.default_rng(seed).integers(0, 10_000, (2, 100))
        distance = np.rint(np.hypot(x - x[:, None], y - y[:, None])).astype(np.int64)
        yield f"tour-{seed}", tour(distance), shortest_tour(distance)


def assignment(flow: np.ndarray, distance: np.ndarray) -> hr.PermutationProblem:
    """For a symmetric QAP."""

    @njit
    def cost(p: np.ndarray) -> int:
        total = 0
        for i in range(len(p)):
            for k in range(len(p)):
                total += flow[i, k] * distance[p[i], p[k]]
        return total

    @njit
    def delta(p: np.ndarray, i: int, j: int) -> int:
        total = 0
        for k in range(len(p)):
            if k != i and k != j:
                total += (flow[i, k] - flow[j, k]) * (distance[p[j], p[k]] - distance[p[i], p[k]])
        return 2 * total

    return hr.PermutationProblem(len(flow), cost, delta=delta)


def qaps() -> Iterator[Case]:
    for name in "tai30a", "tai50a", "sko64", "chr25a":
        arrays = (qap := hr.read(DATA / "qap" / "qaplib" / f"{name}.dat")).arrays()
        yield name, assignment(arrays["flow"], arrays["distance"]), hr.best_known(qap)


def main() -> None:
    families = {"shops": shops, "tours": tours, "qaps": qaps}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=list(families))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--only", default="", help="a pattern for the names of instances")
    options = parser.parse_args()
    rules = {"time_limit": options.seconds, "workers": options.workers, "engine": "local"}
    for family in options.families:
        for name, problem, best in families[family]():
            if not re.search(options.only, name):
                continue
            results = [hr.solve(problem, seed=seed, **rules) for seed in range(options.seeds)]
            gaps = ", ".join(f"{result.objective / best - 1:.2%}" for result in results)
            print(f"{name}: {gaps} above {best}", flush=True)


if __name__ == "__main__":
    main()
