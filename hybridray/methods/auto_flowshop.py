"""`auto` for the flow shop: a widening beam, iterated greedy and the prover."""

from functools import partial

from hybridray.actors.polisher import Polisher
from hybridray.actors.role import Seat
from hybridray.methods.auto import Params, portfolio_seats, widening_beam
from hybridray.methods.method import Method
from hybridray.problems.protocols import Model


def crew(model: Model, params: Params, workers: int) -> list[Seat]:
    greedy = partial(Polisher, walk="ig", settings={"removed": 2, "temperature": 0.7})
    first = [(widening_beam(), 1.0), (greedy, 0.25 if workers == 1 else 0.01)]
    mixes = [first, *[[(greedy, 1.0)]] * (workers - 1)]
    return portfolio_seats(mixes, 10 if params.prove and model.size <= 1000 else None)


AUTO = Method(Params, crew, proves=True)
