"""The methods by name."""

from hybridray.methods import auto, bb, bb_clm, ga_bb, ig, ma_beam, pareots
from hybridray.methods.greedy import greedy
from hybridray.methods.method import Method
from hybridray.problems.core.errors import InputError, unknown
from hybridray.problems.core.problem import Problem

METHODS = {
    "auto": auto.AUTO,
    "pareots": pareots.PAREOTS,
    "rots": pareots.ROTS,
    "eo": pareots.EO,
    "bb": bb.BB,
    "ga-bb": ga_bb.GA_BB,
    "bb-clm": bb_clm.BB_CLM,
    "ma-beam": ma_beam.MA_BEAM,
    "ma": ma_beam.MA,
    "beam": ma_beam.BEAM,
    "ig": ig.IG,
    "mm": greedy("mm", "Majority Merge"),
    "wmm": greedy("wmm", "Weighted Majority Merge"),
    "al": greedy("al", "Alphabet-Leftmost"),
}


def methods_for(problem: Problem | type[Problem]) -> list[str]:
    """Those for which its model has the components."""
    return [name for name, method in METHODS.items() if method.needs(problem.model_type())]


def find_method(name: str, problem: Problem) -> Method:
    suitable = methods_for(problem)
    if not isinstance(name, str) or name not in METHODS:
        raise unknown("method", name, suitable)
    if not suitable:
        raise InputError(
            f"no method solves {problem.kind}: its model has no walk, beam, population or prover"
        )
    if name not in suitable:
        raise InputError(f"{name} does not solve {problem.kind}. Valid: {', '.join(suitable)}")
    return METHODS[name]
