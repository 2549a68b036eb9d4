"""The checkpoint, and its form as JSON."""

import hashlib
import json
import math
from typing import Any, NamedTuple

import numpy as np

from hybridray.actors.context import Incumbent, SharedState
from hybridray.actors.coordinator import Proof, Snapshot
from hybridray.problems.core.components import Candidate
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.units import Cost
from hybridray.runs.result import Event
from hybridray.search.intervals import Interval

# An interval means something only in the tree that it was cut from. So a change to how any problem
# branches, or to its genes or cost units, needs a new version as much as a change to the fields.
FORMAT_VERSION = 1


class Checkpoint(NamedTuple):
    problem: str
    fingerprint: str
    settings: dict[str, Any]  # what a resume keeps, unless it is told otherwise
    snapshot: Snapshot
    totals: dict[str, float]  # over all calls so far
    events: list[Event]


def check_version(document: Any) -> None:
    version = document["format_version"]
    if version > FORMAT_VERSION:
        raise InputError(
            f"written by a newer hybridray (format version {version}; this one reads up to "
            f"{FORMAT_VERSION}). Upgrade to open it"
        )


def dumps(checkpoint: Checkpoint) -> str:
    shared, proof = checkpoint.snapshot
    assert shared.incumbent is not None
    state = {
        "problem": checkpoint.problem,
        "fingerprint": checkpoint.fingerprint,
        "settings": checkpoint.settings,
        "totals": checkpoint.totals,
        "trace": checkpoint.events,
        "best": _plain(shared.incumbent.candidate),
        "found_by": shared.incumbent.found_by,
        "bound": _finite(shared.bound),
        "pools": {name: list(map(_plain, pool)) for name, pool in shared.pools.items()},
        "notes": shared.notes,
        "proof": proof
        and {
            "size": hex(proof.size),
            "reference": proof.reference,
            "intervals": [[hex(a), hex(b), _finite(bound)] for a, b, bound in proof.intervals],
        },
    }
    return json.dumps({"format_version": FORMAT_VERSION, "sha256": _digest(state), "state": state})


def loads(text: bytes) -> Checkpoint:
    try:
        document = json.loads(text)
        check_version(document)
        state = document["state"]
        if _digest(state) != document["sha256"]:
            raise InputError("damaged: its checksum does not match")
    except InputError:
        raise
    except (ValueError, KeyError, TypeError):
        raise InputError("damaged: it is not the JSON of a checkpoint") from None
    shared = SharedState(
        Incumbent(_candidate(state["best"]), state["found_by"]),
        _bound(state["bound"]),
        pools={name: list(map(_candidate, pool)) for name, pool in state["pools"].items()},
        notes=state["notes"],
    )
    if proof := state["proof"]:
        intervals = [Interval(int(a, 16), int(b, 16), _bound(c)) for a, b, c in proof["intervals"]]
        proof = Proof(int(proof["size"], 16), intervals, proof["reference"])
    return Checkpoint(
        state["problem"],
        state["fingerprint"],
        state["settings"],
        Snapshot(shared, proof),
        state["totals"],
        [Event(*row) for row in state["trace"]],
    )


def _digest(state: Any) -> str:
    return hashlib.sha256(json.dumps(state, sort_keys=True).encode()).hexdigest()


def _plain(candidate: Candidate) -> list[Any]:
    return [candidate.cost, candidate.genes.tolist()]


def _candidate(plain: list[Any]) -> Candidate:
    return Candidate(plain[0], np.array(plain[1], np.int32))


def _finite(bound: Cost) -> Cost | None:
    return bound if math.isfinite(bound) else None


def _bound(plain: Cost | None) -> Cost:
    return -math.inf if plain is None else plain
