"""The methods by name."""

from hybridray.methods import auto, bb, bb_clm, ga_bb, ig, ma_beam, pareots
from hybridray.methods.greedy import greedy
from hybridray.methods.method import Method
from hybridray.methods.over_states import OVER_STATES
from hybridray.problems.core.errors import InputError, unknown
from hybridray.problems.core.model import Model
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
    model = problem.model_type()
    return [name for name, method in _for(model).items() if method.needs(model)]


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
    return _for(problem.model_type())[name]


def _for(model: type[Model]) -> dict[str, Method]:
    return OVER_STATES if model.is_given_by_states else METHODS
