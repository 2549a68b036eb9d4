import math
from functools import partial

import cases
import numpy as np
import pytest

from hybridray.actors.context import Context
from hybridray.actors.messages.incumbent import Incumbent
from hybridray.actors.messages.shared_state import SharedState
from hybridray.actors.roles.contest import Contest
from hybridray.actors.roles.memetic_search import Epoch, MemeticSearch
from hybridray.problems.core.prover import SearchSpace


@pytest.mark.parametrize(
    ("walk", "annealing", "winner"),
    [
        (("annealing", {"heat": 20, "chill": 800}), {"heat": 0.7}, "long annealing"),
        (("rots", {}), {"heat": 20, "chill": 800}, "rots"),
    ],
    ids=["the children are too hot", "the long annealing is"],
)
def test_the_better_of_the_two_gets_most_slices(walk, annealing, winner):
    model, rng = cases.qap("symmetric", 0, 41).model(), np.random.default_rng(0)
    state = SharedState(Incumbent(model.candidate(model.random(rng)), "opening"))
    context = Context("worker", "", lambda: SearchSpace.of(model), rng, state, math.inf, math.inf)
    memetic = partial(MemeticSearch, walks=[walk], first_epoch=Epoch(4, 5, generations=5))
    contest = Contest(context, memetic, annealing)
    for _ in range(20):
        contest.step()
    assert contest.describe().endswith(f"mostly {winner}")
    assert context.incumbent.found_by == f"worker ({winner})"

    breeding = 0
    for _ in range(10):
        children = context.outbox.counts.total()
        contest.step()
        breeding += context.outbox.counts.total() > children
    assert breeding == (9 if winner == "rots" else 1)
