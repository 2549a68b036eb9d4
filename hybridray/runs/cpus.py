"""How many CPUs this process may use."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def local_cpus() -> int:
    """By its affinity, its control groups' quotas, and the Ray task that it may be running."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, int(min(count or 1, task_cpus() or math.inf, *cgroup_quotas())))


def task_cpus() -> int:
    """Those that Ray has reserved for the task or actor that calls this; or 0 outside of one."""
    ray = sys.modules.get("ray")
    with suppress(AssertionError, AttributeError):  # which is how a driver or a client says no
        if ray and ray.is_initialized():
            return math.ceil(ray.get_runtime_context().get_assigned_resources().get("CPU", 0))
    return 0


def cgroup_quotas(root: Path = Path("/")) -> Iterator[float]:
    """In CPUs: of this process's control group and of each above it, in versions 1 and 2."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        files = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controllers else ["cpu.max"]
        own = Path(path.lstrip("/"))
        for group in own, *own.parents:  # a container may see only the last, as its own
            folder = root / "sys/fs/cgroup" / ("cpu" if controllers else "") / group
            with suppress(OSError, ValueError):  # no such group, or "max"
                text = " ".join((folder / name).read_text() for name in files)
                quota, period = map(int, text.split())
                if quota > 0:
                    yield quota / period
