"""A hybrid flow shop as the arrays that a run folder stores, and back."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.objectives import OBJECTIVES
from hybridray.problems.hybrid.rules import Rules


def arrays(rules: Rules) -> dict[str, Array]:
    """Only the rules that are given, so that a later one changes no fingerprint."""
    given = rules._asdict() | {
        "objective": list(OBJECTIVES).index(rules.objective),
        "closed": [(k, *span) for k, spans in sorted(rules.closed.items()) for span in spans],
    }
    given = {name: x for name, x in given.items() if isinstance(x, np.ndarray) or x}
    return {name: np.array(x, float, ndmin=1) for name, x in given.items()}


def arguments(stored: Mapping[str, Array]) -> dict[str, Any]:
    given: dict[str, Any] = dict(stored)
    given |= {name: given[name].item() for name in ("objective", "pause", "now") if name in given}
    given["objective"], given["closed"] = list(OBJECTIVES)[int(given.get("objective", 0))], {}
    for machine, *span in stored["closed"].tolist() if "closed" in stored else ():
        given["closed"].setdefault(machine, []).append(span)
    if "setups" in given and len(given["setups"]) == 1:
        given["setups"] = given["setups"][0]
    return given
