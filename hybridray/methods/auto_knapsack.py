"""`auto` for the knapsack: a widening beam on the core's hyperplanes, islands and the prover."""

from functools import partial

from hybridray.actors.memetic_island import MemeticIsland
from hybridray.actors.role import Seat
from hybridray.methods import ma_beam
from hybridray.methods.auto import Params, portfolio_seats, widening_beam
from hybridray.methods.method import Method
from hybridray.problems.protocols import Model


def crew(model: Model, params: Params, workers: int) -> list[Seat]:
    memetics = ma_beam.memetics(model, ma_beam.MemeticParams(stable=1_000_000))
    island = partial(MemeticIsland, memetics=memetics)
    first = [(widening_beam(), 1.0), (island, 0.1 if workers == 1 else 0.01)]
    mixes = [first, *[[(island, 1.0)]] * (workers - 1)]
    return portfolio_seats(mixes, 10 if params.prove and model.size <= 2000 else None)


AUTO = Method(Params, crew, proves=True)
