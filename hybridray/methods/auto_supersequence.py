"""`auto` for supersequences: two widening beams, and a local search that realigns the strings."""

from functools import partial

from hybridray.actors.polisher import Polisher
from hybridray.actors.role import Seat
from hybridray.methods.auto import Params, portfolio_seats, widening_beam
from hybridray.methods.method import Method
from hybridray.problems.protocols import Model


def crew(model: Model, params: Params, workers: int) -> list[Seat]:
    """A beam that cuts nothing is the prover here: it meets each state once, which `bb` cannot."""
    realign = partial(Polisher, walk="realign", settings={})
    first = [(widening_beam("strong"), 1.0), (widening_beam("pairs"), 1.0)]
    first.append((realign, 1.0 if workers == 1 else 0.01))
    return portfolio_seats([first, *[[(realign, 1.0)]] * (workers - 1)], None)


AUTO = Method(Params, crew)
