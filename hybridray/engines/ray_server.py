"""The program of the child process in `ray_process`."""

import os
import pickle
import shutil
import signal
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, BinaryIO

import cloudpickle

from hybridray.engines.address import FROM_OUTSIDE
from hybridray.engines.connection import DirectConnection
from hybridray.engines.engine import RayLost
from hybridray.engines.process_family import end_family
from hybridray.problems.core.errors import InputError


def serve() -> None:
    source, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what Ray prints goes to the log
    address, cpus, dashboard, folder = pickle.loads(pickle.load(source))
    connection, requests = DirectConnection(), SimpleQueue[bytes]()
    arguments = source, requests, connection, folder
    threading.Thread(target=_listen, args=arguments, daemon=True).start()
    failure = _start_ray(address, cpus, dashboard, folder)
    # A scheduler signals every process of a job. This one stays, for the last snapshot.
    signal.signal(signal.SIGTERM, lambda *_: None)
    while True:
        request = requests.get()
        answers.write(
            cloudpickle.dumps((None, failure) if failure else _answer(connection, request))
        )
        answers.flush()


def _answer(connection: DirectConnection, request: bytes) -> tuple[Any, Exception | None]:
    try:
        target, method, arguments = pickle.loads(request)
        receiver = connection if target is None else connection.objects[target]
        result = getattr(receiver, method)(*arguments)
    except Exception as error:
        return None, error
    return len(connection.objects) - 1 if method == "create" else result, None


def _start_ray(address: str | None, cpus: int, dashboard: bool, folder: str) -> Exception | None:
    import ray

    from hybridray.actors.ray_internals import start_private

    try:
        if address:
            ray.init(address, log_to_driver=False)
        else:
            start_private(cpus, dashboard, folder)
    except Exception as error:
        if address:
            cause = str(error).strip().rpartition("\n")[2]  # a client's error holds a traceback
            return InputError(f"cannot join the Ray at {address} ({cause}). {FROM_OUTSIDE}")
        return RayLost(f"Ray did not start ({error}). The local engine needs no Ray.")
    return None


def _listen(
    source: BinaryIO, requests: SimpleQueue[bytes], connection: DirectConnection, folder: str
) -> None:
    """The parent holds the other end of the pipe, so this notices even a SIGKILL of the parent."""
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            requests.put(pickle.load(source))
    threading.Timer(0.3, _leave, [folder]).start()
    with suppress(Exception):
        connection.close()
        sys.modules["ray"].shutdown()
    _leave(folder)


def _leave(folder: str) -> None:
    end_family(os.getpid())
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)
