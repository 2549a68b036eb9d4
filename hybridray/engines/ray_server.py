"""The program of the child process in `ray_process`."""

import os
import pickle
import shutil
import signal
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import BinaryIO

from hybridray.engines.connection import RayConnection, refusal
from hybridray.engines.engine import RayLost
from hybridray.engines.process_family import end_family
from hybridray.engines.ray_process import to_joined_ray
from hybridray.engines.refusals import cannot_join, other_versions
from hybridray.runs.environment import version

# Ray itself tries for many minutes on a machine that is none of the cluster's. By `ray://` it
# gives up after about 30 s, and may need that long to start a driver on the head.
JOIN_SECONDS, CLIENT_SECONDS = 25, 90


def serve() -> None:
    source, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what Ray prints goes to the log
    address, cpus, dashboard, folder = pickle.load(source)
    requests = SimpleQueue[bytes]()
    opened: list[RayConnection] = []
    threading.Thread(target=_listen, args=(source, requests, opened, folder), daemon=True).start()
    failure = _join(address) if address else _start(cpus, dashboard)
    # A scheduler signals every process of a job. This one stays, for the last snapshot.
    signal.signal(signal.SIGTERM, lambda *_: None)
    while True:
        request = requests.get()
        try:
            if failure:
                raise failure
            if not opened:
                opened.append(to_joined_ray())
            answer = opened[0].exchange(request)
        except Exception as error:
            answer = refusal(error)
        pickle.dump(answer, answers)
        answers.flush()


def _start(cpus: int, dashboard: bool) -> Exception | None:
    import ray

    try:
        ray.init(
            "local", num_cpus=cpus, num_gpus=0, include_dashboard=dashboard, log_to_driver=False
        )
    except Exception as error:
        return RayLost(f"Ray did not start ({error}). The local engine needs no Ray.")
    return None


def _join(address: str, attempts: int = 3) -> Exception | None:
    """The head forks a server for each `ray://` client, and now and then gRPC crashes in that."""
    import ray

    from hybridray.actors.hosting.ray_internals import cluster_versions

    giving_up = threading.Timer(CLIENT_SECONDS if "://" in address else JOIN_SECONDS, os._exit, [1])
    giving_up.start()
    try:
        theirs = None if "://" in address else cluster_versions(address)
        if theirs and theirs[0] != version("ray"):
            return other_versions(address, *theirs)
        ray.init(address, log_to_driver=False)
    except Exception as error:
        if attempts == 1 or "Starting Ray client server failed" not in str(error):
            return cannot_join(address, error)
    else:
        return None
    finally:
        giving_up.cancel()
    ray.shutdown()
    return _join(address, attempts - 1)


def _listen(
    source: BinaryIO, requests: SimpleQueue[bytes], opened: list[RayConnection], folder: str
) -> None:
    """The parent holds the other end of the pipe, so this notices even a SIGKILL of the parent."""
    with suppress(EOFError, pickle.UnpicklingError, OSError):
        while True:
            requests.put(pickle.load(source))
    threading.Timer(0.3, _leave, [folder]).start()
    with suppress(Exception):
        opened[0].close()
        sys.modules["ray"].shutdown()
    _leave(folder)


def _leave(folder: str) -> None:
    end_family(os.getpid())
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)
