"""Every use of Ray's private parts. pyproject.toml bounds Ray's version for their sake."""

from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy


def set_process_title(title: str) -> None:
    ray._raylet.setproctitle(title)


def dashboard_address() -> str | None:
    return ray._private.worker.get_dashboard_url()


def preferably_on(node: str) -> Any:
    """A scheduling strategy that goes elsewhere if the node is full, and not only if it is gone."""
    return NodeAffinitySchedulingStrategy(node, soft=True, _spill_on_unavailable=True)


def start_private(cpus: int, dashboard: bool, folder: str) -> None:
    """Starts a Ray whose files and sockets are all in this folder."""
    ray.init(
        "local",
        num_cpus=cpus,
        num_gpus=0,
        include_dashboard=dashboard,
        log_to_driver=False,
        _temp_dir=folder,
    )
