import os
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from hybridray.cli.app import main
from hybridray.engines.ray_process import PRIVATE, short_temporary_folder

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def pytest_configure(config):
    """Any Ray that a test starts stays on this machine, and no test finds a Ray of the user's.

    It is no fixture, as Ray reads some settings when a test module imports it.
    """
    folder, patch = short_temporary_folder(), pytest.MonkeyPatch()
    own = {"RAY_TMPDIR": str(folder), "RAY_AUTH_TOKEN": "for-tests", "MPLBACKEND": "agg"}
    own["RAY_worker_niceness"] = "0"  # or actors starve while another test computes
    for name, value in (PRIVATE | own).items():
        patch.setenv(name, value)
    patch.delenv("RAY_ADDRESS", raising=False)
    config.add_cleanup(patch.undo)
    config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark instances."""
    if "HYBRIDRAY_DATA" not in os.environ:
        pytest.skip("set HYBRIDRAY_DATA to the folder of benchmark instances")
    return Path(os.environ["HYBRIDRAY_DATA"])


@pytest.fixture(scope="module")
def joined_ray():
    """A Ray that this process has joined, as a user's program would."""
    import ray

    ray.init("local", num_cpus=3, include_dashboard=False, log_to_driver=False)
    yield ray
    ray.shutdown()


@pytest.fixture
def run(capsys, monkeypatch):
    """Runs the command in this process, and gives its exit status, output and errors."""
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("logging.Logger.addHandler", lambda *_: None)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["hybridray", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run
