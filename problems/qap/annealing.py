"""Simulated annealing for the QAP. A refused swap costs O(1), so only `site` is kept up to date."""

import numpy as np

from hybridray.problems.kernels.jit import kernel, signed, unsigned
from hybridray.problems.kernels.random import RandomState, below, uniform
from hybridray.problems.qap.swaps import Swaps, delta_of, move


@kernel
def anneal(t: Swaps, random: RandomState, temperature: float, steps: int) -> int:
    """Works at one temperature, and returns the number of swaps tried.

    A step is a swap made, or as many refused as take the same time.
    """
    size = len(t.place)
    price = 16 + size * size // 40  # of a swap made, in swaps tried
    budget, tried = steps * price, 0
    while budget > 0:
        r = unsigned(below(random, size))
        for s in range(size):
            delta = delta_of(t, r, s)
            if delta < 16 * temperature and t.twin[r] != t.twin[s]:
                chance = uniform(random)
                # The first test is the series of exp, cut short: it spares most logarithms.
                x = delta / temperature
                if x <= 0 or (chance * (1 + x + x * x / 2) < 1 and np.log(chance) < -x):
                    move(t, signed(r), s)
                    budget -= price
        budget -= size
        tried += size
    return tried
