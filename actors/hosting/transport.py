"""Messages and errors on their way between Ray's processes."""

import asyncio
import io
import pickle
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import cloudpickle
import ray

from hybridray.actors.hosting.failure import ActorFailure
from hybridray.actors.messages.message import Bulk

MOST_INLINE = 4096  # bytes, up to which a `Bulk` stays within its message
FETCH_SECONDS = 5  # after which an object counts as lost


class Packet(NamedTuple):
    """A plain pickle, whose arrays arrive writable, as the kernels were compiled for.

    The references stand beside it, where Ray sees them and keeps their objects alive.
    """

    inline: bytes
    references: list[Any]


def pack(message: Any) -> Packet:
    references: list[Any] = []

    class Packer(pickle.Pickler):
        def persistent_id(self, part: Any) -> int | None:
            if not isinstance(part, Bulk):
                return None
            if part.reference is None and _size(part.value) > MOST_INLINE:
                part.reference = ray.put(part.value)
            if part.reference is None:
                return None
            references.append(part.reference)
            return len(references) - 1

    file = io.BytesIO()
    Packer(file, protocol=4).dump(message)
    return Packet(file.getvalue(), references)


def unpack(packet: Packet) -> tuple[Any, list[Bulk[Any]]]:
    """The message, and those of its parts that are still in the object store."""
    stored = [Bulk[Any](None, reference) for reference in packet.references]

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, place: int) -> Bulk[Any]:
            return stored[place]

    return Unpacker(io.BytesIO(packet.inline)).load(), stored


async def fetch(stored: list[Bulk[Any]]) -> None:
    """Reads them from the object store, but for those that are lost."""
    for part in stored:
        with suppress(ray.exceptions.RayError, TimeoutError):
            part.value = await asyncio.wait_for(asyncio.shield(part.reference), FETCH_SECONDS)


@contextmanager
def portable_errors(actor: str) -> Iterator[None]:
    """Ray would take SystemExit, or an error that cannot be unpickled, for a lost actor."""
    try:
        yield
    except (asyncio.CancelledError, GeneratorExit):
        raise
    except BaseException as error:
        pickled = b""
        with suppress(Exception):
            pickled = cloudpickle.dumps(error)
        summary = "".join(traceback.format_exception_only(error)).strip()
        raise ActorFailure(
            summary, f"Raised in {actor}:\n{traceback.format_exc()}", pickled
        ) from None


def _size(value: Any) -> int:
    buffers: list[pickle.PickleBuffer] = []
    inline = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    return len(inline) + sum(memoryview(each).nbytes for each in buffers)
