"""What the checker has to know of a problem.

A *node* is a row of numbers that stands for a set of solutions. A *step* replaces a node by its
children, of which there may be none. Every step keeps one promise:

    If the node holds a solution that beats the claim, then so does one of its children.

The root holds every solution. So once the steps have left no node, none beats the claim.
"""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Callable
from decimal import Context, Decimal
from typing import Any

from hybridray.checker.tape import Array, Tape

BETTER = "a solution beats the claim"


class Instance(ABC):
    """It is built from the arrays of a hybridray problem, or raises `NoCertificate`."""

    # step(state, node, children, tape) writes the children as rows, and returns their number.
    step: Callable[[Any, Array, Array, Tape], int]

    tables: list[Array]  # all the data, in whole numbers
    scale: int  # a value is so many times the objective: a power of ten, or its negative
    root: Array  # [0 or 1, :]: none if some variable has no value that it could take
    most_children: int

    @abstractmethod
    def value(self, solution: Any) -> int:
        """Anything but a feasible solution is `Rejected`."""

    @abstractmethod
    def state(self, claim: int | None) -> Any:
        """What `step` works with, for a claimed optimal value, or for "there is no solution"."""

    @property
    def most_nodes(self) -> int:
        """That a part may hold at one time."""
        return max(2**20 // self.root.shape[1], 2 * self.most_children + 2)

    def digest(self) -> str:
        text = json.dumps([table.tolist() for table in self.tables], separators=(",", ":"))
        return hashlib.sha256(text.encode()).hexdigest()

    def objective(self, value: int) -> str:
        """As a decimal, with no needless zero."""
        return f"{Context(prec=100).divide(Decimal(value), self.scale):f}" if value else "0"
