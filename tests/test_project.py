import re
import zipfile
from pathlib import Path

import pytest
from programs import ROOT, copy_of_checkout, python

from hybridray.problems.qap.heuristics.swaps import rebuild


def test_kernels_are_cached_outside_the_package():
    assert not Path(rebuild.stats.cache_path).resolve().is_relative_to(ROOT / "problems")


@pytest.mark.slow
def test_a_checkout_without_links_runs_and_builds_a_whole_wheel(tmp_path):
    checkout = copy_of_checkout(tmp_path / "checkout")
    where = "from hybridray.actors import role; print(role.__file__)"
    assert str(checkout / "actors") in python("-c", where, cwd=checkout)
    python("-c", "from setuptools import build_meta; build_meta.build_wheel('..')", cwd=checkout)
    with zipfile.ZipFile(*tmp_path.glob("*.whl")) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    expected = {
        ("" if top == "hybridray" else "hybridray/") + path.relative_to(checkout).as_posix()
        for top in ("hybridray", "actors", "problems")
        for path in (checkout / top).rglob("*.*")
        if path.suffix != ".pyc"
    }
    assert packed == expected


@pytest.mark.slow
def test_the_qam_example_beats_repeating_one_mapping():
    gray, found = map(
        float, re.findall(r"bound ([\d.e-]+)", python(ROOT / "examples" / "qam16.py"))[:2]
    )
    assert found < gray / 2
