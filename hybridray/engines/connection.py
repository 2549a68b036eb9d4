"""Ways to run code where Ray is: here, if the program has joined a Ray, or in another process."""

import pickle
import pkgutil
from abc import ABC, abstractmethod
from functools import partial
from typing import Any

import cloudpickle


class RayConnection(ABC):
    """Names have the form `module:attribute`, so that only the other side imports Ray."""

    @abstractmethod
    def call(self, name: str, *arguments: Any) -> Any:
        """Calls a function, and returns its result."""

    @abstractmethod
    def create(self, name: str, *arguments: Any) -> Any:
        """Builds an object with a `close` method, and returns it or a proxy for it."""

    @abstractmethod
    def exchange(self, request: bytes) -> bytes:
        """Answers a `RemoteConnection`. Both ways are pickles, which a relay need not open."""

    @abstractmethod
    def close(self) -> None:
        """Closes the objects, and ends a Ray that this connection started."""


class DirectConnection(RayConnection):
    """To the Ray that this process has joined."""

    def __init__(self) -> None:
        self._objects: list[Any] = []

    def call(self, name: str, *arguments: Any) -> Any:
        return pkgutil.resolve_name(name)(*arguments)

    def create(self, name: str, *arguments: Any) -> Any:
        self._objects.append(self.call(name, *arguments))
        return self._objects[-1]

    def exchange(self, request: bytes) -> bytes:
        try:
            target, method, arguments = pickle.loads(request)
            result = getattr(self if target is None else self._objects[target], method)(*arguments)
        except Exception as error:
            return refusal(error)
        return cloudpickle.dumps((len(self._objects) - 1 if method == "create" else result, None))

    def close(self) -> None:
        while self._objects:
            self._objects.pop().close()


class RemoteConnection(RayConnection):
    """Passes everything on to a `DirectConnection` in another process."""

    def call(self, name: str, *arguments: Any) -> Any:
        return self.request(None, "call", name, *arguments)

    def create(self, name: str, *arguments: Any) -> Any:
        return _Proxy(self, self.request(None, "create", name, *arguments))

    def request(self, target: int | None, method: str, *arguments: Any) -> Any:
        """Calls a method of the far connection, or of an object that this has created."""
        result, error = pickle.loads(self.exchange(cloudpickle.dumps((target, method, arguments))))
        if error:
            raise error
        return result


class _Proxy:
    def __init__(self, connection: RemoteConnection, target: int) -> None:
        self._request = partial(connection.request, target)

    def __getattr__(self, method: str) -> Any:
        return partial(self._request, method)


def refusal(error: Exception) -> bytes:
    """The answer that raises this error where the request was made."""
    return cloudpickle.dumps((None, error))
