"""Roles, and how they are arranged into a topology."""

from collections.abc import Callable
from typing import NamedTuple

from hybridray.actors.context import Context
from hybridray.actors.messages.message import Message

COORDINATOR = "coordinator"


class Role:
    """The logic of one actor, free of Ray.

    Roles form a tree with the coordinator at its root. Between slices a role writes a report, its
    parent answers it, and the role reads the reply, some slices later: nobody waits. It writes no
    new report until it has read the last reply. What it puts in a message, it must not change.
    """

    def __init__(self, context: Context) -> None:
        self.context = context

    def step(self) -> bool:
        """Computes one slice. Returns False, at once, when there is nothing to do for now."""
        return False

    def write(self, report: Message) -> None:
        """Adds to a report for the parent."""

    def read(self, reply: Message) -> None:
        """Takes in the parent's reply."""

    def answer(self, sender: str, report: Message, reply: Message) -> None:
        """Deals with a child's report."""

    def defers(self, sender: str, report: Message, reply: Message) -> bool:
        """Whether the child could only ask again. If so, Ray's actors hold the reply for a moment.

        This is asked anew after each other report, and may add to the reply.
        """
        return False

    def forget(self, sender: str) -> bool:
        """Takes back what was lent to a child that is gone, and says whether it is missed.

        The child may yet report again.
        """
        return True

    def urgent(self) -> bool:
        """Whether the next report should go without the usual pause."""
        return False

    def in_lockstep(self) -> bool:
        """Whether its urgent reports are routine, and so no reason for others to hurry theirs."""
        return False

    def describe(self) -> str:
        """A few words for the dashboard."""
        return ""


class ActorSpec(NamedTuple):
    """One actor of a topology, before it is built."""

    name: str  # such as "explorer-3"
    role: Callable[[Context], Role]  # a class, or a `partial` of one
    parent: str = COORDINATOR
    worker: bool = True  # it computes, and so takes a CPU
