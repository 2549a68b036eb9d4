"""The way to a Ray: the one that this process has joined, or one behind a pilot process."""

import os
import socket
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol
from urllib.parse import urlsplit

from hybridray.problems.core.errors import InputError


class RayConnection(Protocol):
    """Runs code where Ray is. Names have the form `module:attribute`, so Ray is imported there."""

    def call(self, name: str, *arguments: Any) -> Any:
        """Calls a function, and returns its result."""

    def create(self, name: str, *arguments: Any) -> Any:
        """Builds an object with a `close` method, and returns it or a stand-in for it."""

    def close(self) -> None:
        """Closes the objects, and ends a Ray that this connection started."""


class DirectConnection:
    """To the Ray that the calling program has joined."""

    def __init__(self) -> None:
        self.objects: list[Any] = []

    def call(self, name: str, *arguments: Any) -> Any:
        module, attribute = name.split(":")
        return getattr(import_module(module), attribute)(*arguments)

    def create(self, name: str, *arguments: Any) -> Any:
        self.objects.append(self.call(name, *arguments))
        return self.objects[-1]

    def close(self) -> None:
        while self.objects:
            self.objects.pop().close()


def has_joined() -> bool:
    ray = sys.modules.get("ray")
    return ray is not None and ray.is_initialized()


def running_address(given: str | None) -> str | None:
    """The Ray to join: the one given, that of RAY_ADDRESS, or one that `ray start` left here."""
    address = given or os.environ.get("RAY_ADDRESS")
    if address == "local":
        return None
    if address and address != "auto":
        if not _answers(address):
            raise InputError(f"no Ray answers at {address} (expected the head's host:port)")
        return address
    note = Path(os.environ.get("RAY_TMPDIR", tempfile.gettempdir()), "ray", "ray_current_cluster")
    noted = note.read_text().strip() if os.access(note, os.R_OK) else None
    return noted if noted and _answers(noted) else address


def connect(address: str | None, cpus: int, dashboard: bool) -> RayConnection:
    """Returns at once. Without an address, a private Ray starts to boot.

    Within reason it offers the CPUs that are asked for, so a laptop can rehearse a larger topology.
    """
    if has_joined():
        return DirectConnection()
    from hybridray.engines.ray_process import RayProcess

    return RayProcess(address, min(cpus, max(8, 2 * local_cpus())), dashboard)


def cluster_cpus(ray: RayConnection) -> int:
    return ray.call("hybridray.engines.placement:cluster_cpus")


def local_cpus() -> int:
    """The CPUs that this process may use, by its affinity and its container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    try:
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return max(1, min(count or 1, int(quota) // int(period)))
    except (OSError, ValueError):
        return count or 1


def _answers(address: str) -> bool:
    try:
        url = urlsplit(address if "://" in address else f"//{address}")
        if not url.hostname or not url.port:
            return False
        socket.create_connection((url.hostname, url.port), timeout=3).close()
    except (OSError, ValueError):
        return False
    return True
