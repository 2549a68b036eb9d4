"""Ends a process that we started, with all that it started in turn."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from typing import Any

import psutil

# Starts a process that Ctrl-C does not reach, as the run still needs it for its last snapshot.
APART: dict[str, Any] = {"start_new_session": True}
if sys.platform == "win32":
    APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}


def end_family(leader: int) -> None:
    """Kills the leader's session and descendants, and the leader unless that is the caller."""
    deadline = time.monotonic() + 2
    while (processes := _family(leader)) and time.monotonic() < deadline:
        for process in processes:
            with suppress(psutil.Error):
                process.kill()
        time.sleep(0.01)


def _family(leader: int) -> list[psutil.Process]:
    members = set()
    for pid in psutil.pids() if hasattr(os, "getsid") else ():
        with suppress(OSError, psutil.Error):
            if os.getsid(pid) == leader:
                members |= {psutil.Process(pid)}
    with suppress(psutil.Error):
        members |= {psutil.Process(leader), *psutil.Process(leader).children(recursive=True)}
    alive = []
    for process in members:
        with suppress(psutil.Error):
            if process.pid != os.getpid() and process.status() != psutil.STATUS_ZOMBIE:
                alive.append(process)
    return alive
