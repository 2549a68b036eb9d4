"""The shape of the code. Imports within functions, and those for type checkers, count too."""

import ast
import re
from graphlib import TopologicalSorter

import pytest
from programs import ROOT

# Each may import those before it.
LAYERS = [
    "checker",
    "problems",
    "search",
    "actors",
    "methods",
    "runs",
    "engines",
    "certifying",
    "solving",
    "analysis",
    "cli",
]
SHARED = {
    "assigning",
    "core",
    "kernels",
    "permutation",
    "reading",
    "states",
    "__init__.py",
    "__pycache__",
}
PROBLEMS = {path.name for path in (ROOT / "problems").iterdir()} - SHARED
SOURCES = {
    ".".join(
        ["hybridray"] * (top != "hybridray") + [*path.relative_to(ROOT).with_suffix("").parts]
    ).removesuffix(".__init__"): ast.parse(path.read_text())
    for top in ("hybridray", "actors", "problems")
    for path in (ROOT / top).rglob("*.py")
}


def imports(module):
    for node in ast.walk(SOURCES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            within = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in SOURCES else node.module for name in within)


def test_there_are_no_import_circles():
    assert len(list(TopologicalSorter({m: set(imports(m)) for m in SOURCES}).static_order())) > 100


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_run_one_way(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    modules = [module for module in SOURCES if module.split(".")[1:2] == [layer]]
    assert modules
    for module in modules:
        for top, *rest in (name.split(".") for name in imports(module)):
            assert top != "ray" or layer in ("actors", "engines", "analysis"), module
            assert top != "hybridray" or (rest and rest[0] in allowed), (module, rest)


def test_shared_code_names_no_concrete_problem():
    """Only the list of public names does, and the checker, which stands apart."""
    for module, tree in SOURCES.items():
        if module != "hybridray" and not {"checker", *PROBLEMS} & set(module.split(".")):
            texts = [node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)]
            for name in [*imports(module), *filter(re.compile(r"[\w.:]+$").match, map(str, texts))]:
                assert not PROBLEMS & set(re.split("[.:]", name)), (module, name)


@pytest.mark.parametrize(
    ("private", "homes"),
    [
        (r"\bray\._|_spill_on|_temp_dir", {"hybridray.actors.hosting.ray_internals"}),
        (
            r"\bnumba\.core\b|\b_nrt\b",
            {"jit", "cache", "compiling", "foreign", "instruction_sets", "pieces", "simd"},
        ),
    ],
)
def test_private_parts_of_ray_and_numba_stay_in_their_modules(private, homes):
    users = {module for module, tree in SOURCES.items() if re.search(private, ast.unparse(tree))}
    assert users
    folders = r"^hybridray\.(problems\.kernels|checker)\."
    assert {re.sub(folders, "", module) for module in users} <= homes
