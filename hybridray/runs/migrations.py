"""Format versions, and the steps that bring a stored checkpoint up to date."""

from typing import Any

from hybridray.problems.core.errors import InputError

# A change to the stored fields needs a new version, and a step here. A change to a problem's
# branching, genes or cost units needs a new `Prover.version` instead.
FORMAT_VERSION = 3


def check_version(document: Any) -> None:
    version = document["format_version"]
    if version > FORMAT_VERSION:
        raise InputError(
            f"written by a newer hybridray (format version {version}; this one reads up to "
            f"{FORMAT_VERSION}). Upgrade to open it"
        )


def migrated(state: dict[str, Any], version: int) -> dict[str, Any]:
    """A checkpoint's state, in today's format."""
    for step in [_from_1, _from_2][version - 1 :]:
        state = step(state)
    return state


def _from_1(state: dict[str, Any]) -> dict[str, Any]:
    """Each problem had one tree, with no name or fingerprint; and its data identified it."""
    tree = {"name": "", "version": 1, "reference": 0, "fingerprint": None}
    proof = state["proof"] and state["proof"] | {"tree": tree}
    return state | {"proof": proof, "identity": state["fingerprint"]}


def _from_2(state: dict[str, Any]) -> dict[str, Any]:
    """A run kept only its best solution."""
    settings = state["settings"] | {"keep": 1}
    return state | {"settings": settings, "others": [], "keep": 1, "is_exhaustive": False}
