"""The mirrored shop, in which time runs backwards. It has the same makespans, but other orders."""

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.hybrid.rules import Rules
from hybridray.problems.hybrid.shop import Shop
from hybridray.problems.hybrid.ticks import Ticks


def can_mirror(rules: Rules) -> bool:
    """Whether the makespan is sought, and no rule names a moment."""
    is_timed = rules.closed or rules.frozen or rules.plan or rules.release is not None
    return rules.objective == "makespan" and not is_timed


def mirrored(ticks: Ticks) -> Ticks:
    rules = ticks.rules
    machines = np.argsort(-rules.stages, kind="stable")
    backwards = rules._replace(
        times=rules.times[:, machines],
        stages=rules.stages[-1] - rules.stages[machines],
        setups=None if rules.setups is None else rules.setups[::-1].transpose(0, 2, 1),
        after=[(second, first) for first, second in rules.after],
    )
    return ticks._replace(rules=backwards)


def reflection(mirror: Shop, its_jobs: Array, shop: Shop, jobs: Array) -> Array:
    """For each operation of the mirrored shop, the shop's own."""
    return shop.at[np.argsort(jobs)[its_jobs[mirror.job]], -1 - mirror.stage]
