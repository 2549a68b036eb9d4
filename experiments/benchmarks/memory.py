"""Watches the memory of the actors of a long heuristic run and of a long proof.

python -m benchmarks.memory [--seconds 600]
"""

import argparse
import os
import threading
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Self

import psutil

import hybridray as hr


class MemoryWatch:
    """Samples the actors below this process."""

    def __init__(self, every: float = 1) -> None:
        self.by_role: dict[str, list[float]] = defaultdict(list)  # resident megabytes over time
        self._every, self._over = every, threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()

    def _watch(self) -> None:
        while not self._over.wait(self._every):
            for process in [psutil.Process(), *psutil.Process().children(recursive=True)]:
                with suppress(psutil.Error):
                    info, title = process.memory_info(), " ".join(process.cmdline())
                    if " | " in title and title.startswith("ray::"):
                        self.by_role[title[5:].split()[0]].append(info.rss / 2**20)


def flat(seconds: float) -> None:
    qaplib = Path(os.environ["HYBRIDRAY_DATA"], "qap", "qaplib")
    runs = [("tai256c", "rots"), ("nug30", "bb")]
    with MemoryWatch(5) as memory:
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
    parser.add_argument("--seconds", type=float, default=600)
    flat(parser.parse_args().seconds)
