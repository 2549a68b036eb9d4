import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark instances."""
    if "HYBRIDRAY_DATA" not in os.environ:
        pytest.skip("set HYBRIDRAY_DATA to the folder of benchmark instances")
    return Path(os.environ["HYBRIDRAY_DATA"])
