"""The checkpoint, and its form as JSON."""

import hashlib
import json
import math
from typing import Any, NamedTuple

import numpy as np

from hybridray.actors.messages.incumbent import Incumbent
from hybridray.actors.messages.message import Bulk
from hybridray.actors.messages.shared_state import Pool, SharedState
from hybridray.actors.roles.coordinator import Proof, Snapshot
from hybridray.problems.core.components import Candidate
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.units import Cost
from hybridray.runs.migrations import FORMAT_VERSION, check_version, migrated
from hybridray.runs.result import Event
from hybridray.search.intervals import Interval
from hybridray.search.tree_identity import TreeIdentity


class Checkpoint(NamedTuple):
    problem: str
    fingerprint: str
    identity: str | None
    settings: dict[str, Any]  # what a resume keeps, unless it is told otherwise
    snapshot: Snapshot
    totals: dict[str, float]  # over all calls so far
    events: list[Event]
    version: int = FORMAT_VERSION  # that it was stored in


def dumps(checkpoint: Checkpoint) -> str:
    shared, proof = checkpoint.snapshot
    assert shared.incumbent is not None
    state = {
        "problem": checkpoint.problem,
        "fingerprint": checkpoint.fingerprint,
        "identity": checkpoint.identity,
        "settings": checkpoint.settings,
        "totals": checkpoint.totals,
        "trace": checkpoint.events,
        "best": _plain(shared.incumbent.candidate),
        "found_by": shared.incumbent.found_by,
        "others": list(map(_plain, shared.incumbent.others)),
        "keep": shared.incumbent.keep,
        "is_exhaustive": shared.incumbent.is_exhaustive,
        "bound": _finite(shared.bound),
        "pools": {name: list(map(_plain, shared.pool(name))) for name in shared.pools},
        "notes": shared.notes,
        "proof": proof
        and {
            "size": hex(proof.size),
            "reference": proof.reference,
            "tree": proof.tree and proof.tree._asdict(),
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
        state = migrated(state, document["format_version"])
    except InputError:
        raise
    except (ValueError, KeyError, TypeError):
        raise InputError("damaged: it is not the JSON of a checkpoint") from None
    listed = tuple(map(_candidate, state["others"])), state["keep"], state["is_exhaustive"]
    shared = SharedState(
        Incumbent(_candidate(state["best"]), state["found_by"], *listed),
        _bound(state["bound"]),
        pools={
            name: Bulk(Pool.of(list(map(_candidate, pool))))
            for name, pool in state["pools"].items()
        },
        notes=state["notes"],
    )
    if proof := state["proof"]:
        intervals = [Interval(int(a, 16), int(b, 16), _bound(c)) for a, b, c in proof["intervals"]]
        tree = proof["tree"] and TreeIdentity(**proof["tree"])
        proof = Proof(int(proof["size"], 16), intervals, proof["reference"], tree)
    return Checkpoint(
        state["problem"],
        state["fingerprint"],
        state["identity"],
        state["settings"],
        Snapshot(shared, proof),
        state["totals"],
        [Event(*row) for row in state["trace"]],
        document["format_version"],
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
