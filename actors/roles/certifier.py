"""The worker that writes parts of a certificate."""

from collections.abc import Callable

from hybridray.actors.context import Context
from hybridray.actors.messages.message import Message
from hybridray.actors.messages.part_sharing import PartReply, PartReport
from hybridray.actors.role import Role
from hybridray.checker.container import Part
from hybridray.problems.kernels.certifying import StepWriter

PART_SLICES = 50  # a lost worker loses no more. But each part repeats some nodes and some work
MOST_UNSENT = 8  # parts


class Certifier(Role):
    def __init__(self, context: Context, writer: Callable[[], StepWriter]) -> None:
        super().__init__(context)
        self._writer, self._parts, self._slices = writer(), list[Part](), 0
        self._reported = 0  # the nodes that it held after its last part
        self._shares = self._rests = False
        self._has_run_out = True

    def step(self) -> bool:
        writer = self._writer
        if not len(writer) or writer.is_crowded or self._rests or len(self._parts) >= MOST_UNSENT:
            return False
        writer.advance()
        self._slices += 1
        self._has_run_out = not len(writer)
        if self._has_run_out or writer.is_part_full or self._slices >= PART_SLICES:
            self._end_part()
        return True

    def write(self, report: Message) -> None:
        writer, halves = self._writer, self._halves
        if halves:
            self._end_part()
            writer.halve()
            self._reported, self._shares = len(writer), False
        most = writer.instance.most_nodes // 2
        report.put(PartReport(self._parts, halves, self._reported, most))
        self._parts, self._has_run_out = [], False

    def read(self, reply: Message) -> None:
        if news := reply.get(PartReply):
            self._shares, self._rests = news.share, news.rest
            if news.nodes is not None and (len(news.nodes) or self._reported):
                self._writer.hold(news.nodes)
                self._parts, self._slices, self._reported = [], 0, len(news.nodes)

    def urgent(self) -> bool:
        return self._has_run_out or self._halves or len(self._parts) >= MOST_UNSENT

    def describe(self) -> str:
        return f"writes a certificate: {len(self._writer)} nodes open"

    @property
    def _halves(self) -> bool:
        """When it is asked to, it first does some work, or the nodes would only go to and fro."""
        is_due = self._shares and self._writer.has_steps and len(self._writer) > 1
        return is_due or self._writer.is_crowded

    def _end_part(self) -> None:
        if self._writer.has_steps:
            self._parts.append(self._writer.end_part())
        self._slices, self._reported = 0, len(self._writer)
