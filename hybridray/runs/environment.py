"""The software and hardware of a run, as recorded beside its result."""

import platform
import re
from importlib import metadata
from pathlib import Path
from typing import Any

from hybridray.runs.cpus import local_cpus


def environment() -> dict[str, Any]:
    versions = {f"{name}_version": version(name) for name in ("hybridray", "numba", "ray")}
    machine = {"platform": platform.platform(), "cpu": _cpu(), "cpus": local_cpus()}
    return versions | {"python_version": platform.python_version()} | machine


def version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "unknown"


def _cpu() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return found[1] if found else platform.processor() or platform.machine()
