"""The first trials of experiments/differential_run.py."""

from collections import Counter

import pytest
from differential.instances import DRAWS
from differential.trials import trial

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("draw", DRAWS)
def test_drawn_runs_end_and_agree_with_the_oracle(draw):
    tally = sum((trial(draw, seed) for seed in range(60)), Counter())
    assert tally["optimal"] > 50
    assert tally["refused"] < 20
