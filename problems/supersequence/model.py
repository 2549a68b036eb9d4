"""The supersequence for the searches: genes are the symbols' places in the alphabet."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from hybridray.problems.core.capabilities import BeamDefaults, HasConstructions, HasPopulation
from hybridray.problems.core.components import Array, Beam, Genes, Population, Tree, Walk
from hybridray.problems.core.errors import require_size
from hybridray.problems.core.mix import Heuristic, Mix, Polish, Widen
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import frozen
from hybridray.problems.core.prover import Prover
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.branching import Branching, BranchingProver, HasBranching
from hybridray.problems.kernels.random import random_state
from hybridray.problems.kernels.steady_state import SteadyState
from hybridray.problems.supersequence.heuristics import merging
from hybridray.problems.supersequence.heuristics.beam import PrefixBeam
from hybridray.problems.supersequence.heuristics.realign import Realign
from hybridray.problems.supersequence.heuristics.windows import Windows
from hybridray.problems.supersequence.proofs.bounds import PAIRED, Tables, counting_bound, tables
from hybridray.problems.supersequence.proofs.branching import prefixes

_NOTHING = np.zeros(0, np.int32)
_TINY = 10**5  # states, all of which a beam can visit in a moment
_MOST_ALIGNED = 10**7  # cells of the table by which `Realign` threads a string
_MOST_LEVELS = 20_000  # that a beam gets through in the time of a usual run
_MOST_DRAWN = 5  # random symbols in a new member, for each of the first solution
_LEVEL_BYTES = 2**27
_NUMBERING_BYTES = 2**28  # each worker has a copy, and so has the forecast


class SupersequenceModel(Model, HasBranching, HasPopulation, HasConstructions):
    walks = ("realign",)

    def __init__(self, codes: Array, lengths: Array, alphabet: Sequence[Any]) -> None:
        """`codes` has all strings in a row. They are kept as `text`, the longest first."""
        self.alphabet = alphabet
        self._codes = {symbol: code for code, symbol in enumerate(alphabet)}
        text = np.full((len(lengths), lengths.max() + 1), len(alphabet), np.int16)
        text[np.arange(text.shape[1]) < lengths[:, None]] = codes
        order = (-lengths).argsort(kind="stable")
        self.text, self.lengths = frozen(text[order]), frozen(lengths[order])
        self._first = self.merge(np.random.default_rng(0), weighted=True)
        self.size = len(self._first)  # no tree needs to go deeper than this solution
        self._genes = min(int(lengths.sum()), _MOST_DRAWN * self.size)  # the paper's λ
        self._is_long = self.size * int(lengths.max()) > _MOST_ALIGNED
        # Numbering the nodes takes, for each level, an integer with a digit for each level below.
        self.most_depth = int(math.sqrt(16 * _NUMBERING_BYTES / math.log2(max(len(alphabet), 2))))

    def encode(self, solution: Any) -> Genes:
        return np.array([self._codes[each] for each in solution if each in self._codes], np.int32)

    def decode(self, genes: Genes) -> str | list[Any]:
        symbols = [self.alphabet[code] for code in genes.tolist()]
        return "".join(symbols) if isinstance(self.alphabet, str) else symbols

    def cost(self, genes: Genes) -> Cost:
        return len(genes)

    def merge(
        self, rng: np.random.Generator, start: Genes = _NOTHING, weighted: bool = False
    ) -> Genes:
        """The useful symbols of `start`, and then Majority Merge, with ties broken at random."""
        length = merging.merged(self._merger, start.astype(np.int32), weighted, random_state(rng))
        return self._merger.buffers[0, :length].copy()

    @classmethod
    def construction_names(cls) -> tuple[str, ...]:
        return "mm", "wmm", "al"

    def construct(self, name: str, rng: np.random.Generator) -> Iterator[Genes]:
        """Majority Merge, its weighted form, or Alphabet-Leftmost with ever other orders."""
        order = np.arange(len(self.alphabet))
        while True:
            if name == "al":
                yield self.merge(rng, np.tile(order, self.text.shape[1]))
                order = rng.permutation(order)
            else:
                yield self.merge(rng, weighted=name == "wmm")

    def random(self, rng: np.random.Generator) -> Genes:
        return self._finish(_NOTHING, rng)

    def opening(self, rng: np.random.Generator) -> Genes:
        return self._first.copy()

    def bounds(self) -> Iterator[Cost]:
        yield counting_bound(self.text, len(self.alphabet))
        longest = tables(self.text[:PAIRED], self.lengths[:PAIRED], len(self.alphabet))
        yield int(longest.shortest[:, 0, 0].max(initial=0))

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        if self._is_long:
            return Windows(self, self.text, self.lengths, rng, **settings)
        return Realign(self, self.text, self.lengths, self._first, rng, **settings)

    def branching(self) -> Branching:
        return prefixes(self._tables, self.size)

    def prover(self) -> Prover:
        available = self.size <= self.most_depth
        return _Prover(self, version=self.branching_version, available=available)

    def beam(self, guide: str) -> Beam:
        t = self._tables
        t = t if guide == "pairs" else t._replace(pairs=t.pairs[:0], shortest=t.shortest[:0])
        return PrefixBeam(self, t, guide, self.size, self._finish)

    def ma_beam_defaults(self) -> BeamDefaults:
        """The paper's width, unless the nodes are too large for it."""
        width = min(10_000, _LEVEL_BYTES // (4 * (len(self.text) + self.size)))
        papers = BeamDefaults(width, first_levels=int(0.7 * self.size), levels=10, stable=20_000)
        return papers._replace(widen=False, literal_guide="literal", descends=True)

    def population(self, size: int, rng: np.random.Generator, **rates: Any) -> Population:
        run = partial(merging.run, self._merger)
        total = int(self.lengths.sum())
        repairs = 1 + rates.get("local_search", 0.01) * min(self.size, 2 * 10**7 // (total + 1))
        stride = max(1, int(10**7 / (repairs * (200 + 4 * total + 8 * self.size))))
        if rates.get("mutation") is None:
            rates["mutation"] = 1 / max(self._genes, 2)
        shape = size, min(total, self._genes + 2 * self.size)
        return SteadyState(self, run, stride, shape, rng, **rates)

    def mix(self, workers: int) -> Mix:
        """A beam that cuts nothing is the prover here: it meets each state once, unlike `bb`."""
        if np.log2(self.lengths + 1).sum() <= math.log2(_TINY):
            return Mix([[Widen("strong")]], head_start=None, uses_tree=False)
        too_deep = self.size > _MOST_LEVELS
        realign = Polish("realign", weight=1.0 if workers == 1 or too_deep else 0.01)
        beams = [Widen(guide, 0.002 if too_deep else 1) for guide in ("strong", "pairs")]
        first: list[Heuristic] = [*beams, realign]
        return Mix(
            [first, *[[Polish("realign")]] * (workers - 1)], head_start=None, uses_tree=False
        )

    @cached_property
    def _merger(self) -> merging.Merger:
        return merging.merger(self.text, self.lengths, len(self.alphabet))

    def _finish(self, prefix: Genes, rng: np.random.Generator) -> Genes:
        """A prefix, completed at random and repaired."""
        rest = rng.integers(max(len(self.alphabet), 1), size=max(self._genes - len(prefix), 0))
        return self.merge(rng, np.append(prefix, rest))

    @cached_property
    def _tables(self) -> Tables:
        return tables(self.text, self.lengths, len(self.alphabet))


class _Prover(BranchingProver):
    def radices(self) -> list[int]:
        """Known without the tables, which take a while."""
        return [len(self.model.alphabet)] * self.model.size

    def tree(self) -> Tree:
        model = self.model
        require_size(model.size, model.most_depth, "levels in a tree search over these symbols")
        return super().tree()
