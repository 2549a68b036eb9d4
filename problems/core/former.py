"""The members that `Model` had before the proof became a component. Released models rely on them.

Only the classes of `hybridray.extending` have them. Nothing in hybridray itself asks for one.
"""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np

from hybridray.problems.core.capabilities import BeamDefaults, HasBeam, HasPopulation, HasRelaxation
from hybridray.problems.core.components import Candidate, Genes, Path, Tree
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.model import Model
from hybridray.problems.core.prover import NO_CHOICE, HasProver, Plan, Prover, prover_of
from hybridray.problems.core.units import Cost


@runtime_checkable
class _HasTree(Protocol):
    def tree(self) -> Tree: ...


class FormerMembers(Model):
    """A subclass that has a method `tree` gets a `prover` that calls it."""

    constructions: tuple[str, ...] = ()
    can_bound = False
    tree_name = "tree"
    tree_names: tuple[str, ...] = ()
    tree_version = 1
    branches_blindly = False
    identity_levels: int | None = None
    patience = 0
    descends = False
    guides_differ = True
    literal_guide = "paper"

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        # Not by `issubclass`, which would remember that the class had no prover.
        if issubclass(cls, _HasTree) and not any("prover" in vars(base) for base in cls.__mro__):
            cls.prover = _prover  # type: ignore[attr-defined]

    @classmethod
    def offers(cls, component: str) -> bool:
        kinds = {"tree": HasProver, "beam": HasBeam, "population": HasPopulation}
        return issubclass(cls, (kinds | {"relaxation": HasRelaxation})[component])

    @classmethod
    def construction_names(cls) -> tuple[str, ...]:
        return cls.constructions

    def bound(self) -> Cost | None:
        return None

    def bounds(self) -> Iterator[Cost]:
        if (bound := self.bound()) is not None:
            yield bound

    def beam_defaults(self) -> BeamDefaults:
        return BeamDefaults()

    def ma_beam_defaults(self) -> BeamDefaults:
        width, first_levels, levels, stable, widen, *_ = self.beam_defaults()
        traits = self.literal_guide, self.guides_differ, self.descends
        return BeamDefaults(width, first_levels, levels, stable, widen, *traits)

    def radices(self) -> Sequence[int]:
        raise InputError("this method needs a lower bound, which this problem does not have")

    def use_tree(self, name: str) -> None:
        raise InputError(NO_CHOICE)

    def probe(self, start: Genes, cutoff: Cost, rng: np.random.Generator) -> Iterator[Candidate]:
        return iter(())

    def earlier_tree(
        self, name: str, version: int, edges: Sequence[Path], reference: Cost | None
    ) -> Model | None:
        return self if (name, version) == (self.tree_name, self.tree_version) else None


class _FormerProver(Prover):
    """What would change the model in place is done to a copy."""

    model: Any

    def radices(self) -> Sequence[int]:
        return self.model.radices()

    def tree(self) -> Tree:
        return self.model.tree()

    def named(self, name: str) -> Prover:
        own = self.model.for_worker()
        own.use_tree(name)
        return own.prover()

    def probe(self, best: Candidate, cutoff: Cost, rng: np.random.Generator) -> Iterator[Plan]:
        own, latest = self.model.for_worker(), best
        for latest in own.probe(best.genes, cutoff, rng):
            yield Plan(latest, own.prover())
        yield Plan(latest, own.prover(), own.patience)

    def earlier(
        self, name: str, version: int, edges: Sequence[Path], reference: Cost | None
    ) -> Prover | None:
        model = self.model.earlier_tree(name, version, edges, reference)
        return None if model is None else prover_of(model)


def _prover(model: FormerMembers) -> Prover:
    return _FormerProver(
        model,
        name=model.tree_name,
        version=model.tree_version,
        names=model.tree_names,
        available=model.can_bound,
        identity_levels=0 if model.branches_blindly else model.identity_levels or None,
    )
