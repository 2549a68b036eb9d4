"""The role for instances so small that compiling a search would take longer than trying all."""

from itertools import permutations
from typing import cast

import numpy as np

from hybridray.actors.role import Role
from hybridray.problems.permutation.model import PermutationModel


class Enumeration(Role):
    """Costs every solution in one slice, which counts as one iteration."""

    def step(self) -> bool:
        context, model = self.context, cast(PermutationModel, self.context.model)
        orders = np.array(list(permutations(range(model.size))), np.int32)
        chosen = np.indices([len(orders)] * model.count).reshape(model.count, -1)
        solutions = np.hstack(tuple(orders[chosen]))
        best = model.candidate(solutions[model.costs(solutions).argmin()])
        context.offer(best, "enumeration")
        context.prove(best.cost)
        context.spend(1)
        context.finish()
        return True
