"""`auto` for the knapsack: tabu search on hyperplanes, the prover, and a little of the rest."""

from functools import partial

from hybridray.actors.memetic_island import MemeticIsland
from hybridray.actors.polisher import Polisher
from hybridray.actors.role import Seat
from hybridray.methods import ma_beam
from hybridray.methods.auto import Mix, Params, portfolio_seats, widening_beam
from hybridray.methods.method import Method
from hybridray.problems.protocols import Model


def crew(model: Model, params: Params, workers: int) -> list[Seat]:
    memetics = ma_beam.memetics(model, ma_beam.MemeticParams(stable=1_000_000))
    island = partial(MemeticIsland, memetics=memetics)
    mix: Mix = [(partial(Polisher, walk="hyperplane", settings={}), 1.0), (island, 0.05)]
    mixes = [[*mix, (widening_beam(), 0.05)], *[mix] * (workers - 1)]
    return portfolio_seats(mixes, 10 if params.prove and model.can_bound else None)


AUTO = Method(Params, crew, proves=True)
