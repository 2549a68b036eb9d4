"""Finds a running Ray."""

import os
import socket
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from hybridray.engines.refusals import FROM_OUTSIDE
from hybridray.problems.core.errors import InputError, InputWarning

# What opens a talk in HTTP/2, which all of Ray's servers speak: a greeting, and empty settings.
_GREETING, _SETTINGS = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", b"\0\0\0\4\0\0\0\0\0"


def has_joined() -> bool:
    """Whether the calling program has joined a Ray itself."""
    ray = sys.modules.get("ray")
    return ray is not None and ray.is_initialized()


def is_client() -> bool:
    """Whether it has joined from outside, by a `ray://` address."""
    client = sys.modules.get("ray.util.client")
    with suppress(AttributeError):
        return client is not None and client.ray.is_connected()
    return False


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
    noted = _note().read_text("utf-8").strip() if os.access(_note(), os.R_OK) else None
    return noted if noted and not _fault(noted) else given


def _note() -> Path:
    """Where `ray start` leaves its address. On macOS, Ray ignores the user's temporary folder."""
    usual = "/tmp" if sys.platform == "darwin" else tempfile.gettempdir()
    return Path(os.environ.get("RAY_TMPDIR", usual), "ray", "ray_current_cluster")


def _fault(address: str) -> str | None:
    if address.startswith(("http://", "https://")):
        return f"{address} is a dashboard's address, which only takes jobs. {FROM_OUTSIDE}"
    with suppress(OSError, ValueError):
        url = urlsplit(address if "://" in address else f"//{address}")
        if url.hostname and url.port:
            with socket.create_connection((url.hostname, url.port), timeout=3) as server:
                if _may_be_ray(server):
                    return None
            return f"what answers at {address} is not Ray's head. {FROM_OUTSIDE}"
    return (
        f"no Ray answers at {address}. Check that it is running and that no firewall is between, "
        "and give HEAD:6379 on one of its machines or ray://HEAD:10001 elsewhere"
    )


def _may_be_ray(server: socket.socket) -> bool:
    """Silence proves nothing, as the head may be busy."""
    if os.environ.get("RAY_USE_TLS", "0").lower() in ("1", "true"):
        return True
    try:
        server.sendall(_GREETING + _SETTINGS)
        return server.recv(len(_SETTINGS))[3:4] == _SETTINGS[3:4]
    except OSError as error:
        return isinstance(error, TimeoutError)
