"""`auto` on flow shops with rules, on two cores: gaps to the best known, a peer, and proofs.

    python -m benchmarks.flowshop_rules gaps [VARIANT...] [--nth 1] [--seed 0] [--only NAME...]
    python -m benchmarks.flowshop_rules peer --peer-python PATH
    python -m benchmarks.flowshop_rules proofs [--seed 0]

`gaps` takes every tardiness and setup shop under HYBRIDRAY_DATA, and for the other variants the
nth of Taillard's shops of each size up to 100 × 20. A run ends after 30 s, or at the best known.
`peer` gives PyJobShop with CP-SAT (`pip install pyjobshop`, in another environment) the same time.
`proofs` solves a random shop of 12 jobs and 20 machines under each combination of rules.
With `--rows`, the first two keep their runs in `rows/`.
"""

import argparse
import itertools
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

SECONDS = 30
FOLDERS = ("tardiness", "setups")
OPTIONS = {
    "flowtime": {"objective": "flowtime"},
    "blocking": {"buffer": "blocking"},
    "no-wait": {"buffer": "no-wait"},
}
PEER_CASES = [("tardiness", "I_0.2_0.2_50_10_1"), ("flowtime", "ta051"), ("setups", "SDST50_ta051")]


def shops(variant: str, nth: int) -> dict[str, Any]:
    import hybridray as hr

    if variant in FOLDERS:
        files = Path(os.environ["HYBRIDRAY_DATA"], "pfsp", "variants", variant).glob("*.txt")
        return {file.stem: hr.read(file) for file in sorted(files)}
    names = [f"ta{number:03}" for number in range(nth, 91, 10)]
    return {name: hr.FlowShop(hr.read(name).times, **OPTIONS[variant]) for name in names}


def run(variant: str, name: str, shop: Any, seed: int) -> dict[str, Any]:
    from published import raw_rows

    import hybridray as hr

    rules = {"time_limit": SECONDS, "target": hr.best_known(shop), "workers": 2, "seed": seed}
    row = raw_rows.solved(name, variant, shop, engine="local", **rules)
    return row | {"best_known": rules["target"]}


def gaps(options: argparse.Namespace) -> None:
    from published import raw_rows

    for variant in options.variants or [*FOLDERS, *OPTIONS]:
        above = []
        for name, shop in shops(variant, options.nth).items():
            if options.only and name not in options.only:
                continue
            row = run(variant, name, shop, options.seed)
            above.append(row["objective"] / row["best_known"] - 1)
            print(f"{variant} {name}: {above[-1]:+.2%} after {row['seconds']} s", flush=True)
            if options.rows:
                raw_rows.save("flowshop_rules", [row])
        if above:
            mean = sum(max(0, gap) for gap in above) / len(above)
            print(f"{variant}: mean {mean:.2%}, worst {max(above):.2%} (targets 0.5% and 1.5%)")


def peer(options: argparse.Namespace) -> None:
    from published import raw_rows

    import hybridray as hr

    for variant, name in PEER_CASES:
        shop = shops(variant, 1)[name]
        data = {field: array.tolist() for field, array in shop.arrays().items()}
        answer = subprocess.check_output(
            [options.peer_python, __file__, "pyjobshop"],
            input=json.dumps(data | {"objective": shop.objective}),
            text=True,
        )
        order, best = json.loads(answer), hr.best_known(shop)
        value = shop.evaluate(order) if order else None
        found = f"{value / best - 1:+.1%}" if value else "no solution"
        print(f"{variant} {name}: PyJobShop with CP-SAT {found}", flush=True)
        if options.rows:
            row = raw_rows.measured(name, variant, objective=value, seconds=SECONDS)
            raw_rows.save("flowshop_peer", [row | {"best_known": best}])


def pyjobshop(options: argparse.Namespace) -> None:
    """Runs in the peer's Python. It prints the order, which is then timed as early as can be."""
    from pyjobshop import Model

    data, model = json.load(sys.stdin), Model()
    times = data["times"]
    machines, routes = [model.add_machine() for _ in times[0]], []
    for row, due in zip(times, data.get("due", [None] * len(times)), strict=True):
        job = model.add_job(due_date=due)
        routes.append([model.add_task(job) for _ in row])
        for task, machine, time in zip(routes[-1], machines, row, strict=True):
            model.add_mode(task, machine, time)
        for earlier, later in itertools.pairwise(routes[-1]):
            model.add_end_before_start(earlier, later)
    for one, other in itertools.pairwise(machines):
        model.add_same_sequence(one, other)
    for k, table in enumerate(data.get("setups", [])):
        for i, j in itertools.permutations(range(len(times)), 2):
            model.add_setup_time(machines[k], routes[i][k], routes[j][k], table[i][j])
    names = {"makespan": "makespan", "flowtime": "total_flow_time", "tardiness": "total_tardiness"}
    model.set_objective(**{f"weight_{names[data['objective']]}": 1})
    tasks = model.solve(time_limit=SECONDS, display=False, num_workers=2).best.tasks
    starts = [task.start for task in tasks[:: len(machines)]]
    print(json.dumps(sorted(range(len(starts)), key=starts.__getitem__)))


def proofs(options: argparse.Namespace) -> None:
    import numpy as np

    import hybridray as hr

    rng, jobs, machines, rows = np.random.default_rng(options.seed), 12, 20, []
    objectives, buffers = (
        ["makespan", "flowtime", "tardiness"],
        ["unlimited", "blocking", "no-wait"],
    )
    for objective, buffer, release, setup in itertools.product(
        objectives, buffers, [0, 300], [0, 125]
    ):
        span = 55 * (jobs + machines) + setup * jobs // 2
        earliest = int(span * rng.uniform(0.4, 1))  # loose due dates are the hard ones
        shop = hr.FlowShop(
            rng.integers(1, 100, (jobs, machines)),
            objective=objective,
            buffer=buffer,
            due=rng.integers(earliest, 1.1 * span, jobs) if objective == "tardiness" else None,
            weights=rng.integers(1, 10, jobs) if objective != "makespan" else None,
            release=rng.integers(release, size=jobs) if release else None,
            setups=rng.integers(1, setup, (machines, jobs, jobs)) if setup else None,
        )
        result = hr.solve(shop, time_limit=10, workers=2, seed=options.seed)
        rows.append((result.seconds, result.status, shop.describe()))
    rows.sort(reverse=True)
    proved = sum(status == "optimal" for _, status, _ in rows)
    print(
        f"{proved} of {len(rows)} proved in 10 s; the median took {rows[len(rows) // 2][0]:.2f} s"
    )
    for seconds, status, description in rows[:3]:
        print(f"{description}: {status} after {seconds:.2f} s")


def main() -> None:
    parts = {part.__name__: part for part in (gaps, peer, proofs, pyjobshop)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("variants", nargs="*")
    parser.add_argument("--nth", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="*")
    parser.add_argument("--peer-python", default=sys.executable)
    parser.add_argument("--rows", action="store_true", help="keep the runs for the docs")
    options = parser.parse_args()
    parts[options.part](options)


if __name__ == "__main__":
    main()
