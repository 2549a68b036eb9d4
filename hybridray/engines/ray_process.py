"""The pilot: a child process that starts or joins Ray on the caller's behalf.

So Ray's settings stay out of the caller's environment, its chatter goes to a log, Ctrl-C does not
reach it, and a boot that is no longer needed ends at once.
"""

import os
import pickle
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import cloudpickle
import psutil

from hybridray.engines.connection import DirectConnection
from hybridray.problems.core.errors import InputError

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


class RayProcess:
    """A `RayConnection`. Each call waits until Ray is up."""

    def __init__(self, address: str | None, cpus: int, dashboard: bool) -> None:
        self._private = address is None
        # Ray keeps sockets in this folder, and the path of a socket has to be short.
        short = tempfile.gettempdir() if len(tempfile.gettempdir()) < 20 else "/tmp"
        self._folder = Path(tempfile.mkdtemp(prefix="hr-", dir=short))
        ours, theirs = socket.socketpair()
        program = f"import sys; sys.path[:] = {sys.path!r}; import {__name__} as p; p.serve()"
        search_path = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}  # for actors
        settings = PRIVATE | search_path | ({} if dashboard else _UNWATCHED)
        with theirs, (self._folder / "pilot.log").open("w") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-c", program, str(theirs.fileno()), self._folder],
                env=os.environ | (settings if self._private else {}),
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )
        self._line = Connection(ours.detach())
        self._line.send((address, cpus, dashboard))

    def call(self, name: str, *arguments: Any) -> Any:
        return self._request(None, "call", name, *arguments)

    def create(self, name: str, *arguments: Any) -> Any:
        return _StandIn(self, self._request(None, "create", name, *arguments))

    def close(self) -> None:
        assert self._process.stdin is not None
        self._process.stdin.close()
        if not self._private:  # leaving a shared cluster in good order frees its CPUs sooner
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(0.4)
        _end_session(self._process.pid)
        self._process.wait()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _request(self, target: int | None, method: str, *arguments: Any) -> Any:
        try:
            with suppress(BrokenPipeError):  # a pilot that failed has left its reason to be read
                self._line.send_bytes(cloudpickle.dumps((target, method, arguments)))
            result, error = pickle.loads(self._line.recv_bytes())
        except (EOFError, ConnectionError):
            log = self._folder / "pilot.log"
            tail = log.read_text(errors="replace")[-2000:] if log.exists() else ""
            raise RuntimeError(f"Ray ended unexpectedly.\n{tail}") from None
        if error:
            raise error
        return result


class _StandIn:
    """Passes method calls on to an object in the pilot."""

    def __init__(self, pilot: RayProcess, target: int) -> None:
        self._request = partial(pilot._request, target)

    def __getattr__(self, method: str) -> Any:
        return partial(self._request, method)


def serve() -> None:
    """The pilot's own program."""
    line, folder = Connection(int(sys.argv[1])), sys.argv[2]
    os.set_inheritable(line.fileno(), False)
    address, cpus, dashboard = line.recv()
    connection = DirectConnection()
    threading.Thread(target=_leave_with_parent, args=(connection, folder), daemon=True).start()
    failure = _start_ray(address, cpus, dashboard, folder)
    answer: tuple[Any, Exception | None]
    while True:
        request = line.recv_bytes()
        try:
            if failure:
                raise failure
            target, method, arguments = pickle.loads(request)
            result = getattr(connection if target is None else connection.objects[target], method)(
                *arguments
            )
            answer = len(connection.objects) - 1 if method == "create" else result, None
        except Exception as error:
            answer = None, error
        line.send_bytes(cloudpickle.dumps(answer))


def _start_ray(address: str | None, cpus: int, dashboard: bool, folder: str) -> Exception | None:
    import ray

    try:
        if address:
            ray.init(address, log_to_driver=False)
        else:
            ray.init(
                "local",
                num_cpus=cpus,
                num_gpus=0,
                include_dashboard=dashboard,
                log_to_driver=False,
                _temp_dir=folder,
            )
    except Exception as error:
        if address:
            return InputError(f"cannot join the Ray at {address}: {error}")
        return RuntimeError(f"Ray did not start ({error}). The local engine needs no Ray.")
    return None


def _leave_with_parent(connection: DirectConnection, folder: str) -> None:
    """The parent holds the other end of standard input, so this notices even a SIGKILL."""
    os.read(0, 1)
    threading.Timer(0.3, _leave, [folder]).start()
    with suppress(Exception):
        connection.close()
        sys.modules["ray"].shutdown()
    _leave(folder)


def _leave(folder: str) -> None:
    _end_session(os.getpid())
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def _end_session(leader: int) -> None:
    """Kills what the pilot started, and the pilot unless that is the caller."""
    deadline = time.monotonic() + 2
    while (processes := _session(leader)) and time.monotonic() < deadline:
        for process in processes:
            with suppress(psutil.Error):
                process.kill()
        time.sleep(0.01)


def _session(leader: int) -> list[psutil.Process]:
    members = set()
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):
            if os.getsid(pid) == leader:
                members |= {psutil.Process(pid)}
    with suppress(psutil.Error):
        members |= set(psutil.Process(leader).children(recursive=True))
    alive = []
    for process in members:
        with suppress(psutil.Error):
            if process.pid != os.getpid() and process.status() != psutil.STATUS_ZOMBIE:
                alive.append(process)
    return alive
