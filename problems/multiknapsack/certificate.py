"""Writes a multiple knapsack's certificate, as that of a knapsack with a column for each bag."""

from hybridray.checker.knapsacks import MultipleKnapsack
from hybridray.problems.core.components import Array
from hybridray.problems.knapsack.proofs.certificate import ProgramWriter


class BagsWriter(ProgramWriter):
    @staticmethod
    def rank_columns(instance: MultipleKnapsack, urgency: Array) -> None:
        """First how many items, then which, and then the bags of the heaviest."""
        size, columns = len(instance.heaviest_first), len(instance.tables[0])
        urgency[:columns] = (size - instance.heaviest_first.argsort()).repeat(instance.bags)
        urgency[columns : columns + 1 + size] = size + 1
        urgency[columns] += 1
