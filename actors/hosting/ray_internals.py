"""Every use of Ray's private parts, and what is done on a release that lacks them."""

import json
from contextlib import suppress
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy


def set_process_title(title: str) -> None:
    """Without it, the dashboard shows an actor's class in place of its state."""
    with suppress(AttributeError, TypeError):
        ray._raylet.setproctitle(title)


def dashboard_address() -> str | None:
    """Empty if there is no dashboard, and None if that cannot be told."""
    with suppress(AttributeError, TypeError):
        return ray._private.worker.get_dashboard_url() or ""
    return None


def cluster_versions(address: str) -> tuple[str, str] | None:
    """Its Ray and Python. Without them, joining another release may hang instead of failing."""
    with suppress(Exception):
        stored = ray._raylet.GcsClient(address).internal_kv_get(b"CLUSTER_METADATA", b"cluster", 5)
        return json.loads(stored)["ray_version"], json.loads(stored)["python_version"]
    return None


def preferably_on(node: str, cpus: int) -> Any:
    """A scheduling strategy that goes elsewhere if the node is full, and not only if it is gone.

    Without it, an actor that needs a CPU goes wherever Ray likes.
    """
    if not cpus:
        return NodeAffinitySchedulingStrategy(node, soft=True)
    with suppress(TypeError):
        return NodeAffinitySchedulingStrategy(node, soft=True, _spill_on_unavailable=True)
    return "DEFAULT"
