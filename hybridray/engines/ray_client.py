"""A cluster that is reached from outside, by a `ray://` address.

Ray's client is slow at small calls, and cannot read the references that our messages hold. So the
engine runs in an actor on the head, and only statuses and snapshots cross to the caller.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import ray

from hybridray.actors.hosting.ray_internals import preferably_on
from hybridray.engines.connection import DirectConnection, RemoteConnection
from hybridray.engines.engine import RayLost
from hybridray.engines.refusals import require_installed


class ClientConnection(RemoteConnection):
    def __init__(self) -> None:
        with _explained():
            head = preferably_on(ray.get_runtime_context().get_node_id(), cpus=0)
            gateway = ray.remote(type("Gateway", (DirectConnection,), {}))
            self._gateway = gateway.options(num_cpus=0, scheduling_strategy=head).remote()

    def exchange(self, request: bytes) -> bytes:
        with _explained():
            return ray.get(self._gateway.exchange.remote(request))

    def close(self) -> None:
        """The run's actors end with the one that made them."""
        with suppress(Exception):
            ray.kill(self._gateway)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        require_installed(error)
        raise RayLost(f"the connection to the cluster was lost: {error}") from None
