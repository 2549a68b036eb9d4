"""Checks one part, by taking its steps."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from hybridray.checker import container
from hybridray.checker.compiling import compiled, scratch
from hybridray.checker.container import Part
from hybridray.checker.errors import Rejected
from hybridray.checker.instance import Instance
from hybridray.checker.tape import Array, Tape


class Stack(NamedTuple):
    nodes: Array  # [place, :]
    node: Array  # the one that was taken last
    counts: Array  # of the nodes, and of the steps so far
    most_children: int
    is_stopped: Array  # [0]


class Follower:
    """Several threads may use one."""

    def __init__(self, instance: Instance, claim: int | None) -> None:
        self._instance, self._claim, self._is_stopped = instance, claim, scratch(1, bool)
        example = self._arguments(instance.root, b"")
        self._take_steps = compiled(_step_taker(instance.step), *example)

    def follow(self, place: str, part: Part) -> int:
        """Returns the number of its steps."""
        stack = None
        try:
            steps = container.inflate(part.steps, container.MOST_STEPS)
            state, stack, tape = self._arguments(part.before, steps)
            self._take_steps(state, stack, tape)
        except Rejected as error:
            step = f", step {stack.counts[1] + 1:,}" if stack else ""
            raise Rejected(f"{place}{step}: {error}") from None
        if self._is_stopped[0] or not np.array_equal(stack.nodes[: stack.counts[0]], part.after):
            raise Rejected(f"{place}: its steps leave other nodes than it says")
        return int(stack.counts[1])

    def stop(self) -> None:
        """Makes the parts that are under way fail at once."""
        self._is_stopped[0] = True

    def _arguments(self, before: Array, steps: bytes) -> tuple[Any, Stack, Tape]:
        instance, (count, width), counts = self._instance, before.shape, scratch(2)
        nodes = scratch((instance.most_nodes, width))
        nodes[:count], counts[0] = before, count
        stack = Stack(nodes, scratch(width), counts, instance.most_children, self._is_stopped)
        tape = Tape(np.frombuffer(steps, np.uint8), scratch(1))
        return instance.state(self._claim), stack, tape


@cache
def _step_taker(step: Callable[[Any, Array, Array, Tape], int]) -> Callable[..., None]:
    def take_steps(state: Any, stack: Stack, tape: Tape) -> None:
        while tape.at[0] < len(tape.data) and not stack.is_stopped[0]:
            top = stack.counts[0] - 1
            if not 0 <= top <= len(stack.nodes) - stack.most_children:
                raise Rejected("there is no node left for it, or no room for its children")
            for place in range(len(stack.node)):
                stack.node[place] = stack.nodes[top, place]
            stack.counts[0] = top + step(state, stack.node, stack.nodes[top:], tape)
            stack.counts[1] += 1

    take_steps.__qualname__ = step.__module__  # its name in the cache
    return take_steps
