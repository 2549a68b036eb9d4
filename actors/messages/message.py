"""What passes between an actor and its parent."""

from typing import Any, Generic, TypeVar

Part = TypeVar("Part")


class Message:
    """A report or a reply. It holds at most one part of each type, so roles can share one."""

    def __init__(self) -> None:
        self._parts: dict[type, Any] = {}

    def put(self, part: object) -> None:
        self._parts[type(part)] = part

    def get(self, kind: type[Part]) -> Part | None:
        return self._parts.get(kind)


class Bulk(Generic[Part]):
    """Arrays within a message, which on Ray travel through the object store if they are large.

    A worker reads them there, without a copy, so they are read-only. `value` is None for an actor
    that only passes them on, and where the object was lost. No part of a proof may depend on one.
    """

    def __init__(self, value: Part | None, reference: Any = None) -> None:
        self.value, self.reference = value, reference
