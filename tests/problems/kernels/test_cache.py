"""Compiling kernels and keeping them, each time in a new process."""

import collections
import os
from pathlib import Path

import numba
import pytest
from programs import python

from hybridray.problems.kernels.pieces import shortcut_works
from hybridray.problems.kernels.stamp import layout

pytestmark = pytest.mark.slow

KERNEL = """
import errno, os, sys
from hybridray.problems.kernels.jit import kernel

@kernel
def double(x):
    return 2 * x

def replace(source, target, replace=os.replace):
    if "full" in os.path.basename(os.environ["NUMBA_CACHE_DIR"]) and "spare" not in target:
        raise OSError(errno.ENOSPC, "No space left on device")
    replace(source, target)

os.replace = replace
print(double(21), double.stats.cache_hits.total())
"""


@pytest.mark.parametrize("cache", ["full", "/proc/read-only"])
def test_a_cache_that_cannot_be_written_gives_way_to_a_temporary_one(tmp_path_factory, cache):
    home, spare = tmp_path_factory.mktemp("home"), tmp_path_factory.mktemp("spare")
    (home / "script.py").write_text(KERNEL)
    places = {"NUMBA_CACHE_DIR": home / cache, "XDG_CACHE_HOME": home / cache, "TMPDIR": spare}
    outputs = [python(home / "script.py", env=os.environ | places).split() for _ in range(2)]
    assert outputs == [["42", "0"], ["42", "1"]]
    assert list(Path(spare).rglob("*.nbc"))


PACKAGE = {
    "own/__init__.py": "",
    "own/search/__init__.py": "",
    "own/search/entry.py": """
from hybridray.extending import kernel
from own.search.pieces.scaling import scaled
import elsewhere

@kernel
def entry(pair):
    return scaled(pair.first) + elsewhere.offset()
""",
    "own/search/pieces/scaling.py": """
from hybridray.extending import inline
from own.constants import FACTOR, TABLE

@inline
def scaled(x):
    return FACTOR * x + TABLE[1]
""",
    "own/constants.py": "import numpy\nFACTOR, TABLE = 2, numpy.array([0, 100])",
    "own/state.py": "import collections\nPair = collections.namedtuple('Pair', 'first second')",
    "elsewhere.py": "import numba\n@numba.njit\ndef offset():\n    return 1000",
    "script.py": """
from own.search.entry import entry
from own.state import Pair
print(entry(Pair(first=3, second=4)), entry.stats.cache_hits.total())
""",
}


@pytest.fixture
def package(tmp_path):
    """Runs an outside package's kernel, and gives its value and whether it came from the cache."""
    for name, text in PACKAGE.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)

    def run():
        variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return tuple(map(int, python("-B", tmp_path / "script.py", env=variables).split()))

    assert run() == (1106, False)
    return run


def test_a_kernel_is_compiled_again_when_anything_that_it_reads_changes(package, tmp_path):
    for name, old, new, value in [
        ("own/search/pieces/scaling.py", "x +", "x -", 906),
        ("own/constants.py", "= 2", "= 3", 909),
        ("own/constants.py", "100", "200", 809),
        ("elsewhere.py", "1000", "2000", 1809),
        ("own/state.py", "first second", "second first", 1809),
    ]:
        (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
        assert package() == (value, False), name
    assert package() == (1809, True)


def test_a_damaged_file_of_the_cache_is_replaced(package, tmp_path):
    for pattern, damage in [
        ("*.nbc", lambda whole: whole[:500]),
        ("*.nbc", lambda whole: whole[:500] + bytes(500) + whole[1000:]),
        ("*.nbi", lambda whole: b""),
        ("*.nbi", lambda whole: whole[:-20]),
    ]:
        (file,) = tmp_path.rglob(pattern)
        file.write_bytes(damage(file.read_bytes()))
        assert [package(), package()] == [(1106, False), (1106, True)], pattern


def test_an_old_kernel_under_a_new_index_is_not_run(package, tmp_path):
    """As a disk leaves it that fills between numba's two writes."""
    (file,) = tmp_path.rglob("*.nbc")
    old = file.read_bytes()
    (tmp_path / "elsewhere.py").write_text(PACKAGE["elsewhere.py"].replace("1000", "2000"))
    package()
    file.write_bytes(old)
    assert package() == (2106, False)


def test_a_signature_shows_the_order_of_nested_fields():
    def described(fields):
        return layout((numba.typeof(((collections.namedtuple("Pair", fields)(1, 2), 1.0),)),))

    assert described("a b") == described("a b") != described("b a")


def test_this_numba_has_the_private_parts_that_save_time():
    """If this fails on a later release, answers are still right, but start-up or speed suffers."""
    from hybridray.problems.kernels import jit

    assert shortcut_works()
    assert {"_nrt", "no_cfunc_wrapper", "pipeline_class"} <= jit._PIECE.keys()


LATER_RELEASES = {
    "gone": """
from numba.core import caching, codegen, cpu
hidden = [(caching, "IndexDataCacheFile"), (codegen, "JITCodeLibrary")]
hidden += [(cpu, "CPUTargetOptions")]
kept = [(module, name, vars(module).pop(name)) for module, name in hidden]
import hybridray.problems.kernels.jit
for module, name, part in kept:
    setattr(module, name, part)
""",
    "changed": """
from hybridray.problems.kernels import cache, pieces
def other_arguments(self):
    pass
cache.caching.IndexDataCacheFile.load = cache.caching.IndexDataCacheFile.save = other_arguments
pieces._Unbuilt.get_pointer_to_function = other_arguments
""",
}
PROOF = """
import hybridray as hr
result = hr.solve("ta014", "bb", workers=1, seed=0, iterations=10**7, params={"warm_up": 0})
print(result.status, result.objective, result.nodes)
"""


@pytest.mark.parametrize("release", LATER_RELEASES)
def test_a_numba_without_them_gives_the_same_proof(release, tmp_path):
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    proof = python("-c", LATER_RELEASES[release] + PROOF, env=variables)
    assert proof.startswith("optimal 1377")
    assert proof == python("-c", PROOF)
    assert not list(tmp_path.rglob("*.nbc"))
