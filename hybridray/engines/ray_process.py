"""A child process that starts or joins Ray on the caller's behalf.

Ray reads its settings from the environment, prints as it boots, takes over SIGTERM, and cannot be
stopped while it starts. In a process of its own, none of that touches the caller.

The standard library's process pools and managers do not fit. They import the user's script again,
or fork a process that has threads; they cannot give the child an environment or a session of its
own; and their children outlive a parent that is killed. What is left to write is small: requests
and answers are pickles on the child's standard input and output.
"""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from hybridray.engines.address import has_joined, is_client
from hybridray.engines.connection import DirectConnection, RayConnection, RemoteConnection
from hybridray.engines.engine import RayLost
from hybridray.engines.process_family import APART, end_family
from hybridray.engines.refusals import cannot_join
from hybridray.runs.cpus import local_cpus

# Stock Ray listens on every interface, and asks cloud metadata addresses where it is running.
# A proxy at a closed port keeps those requests on this machine.
PRIVATE = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_AUTH_MODE": "token",
    **dict.fromkeys(
        ["http_proxy", "https_proxy", "HTTP_PROXY", "HTTPS_PROXY"], "http://127.0.0.1:9"
    ),
    **dict.fromkeys(["no_proxy", "NO_PROXY"], "127.0.0.1,localhost,::1"),
}
# Book-keeping that only a dashboard would show. On two cores it takes about 2% from the workers.
_UNWATCHED = {
    "RAY_enable_metrics_collection": "0",
    "RAY_enable_timeline": "0",
    "RAY_event_stats": "0",
    "RAY_task_events_report_interval_ms": "0",
}


_PROGRAM = "from hybridray.engines.ray_server import serve; serve()"
MOST_TEMPORARY = 8  # characters. We and Ray add up to 95 for a socket, and macOS allows 103


def connect(address: str | None, cpus: int, dashboard: bool) -> RayConnection:
    """Returns at once. Without an address, a private Ray starts to boot.

    Within reason it offers the CPUs that are asked for, so a laptop can rehearse a larger run.
    """
    if has_joined():
        return to_joined_ray()
    return RayProcess(address, min(cpus, max(8, 2 * local_cpus())), dashboard)


def to_joined_ray() -> RayConnection:
    if not is_client():
        return DirectConnection()
    from hybridray.engines.ray_client import ClientConnection

    return ClientConnection()


class RayProcess(RemoteConnection):
    """Each call waits until Ray is up."""

    def __init__(self, address: str | None, cpus: int, dashboard: bool) -> None:
        self._address, self._answered = address, False
        self._folder = short_temporary_folder()
        environment = {name: value for name, value in os.environ.items() if name != "RAY_ADDRESS"}
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        if address is None:
            environment |= PRIVATE | ({} if dashboard else _UNWATCHED)
            environment["RAY_TMPDIR"] = str(self._folder)
        with (self._folder / "ray.log").open("wb") as log:
            self._process: Any = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM],
                env=environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                **APART,
            )
        self._send((address, cpus, dashboard, str(self._folder)))

    def close(self) -> None:
        if self._address and self._answered:  # leaving in good order frees a cluster's CPUs sooner
            with suppress(OSError, subprocess.TimeoutExpired):
                self._process.stdin.close()
                self._process.wait(0.4)
        end_family(self._process.pid)
        self._process.wait()
        for pipe in self._process.stdin, self._process.stdout:
            with suppress(OSError):
                pipe.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def exchange(self, request: bytes) -> bytes:
        self._send(request)
        try:
            answer = pickle.load(self._process.stdout)
        except (EOFError, pickle.UnpicklingError):
            raise self._death() from None
        self._answered = True
        return answer

    def _send(self, message: Any) -> None:
        with suppress(OSError):  # a broken pipe, which the missing answer will show
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()

    def _death(self) -> Exception:
        if self._address and not self._answered:
            return cannot_join(self._address)
        log = self._folder / "ray.log"
        tail = log.read_text("utf-8", "replace")[-2000:] if log.exists() else ""
        return RayLost(f"Ray ended unexpectedly.\n{tail}")


def short_temporary_folder() -> Path:
    usual = tempfile.gettempdir()
    fits = len(usual) <= MOST_TEMPORARY or os.name == "nt" or not os.access("/tmp", os.W_OK)
    return Path(tempfile.mkdtemp(prefix="hr", dir=usual if fits else "/tmp"))
