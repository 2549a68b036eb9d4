"""The methods by name. Each is imported only when it is used."""

from importlib import import_module
from typing import NamedTuple

from hybridray.methods.method import Method
from hybridray.problems.errors import InputError, unknown


class Entry(NamedTuple):
    summary: str
    homes: dict[str, str]  # for each problem that it solves: "module.NAME" under methods/


def _entry(summary: str, home: str, *kinds: str) -> Entry:
    return Entry(summary, dict.fromkeys(kinds, home))


_ASSIGNMENT = ("qap", "q3ap", "custom")
_OTHERS = ("knapsack", "supersequence", "flowshop")
_BEAMS, _ALL = (*_OTHERS, "custom"), (*_ASSIGNMENT, *_OTHERS)

METHODS = {
    "auto": Entry(
        "the strongest mix, with a prover where a proof is in reach",
        dict.fromkeys(_ASSIGNMENT, "auto_assignment.AUTO")
        | {kind: f"auto_{kind}.AUTO" for kind in _OTHERS},
    ),
    "pareots": _entry("tabu and extremal explorers in teams", "pareots.PAREOTS", *_ASSIGNMENT),
    "rots": _entry("robust tabu search in teams", "pareots.ROTS", *_ASSIGNMENT),
    "eo": _entry("extremal optimisation in teams", "pareots.EO", *_ASSIGNMENT),
    "bb": _entry("branch and bound", "bb.BB", *_ALL),
    "ga-bb": _entry("genetic and B&B islands in couples", "ga_bb.GA_BB", *_ASSIGNMENT, "flowshop"),
    "bb-clm": _entry(
        "B&B with complete local search", "bb_clm.BB_CLM", "flowshop", "qap", "custom"
    ),
    "ma-beam": _entry("memetic algorithm and beam search by turns", "ma_beam.MA_BEAM", *_BEAMS),
    "ma": _entry("memetic algorithm", "ma_beam.MA", *_BEAMS),
    "beam": _entry("beam search", "ma_beam.BEAM", *_BEAMS),
    "ig": _entry("iterated greedy in teams", "ig.IG", "flowshop"),
    "mm": _entry("Majority Merge", "merges.MM", "supersequence"),
    "wmm": _entry("Weighted Majority Merge", "merges.WMM", "supersequence"),
    "al": _entry("Alphabet-Leftmost", "merges.AL", "supersequence"),
}


def find_method(name: str, kind: str) -> Method:
    suitable = [each for each, entry in METHODS.items() if kind in entry.homes]
    if not isinstance(name, str) or name not in METHODS:
        raise unknown("method", name, suitable)
    if name not in suitable:
        raise InputError(f"{name} does not solve {kind}. Valid: {', '.join(suitable)}")
    module, attribute = METHODS[name].homes[kind].split(".")
    return getattr(import_module(f"hybridray.methods.{module}"), attribute)
