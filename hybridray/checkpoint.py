"""The checkpoint, and its form as JSON."""

import hashlib
import json
import math
from typing import Any, NamedTuple

import numpy as np

from hybridray.actors.coordinator import Proof, Snapshot
from hybridray.actors.post import Find, Findings
from hybridray.problems.errors import InputError
from hybridray.problems.protocols import Candidate
from hybridray.problems.units import Cost
from hybridray.result import Event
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
    findings, proof = checkpoint.snapshot
    assert findings.find is not None
    state = {
        "problem": checkpoint.problem,
        "fingerprint": checkpoint.fingerprint,
        "settings": checkpoint.settings,
        "totals": checkpoint.totals,
        "trace": checkpoint.events,
        "best": _plain(findings.find.candidate),
        "found_by": findings.find.finder,
        "bound": _finite(findings.bound),
        "pools": {name: list(map(_plain, pool)) for name, pool in findings.pools.items()},
        "notes": findings.notes,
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
    findings = Findings(
        Find(_candidate(state["best"]), state["found_by"]),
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
        Snapshot(findings, proof),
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
