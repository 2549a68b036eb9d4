"""Memory and large instances.

    python experiments/memory.py [large] [flat] [--seconds 600]

`large` solves a very large instance of three problems. `flat` watches the actors of a long
heuristic run and of a long proof.
"""

import argparse
import os
import threading
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Self

import numpy as np
import psutil

import hybridray as hr


class PeakMemory:
    """Samples this process and all below it. Shared pages are split among their users."""

    def __init__(self, every: float = 1) -> None:
        self.peak = 0.0
        self.by_role: dict[str, list[float]] = defaultdict(list)  # resident megabytes over time
        self._every, self._over = every, threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()

    def __str__(self) -> str:
        return f"{self.peak:,.0f} MB at most, Ray included"

    def _watch(self) -> None:
        while not self._over.wait(self._every):
            total = 0.0
            for process in [psutil.Process(), *psutil.Process().children(recursive=True)]:
                with suppress(psutil.Error):
                    info, title = process.memory_full_info(), " ".join(process.cmdline())
                    total += getattr(info, "pss", info.rss) / 2**20
                    if " | " in title and title.startswith("ray::"):
                        self.by_role[title[5:].split()[0]].append(info.rss / 2**20)
            self.peak = max(self.peak, total)


def large() -> None:
    rng = np.random.default_rng(0)
    weights = rng.integers(1, 1000, (100, 5000))
    profits = weights.mean(axis=0).astype(int) + rng.integers(0, 500, 5000)
    for problem, baseline in [
        (hr.QAP(*rng.integers(0, 100, (2, 1000, 1000))), "pareots"),
        (hr.Knapsack(profits, weights, weights.sum(axis=1) // 4), "ma"),
        (hr.random_strings("ACGT", [1000] * 500), "mm"),
    ]:
        first = hr.solve(problem, baseline, time_limit=0)
        with PeakMemory(2) as memory:
            result = hr.solve(problem, baseline if problem.kind == "qap" else "auto", 20, seed=0)
        print(
            f"{problem}: from {first.objective} to {result.objective} (bound {result.bound}) in "
            f"{result.seconds:.1f} of 20 s on the {result.engine} engine; {memory}",
            flush=True,
        )


def flat(seconds: float) -> None:
    qaplib = Path(os.environ["HYBRIDRAY_DATA"], "qap", "qaplib")
    runs = [("tai256c", "rots"), ("nug30", "bb")]
    with PeakMemory(5) as memory:
        threads = [
            threading.Thread(
                target=hr.solve,
                args=(qaplib / f"{name}.dat", method, seconds),
                kwargs={"workers": 1, "engine": "ray"},
            )
            for name, method in runs
        ]
        for thread in threads:
            thread.start()
            time.sleep(8)
        for thread in threads:
            thread.join()
    for role in "explorer-0", "slave-0":
        sizes = memory.by_role[role]
        print(
            f"{role}: {sizes[len(sizes) // 10]:.0f} MB early, "
            f"{sizes[-1]:.0f} MB after {seconds:.0f} s"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["large", "flat"])
    parser.add_argument("--seconds", type=float, default=600)
    options = parser.parse_args()
    if "large" in options.parts:
        large()
    if "flat" in options.parts:
        flat(options.seconds)
