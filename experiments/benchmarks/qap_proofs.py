"""QAP and Q3AP proofs on relabelled instances, on two cores, with no value given.

python -m benchmarks.qap_proofs times [--yardstick BINARY] [--out FOLDER] [--rows] [NAME...]
python -m benchmarks.qap_proofs estimates [--subtrees 20] [--rows] [NAME...]
python -m benchmarks.qap_proofs roots

The yardstick is a program that takes a QAPLIB file and the optimum, and proves that on one core.
The targets hold where it takes 18 s for nug20, and are scaled by what it takes here.
"""

import argparse
import math
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from mehdi_tables import INSTANCES
from published import raw_rows
from published.proofs import scaled_up

import hybridray as hr
from benchmarks.relabelling import best_known, folder, relabelled
from hybridray.search.coded_tree import CodedTree
from hybridray.search.interval_search import IntervalSearch
from hybridray.search.intervals import Interval

TARGETS = {"nug20": 20, "had20": 15, "nug22": 60, "tai20a": 90, "nug24": 400, "nug25": 600}
EASY = ["chr25a", "els19", "tai20b", "esc16a", "scr20"]


def yardstick_seconds(binary: Path, problem: Any, optimum: int) -> float:
    entries = [len(problem.flow), *problem.flow.flat, *problem.distance.flat]
    with tempfile.TemporaryDirectory() as here:
        Path(here, "qap.dat").write_text(" ".join(map(str, entries)))
        start = time.monotonic()
        command = [binary.resolve(), "qap.dat", str(optimum)]
        subprocess.run(command, cwd=here, check=True, capture_output=True)
        return time.monotonic() - start


def times(options: Any) -> None:
    for problem, _ in relabelled("nug15", 0), relabelled("Nug12", 0):  # which loads the kernels
        hr.solve(problem, options.method, 0.5, workers=2, engine="local", params={"bound": "rlt"})
    scale = None
    if options.yardstick:
        seconds = yardstick_seconds(options.yardstick, *relabelled("nug20", options.seed))
        print(f"The yardstick takes {seconds:.1f} s for nug20.", flush=True)
        scale = seconds / 18
    for name in options.names or [*EASY, *TARGETS, "Had12"]:
        problem, optimum = relabelled(name, options.seed)
        start, cpu = time.monotonic(), time.process_time()
        rules: dict[str, Any] = {"workers": 2, "seed": options.seed, "engine": "local"}
        out = options.out and options.out / name
        result = hr.solve(problem, options.method, math.inf, out=out, **rules)
        seconds, cpu = time.monotonic() - start, time.process_time() - cpu
        line = f"{name}: {seconds:.2f} s, {cpu:.1f} core-seconds, {result.nodes:,} nodes"
        assert (result.status, result.objective) == ("optimal", optimum), line
        if scale and name in TARGETS:
            line += f", target {TARGETS[name] * scale:.0f} s"
        row = raw_rows.of_run(name, options.method, {"method": options.method}, result)
        if name in options.race:
            row["yardstick"] = round(yardstick_seconds(options.yardstick, problem, optimum), 1)
            line += f", yardstick {row['yardstick']} s"
        print(line, flush=True)
        if options.rows:
            file = "q3ap_proofs" if name in INSTANCES else "qap_proofs"
            raw_rows.save(file, [row | {"core_seconds": round(cpu, 1)}])


def rlt_tree(problem: Any, optimum: int) -> Any:
    tree = problem.model().prover().named("rlt").tree()
    tree.freeze(optimum)
    return tree


def estimates(options: Any) -> None:
    """Proves random subtrees two levels down, with the optimum given, and scales their time up.

    Each pays again for the bounds of its ancestors, so this errs on the high side.
    """
    for name in options.names or ["tho30", "Nug16a"]:
        problem, optimum = relabelled(name, options.seed)
        tree, code = rlt_tree(problem, optimum), CodedTree(problem.model().prover().radices())
        nodes = [()]
        for _ in range(2):
            nodes = [(*node, rank) for node in nodes for rank in open_ranks(tree, node, optimum)]
        seconds = []
        for node in np.random.default_rng(options.seed).permutation(nodes)[: options.subtrees]:
            start = time.process_time()
            search = IntervalSearch(tree, code, Interval(*code.range(tuple(node.tolist()))))
            while not search.exhausted:
                search.step(optimum, 2**62)
            seconds.append(time.process_time() - start)
        print(
            f"{name}: {scaled_up(seconds, len(nodes))} core-seconds (a standard error), "
            f"from {len(seconds)} of {len(nodes)} subtrees",
            flush=True,
        )
        if options.rows:
            rows = [
                raw_rows.measured(name, "subtree", k, seconds=each, subtrees=len(nodes))
                for k, each in enumerate(seconds)
            ]
            raw_rows.save("qap_estimates", rows)


def open_ranks(tree: Any, node: tuple[int, ...], limit: int) -> list[int]:
    ranks, bounds, _ = tree.expand(node)
    return ranks[bounds < limit].tolist()


def roots(options: Any) -> None:
    """The RLT tree is frozen above the best known value, as its bound never passes that."""
    gaps: dict[str, list[float]] = {"RLT": [], "DNN": []}
    for name in best_known():
        if (folder() / "qaplib" / f"{name}.dat").exists():
            problem, best = relabelled(name, options.seed)
            bounds = {}
            if len(problem.flow) <= 48:
                bounds["RLT"] = rlt_tree(problem, best + best // 100 + 10).expand(()).bounds.min()
            if len(problem.flow) <= 36:
                relaxation = problem.model().relaxation()
                steps = [relaxation.step() for _ in range(200)]
                bounds["DNN"] = max(each for each in steps if each is not None)
            for kind, bound in bounds.items():
                assert bound <= best, (name, kind)
                gaps[kind].append(1 - bound / best if best else 0)
    for kind, each in gaps.items():
        print(
            f"No {kind} bound passes the best known value on {len(each)} instances. "
            f"The median gap is {np.median(each):.1%}."
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=["times", "estimates", "roots"])
    parser.add_argument("names", nargs="*", help="QAPLIB's, or Mehdi et al.'s for a Q3AP")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--yardstick", type=Path, help="the path of its binary")
    parser.add_argument("--race", nargs="*", default=[], help="instances to time it on too")
    parser.add_argument("--out", type=Path, help="where each proof gets a run folder")
    parser.add_argument("--rows", action="store_true", help="keep the times for the docs")
    parser.add_argument("--subtrees", type=int, default=20, help="for each estimate")
    options = parser.parse_intermixed_args()
    if options.race and not options.yardstick:
        parser.error("--race needs --yardstick")
    {"times": times, "estimates": estimates, "roots": roots}[options.part](options)


if __name__ == "__main__":
    main()
