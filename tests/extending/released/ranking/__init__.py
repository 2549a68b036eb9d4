"""The linear ordering problem: rank teams so that few matches were won by the lower one."""

import numpy as np

from hybridray.extending import Declaration
from ranking.problem import Ranking


def league() -> Ranking:
    return Ranking(np.random.default_rng(0).integers(0, 5, (12, 12)))


DECLARATION = Declaration(Ranking, built_in={"league": league})
