import re
import shlex
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest
from programs import COMMAND, ROOT, copy_of_checkout, python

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


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "(?:python|console)")],
    ids=lambda page: page.name,
)
def test_the_examples_in_the_docs_run(page, tmp_path):
    """A page's Python blocks make one script, whose own assertions count. Then its commands run."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for decoy in "problems.py", "actors.py":
        (tmp_path / decoy).write_text("raise SystemExit('the user has a module of this name')")
    (tmp_path / "page.py").write_text("\n".join(blocks(page, "python")))
    python("page.py", cwd=tmp_path)
    for line in re.findall(r"^\$ hybridray (.*)", "".join(blocks(page, "console")), re.MULTILINE):
        done = subprocess.run(
            [*COMMAND, *shlex.split(line, True)], cwd=tmp_path, capture_output=True
        )
        assert done.returncode == 0, (line, done.stderr)


def test_the_docs_show_the_example_files_as_they_are():
    shown = blocks(ROOT / "docs" / "files.md", "csv")
    assert sorted(shown) == sorted(path.read_text() for path in (ROOT / "examples").glob("*.csv"))


@pytest.mark.slow
def test_the_qam_example_beats_repeating_one_mapping():
    gray, found = map(
        float, re.findall(r"bound ([\d.e-]+)", python(ROOT / "examples" / "qam16.py"))[:2]
    )
    assert found < gray / 2
