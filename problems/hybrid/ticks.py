"""Turns a shop's numbers into whole ticks, so that neither a search nor a check has to round."""

import math
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.numeric import MOST_DECIMALS, too_large
from hybridray.problems.core.units import Cost, Units
from hybridray.problems.hybrid.open_time import NEVER, OpenTime
from hybridray.problems.hybrid.rules import Rules

MOST_TICKS, MOST_COST = 2.0**48, 2.0**60
LEAST_STEPS = 2.0**12  # where numbers must be rounded, a typical one keeps so many steps
# Decimals, and minutes or seconds that were given in hours or days.
_SCALES = sorted({k * 10**d for k in (1, 6, 36, 144, 864) for d in range(MOST_DECIMALS + 1)})


class Ticks(NamedTuple):
    rules: Rules  # in ticks. Every objective but the makespan has whole `weights`.
    scale: int  # ticks in a unit of time
    slack: int  # by which a timetable may be off, as numbers were rounded
    horizon: int  # no timetable that wastes no time ends later
    ceiling: int  # nor costs as much
    units: Units
    open: list[OpenTime]  # [machine]

    def of(self, moment: Cost) -> Cost:
        """A user's moment, which may lie between two ticks."""
        ticks = moment * self.scale
        return round(ticks) if self.slack or abs(ticks - round(ticks)) < 1e-6 else ticks

    def moment(self, ticks: Any) -> Any:
        return ticks / self.scale if self.scale > 1 else ticks


def in_ticks(rules: Rules) -> Ticks:
    """Exact if all numbers have few decimals. What can be neither exact nor close is refused."""
    moments = [moment for spans in rules.closed.values() for span in spans for moment in span]
    moments += [start for *_, start in rules.frozen + rules.plan] + [rules.now]
    moments = _finite([moments, rules.release])
    latest = moments.max() + rules.work()
    due = rules.due.clip(max=math.ceil(latest) + 1) if rules.objective == "tardiness" else None  # type: ignore[union-attr]
    span = max(latest + 1 - _finite([due, [0]]).min(), 1)
    ties = int(rules.visits().sum()) + 1 if rules.plan else 1
    weights, weighing, exact = _whole_weights(rules, MOST_COST / ties / span)
    most = min(MOST_TICKS, MOST_COST / ties / max(1, weights.sum(dtype=float))) / span
    given = _finite([rules.times, rules.setups, moments, due])
    scale, slack = _exact_scale(given), 0
    if most < 1:
        raise too_large(span, most * span, "the times and weights")
    if scale is None or scale > most:
        scale, slack = _rounding_scale(rules.times, most, "times"), 4

    def whole(values: Any) -> Any:
        ticks = np.nan_to_num(np.asarray(values, float) * scale, nan=-1, posinf=NEVER)
        return None if values is None else np.rint(ticks).astype(np.int64)

    def timetable(entries: list[Any]) -> list[Any]:
        return [(job, machine, round(start * scale)) for job, machine, start in entries]

    ticks = rules._replace(
        times=whole(rules.times),
        due=whole(due),
        release=whole(rules.release),
        weights=weights,
        setups=whole(rules.setups),
        closed={k: list(map(tuple, whole(spans).tolist())) for k, spans in rules.closed.items()},
        frozen=timetable(rules.frozen),
        now=round(rules.now * scale),
        plan=timetable(rules.plan),
    )
    horizon = math.ceil(latest * scale) + slack * rules.times.size + 1
    ceiling = (max(1, int(weights.sum())) * (horizon + math.ceil(span * scale)) + 1) * ties
    whole_scale = scale * weighing
    units = Units(whole_scale, decimal=whole_scale > 1, exact=exact and not slack, ties=ties)
    opening = [OpenTime(ticks.closed.get(k, ())) for k in range(len(rules.stages))]
    return Ticks(ticks, scale, slack, horizon, ceiling, units, opening)


def _whole_weights(rules: Rules, most: float) -> tuple[Array, int, bool]:
    """With their scale, and whether that is exact. If not, they take half of the bits."""
    if rules.objective == "makespan" or rules.weights is None:
        return np.full(len(rules.times), int(rules.objective != "makespan")), 1, True
    total = max(float(rules.weights.sum(dtype=float)), 1e-300)
    exact = _exact_scale(rules.weights)
    if exact and (exact == 1 or exact * total < most / 3600):
        return np.rint(rules.weights * exact).astype(np.int64), exact, True
    scale = _rounding_scale(rules.weights, min(2.0**28, most) / total, "weights")
    return np.rint(rules.weights * scale).astype(np.int64), scale, False


def _exact_scale(values: Array) -> int | None:
    fractions = np.unique(values[values != np.rint(values)])

    def clears(scale: int, some: Array) -> bool:
        return bool((abs(np.rint(some * scale) - some * scale) <= abs(some) * scale * 1e-15).all())

    return next((x for x in _SCALES if clears(x, fractions[:16]) and clears(x, fractions)), None)


def _rounding_scale(values: Array, most: float, what: str) -> int:
    scale, positive = 2 ** max(0, min(900, math.floor(math.log2(most)))), values[values > 0]
    if len(positive) and np.median(positive) * scale < LEAST_STEPS:
        raise InputError(
            f"the {what} are so small beside the other numbers that they would be lost in "
            "rounding. Make the largest smaller, or round them all to fewer decimals"
        )
    return scale


def _finite(tables: list[Any]) -> Any:
    values = np.concatenate([np.ravel(each) for each in tables if each is not None], dtype=float)
    return values[np.isfinite(values)]
