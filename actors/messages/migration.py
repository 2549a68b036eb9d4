"""Migration between memetic islands, by way of their common parent."""

from typing import NamedTuple

import numpy as np

from hybridray.actors.messages.message import Message
from hybridray.problems.core.components import Candidate


class Migrant(NamedTuple):
    candidate: Candidate


class Migration:
    """Answers an island's migrant with the latest from another island, chosen at random."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._latest: dict[str, Migrant] = {}

    def answer(self, sender: str, report: Message, reply: Message) -> None:
        if migrant := report.get(Migrant):
            self._latest.pop(sender, None)
            if others := list(self._latest.values()):
                reply.put(others[self._rng.integers(len(others))])
            self._latest[sender] = migrant
