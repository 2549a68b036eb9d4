"""The first trials of experiments/checks/differential_run.py."""

from collections import Counter

import pytest
from differential.instances import DRAWS, qap
from differential.trials import trial

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("draw", DRAWS)
def test_drawn_runs_end_and_agree_with_the_oracle(draw):
    tally = sum((trial(draw, seed) for seed in range(60)), Counter())
    assert tally["optimal"] > 50
    assert tally["refused"] < 20


def test_floats_that_cancel_hold_up_to_the_rounding_of_their_terms():
    """Here they are 10¹⁴, and the objective is -5.6."""
    assert trial(qap, 106483)["solves"] >= 4
