"""The proof that the experiments on faults disturb, and how it is checked.

It is right if it ends at the known optimum, if the intervals of every checkpoint seen are disjoint
and inside the range and the last has none, and if it counted at least the nodes of an undisturbed
proof: none was skipped. Each starts from the optimum, so all have the same tree.
"""

import itertools
import json
from pathlib import Path
from typing import Any

import hybridray as hr

INSTANCE, OPTIMUM = "ta026", 2226


def undisturbed(start: Path) -> int:
    """Writes the optimal solution to `start`, and returns the nodes of a proof from there."""
    best = hr.solve(INSTANCE, target=OPTIMUM, workers=1, seed=0)
    start.write_text(json.dumps(best.solution))
    return hr.solve(INSTANCE, "bb", 600, workers=1, seed=0, initial=best.solution).nodes


def open_intervals(folder: Path) -> list[Any]:
    """Those of the checkpoint, once they are checked."""
    if not (path := folder / "checkpoint.json").exists():
        return []
    proof = json.loads(path.read_text())["state"]["proof"]
    edges = [0, *(int(edge, 16) for each in proof["intervals"] for edge in each[:2])]
    assert all(a <= b for a, b in itertools.pairwise([*edges, int(proof["size"], 16)]))
    return proof["intervals"]


def repeated_nodes(folder: Path, least: int) -> int:
    """Checks a finished proof, and returns how many nodes more than `least` it counted."""
    result = json.loads((folder / "result.json").read_text())
    nodes = result["nodes"] + result["stats"].get("earlier_nodes", 0)
    assert (result["status"], result["objective"]) == ("optimal", OPTIMUM)
    assert not open_intervals(folder)
    assert nodes >= least, (nodes, least)
    return nodes - least
