"""A way to run code where Ray is: here, if the program has joined a Ray, or in a child process."""

import pkgutil
from typing import Any, Protocol


class RayConnection(Protocol):
    """Names have the form `module:attribute`, so that only the other side imports Ray."""

    def call(self, name: str, *arguments: Any) -> Any:
        """Calls a function, and returns its result."""

    def create(self, name: str, *arguments: Any) -> Any:
        """Builds an object with a `close` method, and returns it or a proxy for it."""

    def close(self) -> None:
        """Closes the objects, and ends a Ray that this connection started."""


class DirectConnection:
    """To the Ray that this process has joined."""

    def __init__(self) -> None:
        self.objects: list[Any] = []

    def call(self, name: str, *arguments: Any) -> Any:
        return pkgutil.resolve_name(name)(*arguments)

    def create(self, name: str, *arguments: Any) -> Any:
        self.objects.append(self.call(name, *arguments))
        return self.objects[-1]

    def close(self) -> None:
        while self.objects:
            self.objects.pop().close()
