"""Turns a shop's numbers into whole ticks, so that the searches do not round as they go."""

import math
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.numeric import frozen, integers, scaled
from hybridray.problems.core.objectives import OBJECTIVES
from hybridray.problems.core.units import Units
from hybridray.problems.flowshop.horizon import horizon
from hybridray.problems.flowshop.rules import Rules

MOST_TICKS = 2.0**53  # up to here floats hold whole numbers too, and kernels rely on that
MOST_EXACT_COST = 2.0**52  # up to here a float's time / weight still sorts the jobs rightly
MOST_ROUNDED_COST = 2.0**61
LEAST_STEPS = 2.0**24  # where numbers must be rounded, a short operation keeps so many steps


class Ticks(NamedTuple):
    """Without what the objective does not use. Every objective but the makespan has `weights`."""

    rules: Rules  # in ticks
    scale: int  # ticks in a unit of time
    units: Units  # of the cost


def in_ticks(rules: Rules) -> Ticks:
    """Exact if all numbers have few decimals. What can be neither exact nor close is refused."""
    latest = horizon(rules)
    if rules.plain:
        times, units = integers(rules.times, latest, MOST_TICKS)
        return Ticks(Rules(times), units.scale, units)
    tables = {"times": rules.times, "release": rules.release, "setups": rules.setups}
    if OBJECTIVES[rules.objective].needs_due and rules.due is not None:
        # No job can miss a later date than this, so "never" costs no precision.
        tables["due"] = np.minimum(rules.due, math.ceil(min(latest, MOST_TICKS)) + 1)
    given = {name: table for name, table in tables.items() if table is not None}
    overdue = -float(min(0, given["due"].min())) if "due" in given else 0
    whole, units = _on_one_scale(given, latest + overdue)
    ticks = Rules(objective=rules.objective, buffer=rules.buffer, **whole)
    if ticks.deadlines() is None:
        return Ticks(ticks, units.scale, units)
    weights = np.ones(len(rules.times), np.int64) if rules.weights is None else rules.weights
    weights, cost_units = _weigh(weights, ticks, latest + overdue, units)
    return Ticks(ticks._replace(weights=weights), units.scale, cost_units)


def _on_one_scale(tables: dict[str, Array], latest: float) -> tuple[dict[str, Array], Units]:
    exact = {name: pair for name, table in tables.items() if (pair := scaled(table))}
    if len(exact) == len(tables):
        scale = max(own for _, own in exact.values())
        if latest * scale >= MOST_TICKS:
            raise _too_large("a schedule's times", latest, MOST_TICKS, scale)
        whole = {
            name: table if own == scale else frozen(table * (scale // own))
            for name, (table, own) in exact.items()
        }
        return whole, Units(scale, decimal=scale > 1)
    scale = _power_of_two(MOST_TICKS / 2, latest)
    if _short(tables["times"]) * scale < LEAST_STEPS or latest >= MOST_TICKS / 2:
        raise _too_far_apart("times, setups, release and due dates")
    whole = {
        name: frozen(np.rint(table * float(scale)).astype(np.int64))
        for name, table in tables.items()
    }
    return whole, Units(scale, decimal=True, exact=False)


def _weigh(weights: Array, ticks: Rules, latest: float, time: Units) -> tuple[Array, Units]:
    """The cost of a tick for each job: a whole number if costs can be exact, else a float."""
    most = float(weights.sum(dtype=np.float64)) * max(latest, 1 / time.scale)
    decimal = time.decimal or weights.dtype.kind == "f"
    if time.exact and (exact := scaled(weights)):
        scale = time.scale * exact[1]
        if most * scale < MOST_EXACT_COST:
            return frozen(exact[0]), Units(scale, decimal=decimal)
        if not decimal:
            raise _too_large("the sum of weights × times", most, MOST_EXACT_COST, 1)
    scale = _power_of_two(MOST_ROUNDED_COST, most)
    lightest = weights[weights > 0].min(initial=math.inf if weights.dtype.kind == "f" else 2**62)
    least = float(lightest) * _short(ticks.times) / time.scale
    if least * scale < LEAST_STEPS or most >= MOST_ROUNDED_COST:
        raise _too_far_apart("weights and times")
    return frozen(weights * (scale / time.scale)), Units(scale, decimal=True, exact=False)


def _short(times: Array) -> float:
    """The length of a short operation. The very shortest of many random ones would mislead."""
    positive = times[times > 0]
    return float(np.quantile(positive, 0.1, method="lower")) if len(positive) else math.inf


def _power_of_two(most: float, total: float) -> int:
    """The finest scale at which the total stays within the limit."""
    return 2 ** max(0, min(900, math.floor(math.log2(most) - math.log2(total or 1))))


def _too_large(what: str, magnitude: float, most: float, scale: int) -> InputError:
    steps = f" in steps of {1 / scale:g}" if scale > 1 else ""
    return InputError(
        f"{what} can reach {magnitude:.3g}, too large to be exact{steps}: the limit is "
        f"{most / scale:.3g}. Scale the numbers down, or round them"
    )


def _too_far_apart(what: str) -> InputError:
    return InputError(
        f"the {what} differ so much in size that the small ones would be lost in rounding. "
        "Make the largest smaller, or round them all to fewer decimals"
    )
