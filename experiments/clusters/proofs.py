"""QAP proofs on two cores with no value given, and the gain from a second slave.

python -m clusters.proofs
"""

import os
from pathlib import Path

import hybridray as hr

QAPLIB = Path(os.environ["HYBRIDRAY_DATA"], "qap", "qaplib")


def main() -> None:
    for name, target in ("nug15", 1), ("had16", 30), ("nug18", 60):
        result = hr.solve(QAPLIB / f"{name}.dat", "bb", 600, workers=2, seed=0)
        print(
            f"{name}: {result.status} at {result.objective}, {result.nodes:,} nodes, "
            f"{result.search_seconds:.1f} s of search (target {target} s)",
            flush=True,
        )
    one, two = (
        hr.solve("ta021", "bb", 600, cutoff=2297, workers=workers, seed=0, engine="ray")
        for workers in (1, 2)
    )
    print(
        f"ta021 on Ray: one slave {one.search_seconds:.1f} s, two {two.search_seconds:.1f} s = "
        f"{one.search_seconds / two.search_seconds:.2f}× (target 1.7×)"
    )


if __name__ == "__main__":
    main()
