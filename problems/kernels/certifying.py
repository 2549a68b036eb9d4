"""The depth-first pass that writes a certificate's steps, which every problem's writer shares.

A writer only *proposes*. It puts a step on the tape, and the checker's own rule then reads that
step and gives the children. So a bound that rounding has spoilt simply leads to more branching.

A problem writes one function, and binds it in a kernel of its own:

    @inline
    def write_step(state, node, hints, children, pen):
        ...  # put(pen, number), and then the rule, on pen.tape
        return count, effort  # of the children; about the nanoseconds that this took

    @kernel
    def write(state, stack, pen, effort):
        return write_steps(write_step, state, stack, pen, effort)
"""

import zlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from hybridray.checker.compiling import scratch
from hybridray.checker.container import Part
from hybridray.checker.instance import Instance
from hybridray.checker.tape import Tape
from hybridray.problems.core.components import Array
from hybridray.problems.kernels.depth_first import SLICE, Sample, is_drawn
from hybridray.problems.kernels.jit import inline, preload

MOST_STEP = 2**19  # bytes that the steps of one node take, at most
FULL = 2**20  # bytes on the tape, after which a part ends
SAMPLED_LEVELS, FIRST_WIDTH = 4096, 8  # deeper nodes are all visited


class Pen(NamedTuple):
    tape: Tape  # the rules read it as it is written
    end: Array  # [0]: the next byte to write


class Stack(NamedTuple):
    nodes: Array  # [place, :]
    hints: Array  # [place, :]: its depth, and then what its parent has left it, or zeros
    node: Array  # the one that was taken last
    own_hints: Array  # and its hints
    marks: Array  # how many nodes there are, and the fewest since the part began
    most_children: int
    sample: Sample  # its effort counts bytes


@inline
def put(pen: Pen, number: int) -> None:
    code = 2 * number if number >= 0 else -2 * number - 1
    while code > 127:
        pen.tape.data[pen.end[0]] = code & 127 | 128
        pen.end[0] += 1
        code >>= 7
    pen.tape.data[pen.end[0]] = code
    pen.end[0] += 1


@inline
def rewind(pen: Pen, place: int) -> None:
    """Takes back what was written from there on."""
    pen.end[0] = pen.tape.at[0] = place


@inline
def write_steps(write_step: Any, state: Any, stack: Stack, pen: Pen, effort: int) -> None:
    """Until the effort is spent, the stack is empty, or the stack or the tape is full."""
    spent, samples = 0, stack.sample.width[0] > 0
    most = len(stack.nodes) - stack.most_children
    while 0 < stack.marks[0] <= most and spent < effort and pen.end[0] < FULL:
        top, start = stack.marks[0] - 1, pen.end[0]
        stack.marks[0], stack.marks[1] = top, min(stack.marks[1], top)
        depth = min(stack.hints[top, 0], SAMPLED_LEVELS)
        if samples and depth < SAMPLED_LEVELS and not is_drawn(stack.sample, depth):
            continue
        for place in range(len(stack.node)):
            stack.node[place] = stack.nodes[top, place]
        for place in range(len(stack.own_hints)):
            stack.own_hints[place] = stack.hints[top, place + 1]
        count, own = write_step(state, stack.node, stack.own_hints, stack.nodes[top:], pen)
        for child in range(top, top + count):
            stack.hints[child, 0] = depth + 1
            for place in range(len(stack.own_hints)):
                stack.hints[child, place + 1] = stack.own_hints[place]
        stack.marks[0], spent = top + count, spent + own
        if samples:
            weight = stack.sample.weights[min(depth + 1, SAMPLED_LEVELS)]
            stack.sample.effort[0] += (pen.end[0] - start) * weight


class StepWriter:
    """Holds a stack of open nodes, and writes the steps of one part after another."""

    def __init__(
        self, instance: Instance, write: Callable[..., None], plan: Any, hints: int = 0
    ) -> None:
        """A subclass takes the instance and the claim's value, and makes the `plan` for `write`."""
        self.instance, self._write, self._plan = instance, write, plan
        rows, width, levels = instance.most_nodes, instance.root.shape[1], SAMPLED_LEVELS + 1
        self.stack = Stack(
            scratch((rows, width)),
            scratch((rows, 1 + hints), np.int32),
            scratch(width),
            scratch(hints, np.int32),
            scratch(2),
            instance.most_children,
            Sample(
                np.zeros(1), np.ones(levels), np.zeros(levels), np.zeros(1), np.zeros(1, np.uint64)
            ),
        )
        self._pen = Pen(Tape(scratch(FULL + MOST_STEP, np.uint8), scratch(1)), scratch(1))
        self._begin_part()
        preload(self._write, self._state, self.stack, self._pen, 1)

    def fresh_state(self) -> Any:
        """For a new part. Rules that remember earlier steps must begin anew, as in a check."""
        return self._plan

    def __len__(self) -> int:
        return int(self.stack.marks[0])

    @property
    def is_crowded(self) -> bool:
        return len(self) > len(self.stack.nodes) - self.stack.most_children

    @property
    def has_steps(self) -> bool:
        return bool(self._pen.end[0])

    @property
    def is_part_full(self) -> bool:
        return bool(self._pen.end[0] >= FULL)

    def hold(self, nodes: Sequence[Array]) -> None:
        """In place of all that it had, with any steps that were under way."""
        for place, node in enumerate(nodes):
            self.stack.nodes[place], self.stack.hints[place] = node, 0
        self.stack.marks[0] = len(nodes)
        self._begin_part()

    def advance(self) -> None:
        """Raises `Rejected` if it meets a solution that beats the claim."""
        self._write(self._state, self.stack, self._pen, SLICE)

    def end_part(self) -> Part:
        untouched, steps = self.stack.marks[1], self._pen.tape.data[: self._pen.end[0]]
        packer = zlib.compressobj(strategy=zlib.Z_HUFFMAN_ONLY)  # steps hardly repeat
        after = self.stack.nodes[untouched : len(self)].copy()
        part = Part(self._before[untouched:], after, packer.compress(steps.data) + packer.flush())
        self._begin_part()
        return part

    def sizes(self) -> Iterator[float | None]:
        """Ever better estimates of the bytes of all steps, from ever larger samples of the tree.

        It yields None between slices, and ends once a sample was the whole tree.
        """
        sample = self.stack.sample
        sample.width[0] = FIRST_WIDTH
        while True:
            sample.effort[0], sample.met[:], raw, packed = 0, sample.met / 2, 0, 0
            self.hold(list(self.instance.root))
            while len(self):
                self.advance()
                if self.is_crowded or self.is_part_full or not len(self):
                    raw, packed = raw + self._pen.end[0], packed + len(self.end_part().steps)
                if self.is_crowded:
                    self.halve()
                yield None
            yield float(sample.effort[0] * packed / max(raw, 1))
            if sample.effort[0] <= raw:
                return
            sample.width[0] *= 4

    def halve(self) -> None:
        """Between parts: gives up the nodes at even places. The first is likely the largest."""
        kept = np.s_[1 : len(self) : 2]
        self.stack.marks[0] //= 2
        self.stack.nodes[: len(self)] = self.stack.nodes[kept]
        self.stack.hints[: len(self)] = self.stack.hints[kept]
        self._begin_part()

    def _begin_part(self) -> None:
        self._state, self._before = self.fresh_state(), self.stack.nodes[: len(self)].copy()
        self.stack.marks[1] = len(self)
        self._pen.end[0] = self._pen.tape.at[0] = 0
