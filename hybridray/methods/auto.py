"""What `auto` is for every problem: workers that each divide their time among several roles."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from hybridray.actors.beamer import Beamer, Beaming
from hybridray.actors.portfolio import Portfolio
from hybridray.actors.post import Post
from hybridray.actors.role import Role, Seat
from hybridray.methods.parameters import parameter

Mix = Sequence[tuple[Callable[[Post], Role], float]]  # heuristics, with their weights


@dataclass(frozen=True)
class Params:
    prove: bool = parameter(True, "let a prover take part, where a proof may be in reach")


def widening_beam(guide: str = "strong") -> Callable[[Post], Role]:
    return partial(Beamer, beaming=Beaming(guide, width=4, widen=True, megabytes=200))


def portfolio_seats(mixes: Sequence[Mix], head_start: int | None) -> list[Seat]:
    """A worker for each mix. Provers join after `head_start` slices, or never for None."""
    return [
        Seat(f"worker-{number}", partial(Portfolio, heuristics=mix, head_start=head_start))
        for number, mix in enumerate(mixes)
    ]
