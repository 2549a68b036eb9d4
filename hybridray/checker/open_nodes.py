"""Joins the parts of a certificate into one proof."""

from collections import Counter

import numpy as np

from hybridray.checker.container import Part
from hybridray.checker.errors import Rejected
from hybridray.checker.tape import Array

MOST_BYTES, OVERHEAD = 2**30, 150  # of all open nodes, and of each one in a Counter


class OpenNodes:
    """If any solution beats the claim, one of these holds one. The same node may be open twice."""

    def __init__(self, root: Array) -> None:
        self._width, self._nodes = root.shape[1], Counter(_keys(root))

    def __len__(self) -> int:
        return self._nodes.total()

    def rows(self) -> Array:
        return np.frombuffer(b"".join(self._nodes.elements()), np.int64).reshape(-1, self._width)

    def replace(self, part: Part) -> None:
        """This takes the part's word. Its steps are checked apart."""
        for key in _keys(part.before):
            if key not in self._nodes:
                raise Rejected("it begins with a node that is not open")
            self._nodes[key] -= 1
            if not self._nodes[key]:
                del self._nodes[key]
        self._nodes.update(_keys(part.after))
        if len(self._nodes) * (8 * self._width + OVERHEAD) > MOST_BYTES:
            raise Rejected("it leaves too many nodes open at one time")


def _keys(nodes: Array) -> list[bytes]:
    return [node.astype(np.int64).tobytes() for node in nodes]
