"""What the docs and the docstrings show is run, and must print what they say."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
from contextlib import nullcontext

import pytest
from programs import COMMAND, ROOT, free_port, python, ray_start

import hybridray as hr
from hybridray import extending

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
TABLES = sorted((ROOT / "examples").rglob("*.csv"))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def pattern(shown):
    """Times differ from run to run, and an ellipsis stands for any text."""
    return re.sub(r"[\d\\.]+\\ s\b", r"[\\d.]+ s", re.escape(shown)).replace("…", ".*")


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
    session = "".join(blocks(page, "console"))
    has_cluster = "--address auto" in session
    with ray_start(free_port(), free_port(), "--num-cpus=2") if has_cluster else nullcontext():
        for line, shown in re.findall(
            r"^\$ hybridray (.*)\n((?:[^$].*\n)*)", session, re.MULTILINE
        ):
            command, wide = [*COMMAND, *shlex.split(line, True)], os.environ | {"COLUMNS": "120"}
            done = subprocess.run(command, cwd=tmp_path, env=wide, capture_output=True, text=True)
            printed = done.stderr + done.stdout
            assert done.returncode == 2 * bool(re.search("^error: ", shown, re.M)), (line, printed)
            for each in shown.splitlines():
                assert re.search(f"^{pattern(each)}$", printed, re.M), (line, each, printed)
    for picture in re.findall(r"--export (\S+)", session):
        assert (tmp_path / picture).stat().st_size


def test_the_docs_show_the_example_files_as_they_are():
    shown = [block for page in PAGES for block in blocks(page, "csv")]
    short = [text for text in (path.read_text() for path in TABLES) if text.count("\n") < 20]
    assert set(short) <= set(shown)
    assert all(any(path.read_text().startswith(each) for path in TABLES) for each in shown)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths_lead_somewhere(page):
    text = page.read_text()
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        file = page.parent / target if target else page
        assert file.exists(), target
        titles = re.findall(r"^#+ (.*)", file.read_text(), re.M) if heading else []
        anchors = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
        assert not heading or heading in anchors, (target, heading)
    files = [path.as_posix() for path in ROOT.glob("[a-z]*/**/*.py")]
    for name in re.findall(r"`([\w/]+/\w+\.py)`", text):
        assert any(file.endswith(f"/{name}") for file in files), name


@pytest.mark.parametrize("name", hr.__all__)
def test_a_public_name_has_help_whose_examples_are_right(name):
    item, runner = getattr(hr, name), doctest.DocTestRunner()
    assert name in hr.__doc__
    assert not runner.run(doctest.DocTestParser().get_doctest(item.__doc__, {}, name, "", 0)).failed


def test_the_page_on_extending_names_all_that_the_module_offers():
    page = (ROOT / "docs" / "extending.md").read_text()
    assert [name for name in extending.__all__ if not re.search(rf"`{name}\b", page)] == []
