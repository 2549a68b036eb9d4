"""The order in which to complete customers' orders, with the fewest stacks open at any time.

To complete a customer, all its products are made. That opens a stack for everyone who wants one.
"""

from typing import NamedTuple

import numpy as np

import hybridray as hr


class Orders(NamedTuple):
    sharing: list[hr.Set]  # for each customer, those with a product in common, and itself


class Stacks(NamedTuple):
    left: hr.Set
    opened: hr.Set


def complete(s, customer, d):
    if customer not in s.left:
        return None
    opened = s.opened | d.sharing[customer]
    return Stacks(s.left.minus(customer), opened), len(opened & s.left)


def done(s, d):
    return None if s.left else 0


def open_stacks(wants):
    """`wants` has a row for each customer, with a 1 for each of its products."""
    n = len(wants)
    sharing = [hr.Set(n, np.flatnonzero(row)).plus(k) for k, row in enumerate(wants @ wants.T)]
    start = Stacks(hr.Set(n, range(n)), hr.Set(n))
    return hr.StateProblem(start, n, complete, done, data=Orders(sharing), combine="max")


problem = open_stacks((np.random.default_rng(1).random((30, 30)) < 0.1).astype(int))
