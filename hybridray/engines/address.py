"""Finds a running Ray."""

import os
import socket
import sys
import tempfile
import warnings
from pathlib import Path
from urllib.parse import urlsplit

from hybridray.problems.core.errors import InputError, InputWarning

FROM_OUTSIDE = (
    "From outside the cluster, submit a job: "
    "ray job submit --address http://HEAD:8265 --working-dir . -- hybridray solve ..."
)


def has_joined() -> bool:
    """Whether the calling program has joined a Ray itself."""
    ray = sys.modules.get("ray")
    return ray is not None and ray.is_initialized()


def running_address(given: str | None) -> str | None:
    """The Ray to join: the one given, that of RAY_ADDRESS, or one that `ray start` left here.

    Only the first must be there. RAY_ADDRESS is often left over, or meant for `ray job`.
    """
    if given == "local":
        return None
    if given and given != "auto":
        if fault := _fault(given):
            raise InputError(fault)
        return given
    exported = os.environ.get("RAY_ADDRESS")
    if exported == "local" and not given:
        return None
    if exported not in (None, "", "auto", "local"):
        if not (fault := _fault(exported)):
            return exported
        warnings.warn(f"RAY_ADDRESS is ignored: {fault}", InputWarning, stacklevel=2)
    note = Path(os.environ.get("RAY_TMPDIR", tempfile.gettempdir()), "ray", "ray_current_cluster")
    noted = note.read_text().strip() if os.access(note, os.R_OK) else None
    return noted if noted and not _fault(noted) else given


def _fault(address: str) -> str | None:
    if address.startswith(("http://", "https://")):
        return f"{address} is a dashboard's address, which only takes jobs. {FROM_OUTSIDE}"
    try:
        url = urlsplit(address if "://" in address else f"//{address}")
        if url.hostname and url.port:
            socket.create_connection((url.hostname, url.port), timeout=3).close()
            return None
    except (OSError, ValueError):
        pass
    return f"no Ray answers at {address} (expected the head's host:port)"
