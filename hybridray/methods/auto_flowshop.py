"""`auto` for the flow shop: widening beams, iterated greedy and the prover."""

from functools import partial

from hybridray.actors.polisher import Polisher
from hybridray.actors.role import Seat
from hybridray.methods.auto import Mix, Params, portfolio_seats, widening_beam
from hybridray.methods.method import Method
from hybridray.problems.protocols import Model


def crew(model: Model, params: Params, workers: int) -> list[Seat]:
    settings = {"removed": 2, "temperature": 0.7, "thorough": True}
    greedy = partial(Polisher, walk="ig", settings=settings)
    beams = [(widening_beam(guide), 1.0) for guide in ("strong", "bound", "idle")]
    mixes: list[Mix]
    if workers == 1:
        mixes = [[*beams, (greedy, 1.5)]]
    else:
        mixes = [[beams[0], (greedy, 0.5)], [*beams[1:], (greedy, 1.0)]]
        mixes += [[(greedy, 1.0)]] * (workers - 2)
    return portfolio_seats(mixes, 10 if params.prove and model.can_bound else None)


AUTO = Method(Params, crew, proves=True)
