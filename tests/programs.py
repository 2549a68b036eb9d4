"""Runs hybridray as a user would, in a process of its own."""

import os
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import psutil
import yaml
from clusters.hosts import wait_until

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "hybridray"]


def start(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, **options)


def python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@contextmanager
def ray_start(port, client_port, *options, **variables):
    """A head as `ray start` makes it. It is ended by process ids, and never by `ray stop`."""
    command = [sys.executable, "-m", "ray.scripts.scripts", "start", "--head", "--block", *options]
    command += [f"--port={port}", f"--ray-client-server-port={client_port}"]
    command += ["--include-dashboard=false", "--dashboard-agent-listen-port=0"]
    command += ["--min-worker-port=0", "--max-worker-port=0"]
    note = Path(os.environ["RAY_TMPDIR"], "ray", "ray_current_cluster")
    note.unlink(missing_ok=True)
    variables["GRPC_ENABLE_FORK_SUPPORT"] = "0"  # as in cluster.yaml
    head = subprocess.Popen(command, env=os.environ | variables)
    try:
        wait_until(note.exists)
        yield
    finally:
        for process in [psutil.Process(head.pid), *psutil.Process(head.pid).children(True)]:
            with suppress(psutil.Error):
                process.kill()
        head.wait()
        note.unlink(missing_ok=True)


def copy_of_checkout(folder):
    """As git makes it on Windows: each link is a plain file that holds the link's target."""
    folder.mkdir()
    for name in "hybridray", "actors", "problems", "examples", "experiments":
        shutil.copytree(ROOT / name, folder / name, True, shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "README.md", "cluster.yaml", ".gitignore":
        shutil.copy(ROOT / name, folder)
    for link in [each for each in folder.rglob("*") if each.is_symlink()]:
        target = str(link.readlink())
        link.unlink()
        link.write_text(target)
    return folder


def shipped_cluster():
    """cluster.yaml, with the step that the docs ask of a launcher older than `auth_mode`."""
    config = yaml.safe_load((ROOT / "cluster.yaml").read_text())
    if "auth_mode" not in files("ray.autoscaler").joinpath("ray-schema.json").read_text():
        del config["auth_mode"]
        config["setup_commands"][-1] += f" ray=={version('ray')}"
    return config
