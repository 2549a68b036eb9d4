"""Annealing by shifts, swaps and chains, which may pass through solutions that break rules.

Each kind of rule has a fine. It rises while the walk mostly breaks such a rule, and else it falls.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.assigning.form import Form, clashes_at
from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.kernels.annealing import BEST, CURSOR, NOW, Annealing
from hybridray.problems.kernels.jit import inline, kernel, routine, unsigned
from hybridray.problems.kernels.random import RandomState, below, uniform

OVERLOAD, CLASHES, MOVES = range(3)  # the kinds of rule
ITEM, FROM, TO = range(3)  # of a link in a chain
PERIOD, FINING = 512, 1.03  # steps between two changes of the fines, and their factor
KEPT_SHARE = 0.25  # of the time, for which a kind of rule is to be kept
_BROKEN = 1e300  # the record until a solution keeps all rules


class Walker(NamedTuple):
    places: Genes
    best: Genes
    costs: Array  # [item, place]: with all the others where they are
    room: Array  # [place, resource]
    tolls: Array  # [resource]
    broken: Array  # [kind]: overfull places × resources, clashes, and moves beyond the most
    kept: Array  # [kind]: steps of this period in which none was broken
    fines: Array  # [kind]
    chain: Array  # [link, (ITEM, FROM, TO)]


class ShiftWalk(Annealing):
    """A step tries to move up to three items."""

    def __init__(
        self, model: Any, rng: np.random.Generator, heat: float = 1.0, chill: float = 20
    ) -> None:
        hot = heat * model.temperature
        super().__init__(model, rng, hot, hot / chill)
        form: Form = model.form
        flow, distance, linear = (np.array(x, float) for x in form[:3])
        self._form = form._replace(flow=flow, distance=distance, linear=linear)
        places, best = np.zeros((2, len(linear)), np.int32)
        broken, kept = np.zeros((2, 3), np.int64)
        self._walker = Walker(
            places,
            best,
            linear.copy(),
            form.capacities.copy(),
            form.tolls(),
            broken,
            kept,
            fines=np.full(3, 10.0 * model.temperature),
            chain=np.zeros((3, 3), np.int64),
        )
        self._state = np.zeros(3)
        self.stride = max(100, 10**7 // (40 + linear.size * bool(flow.size) // 10))
        self._begin(form.allowed.argmax(axis=1))
        self._run(0, 1.0)

    def _begin(self, genes: Genes) -> None:
        f, w, items = self._form, self._walker, np.arange(len(genes))
        w.places[:] = w.best[:] = np.where(f.allowed[items, genes], genes, f.allowed.argmax(axis=1))
        w.costs[:], w.room[:] = f.linear, f.capacities - f.loads(w.places)
        if f.flow.size:
            w.costs[:] += f.flow @ f.distance.T[w.places] + f.flow.T @ f.distance[w.places]
        own, (other, kind) = w.places.repeat(np.diff(f.ties_from)), f.ties.T
        w.broken[OVERLOAD] = (w.room < 0).sum()
        w.broken[CLASHES] = f.clashes[kind, own, w.places[other]].sum() // 2
        w.broken[MOVES] = f.moves[items, w.places].sum() - f.most_moves
        cost = f.objective(w.places)
        self._state[:] = cost, _BROKEN if w.broken.max() > 0 else cost, 0

    def _run(self, steps: int, temperature: float) -> None:
        _anneal(self._form, self._walker, self._state, self._random, steps, temperature)

    def best(self) -> Candidate:
        is_broken = self._state[BEST] == _BROKEN
        return self._model.candidate(self._walker.places) if is_broken else super().best()

    def _found(self) -> Candidate:
        return self._model.candidate(self._walker.best)


@kernel
def _anneal(
    f: Form, w: Walker, state: Array, random: RandomState, steps: int, temperature: float
) -> None:
    for _ in range(steps):
        links = _draw(f, w, random)
        if links:
            rise = _rise(f, w, links)
            is_clean = w.broken[OVERLOAD] + w.broken[CLASHES] == 0 >= w.broken[MOVES]
            if not is_clean or rise < 20 * temperature:
                _try(f, w, state, links, rise, -temperature * np.log(1 - uniform(random)))
        for kind in range(3):
            w.kept[kind] += w.broken[kind] <= 0
        state[CURSOR] += 1
        if state[CURSOR] >= PERIOD:
            state[CURSOR] = 0
            _adjust_fines(w, temperature)


@inline
def _draw(f: Form, w: Walker, random: RandomState) -> int:
    """Writes a chain, and returns its length: 0 if it is not allowed."""
    items, count = f.allowed.shape
    kind, one, other = below(random, 8), below(random, items), below(random, items)
    here, there, anywhere = np.int64(w.places[one]), np.int64(w.places[other]), below(random, count)
    if kind < 2 or here == there:
        return _link(f, w, 0, one, anywhere)
    if not (_link(f, w, 0, one, there) and _link(f, w, 1, other, anywhere if kind < 4 else here)):
        return 0
    for _ in range(count if kind > 5 else 0):  # two go for one
        third = below(random, items)
        if w.places[third] == there and third != other:
            return 2 + _link(f, w, 2, third, here if kind == 6 else anywhere)
    return 2


@inline
def _link(f: Form, w: Walker, link: int, item: Any, place: Any) -> int:
    w.chain[link, ITEM], w.chain[link, FROM], w.chain[link, TO] = item, w.places[item], place
    return int(f.allowed[unsigned(item), unsigned(place)] and place != w.places[item])


@inline
def _rise(f: Form, w: Walker, links: int) -> float:
    """In the cost. Each link's own is known, and each pair of links needs a correction."""
    rise, d = 0.0, f.distance
    for link in range(links):
        i, a, b = (
            unsigned(w.chain[link, ITEM]),
            unsigned(w.chain[link, FROM]),
            unsigned(w.chain[link, TO]),
        )
        rise += w.costs[i, b] - w.costs[i, a]
        for earlier in range(link if len(f.flow) else 0):
            k, x, y = (
                unsigned(w.chain[earlier, ITEM]),
                unsigned(w.chain[earlier, FROM]),
                unsigned(w.chain[earlier, TO]),
            )
            rise += f.flow[i, k] * (d[b, y] - d[b, x] - d[a, y] + d[a, x])
            rise += f.flow[k, i] * (d[y, b] - d[x, b] - d[y, a] + d[x, a])
    return rise


@inline
def _try(f: Form, w: Walker, state: Array, links: int, rise: float, allowance: float) -> None:
    overfull, clashes, moves = w.broken[OVERLOAD], w.broken[CLASHES], w.broken[MOVES]
    overload = 0.0
    for link in range(links):
        item, source, target = w.chain[link, ITEM], w.chain[link, FROM], w.chain[link, TO]
        moves += f.moves[item, target] - f.moves[item, source]
        clashes += clashes_at(f, w.places, item, target) - clashes_at(f, w.places, item, source)
        w.places[item] = target
        for resource in range(len(w.tolls)):
            for place, sign in (source, 1), (target, -1):
                before = w.room[unsigned(place), resource]
                after = before + sign * f.sizes[unsigned(item), resource]
                w.room[unsigned(place), resource] = after
                overload += (min(before, 0) - min(after, 0)) * w.tolls[resource]
                overfull += int(after < 0) - int(before < 0)
    fine = w.fines[OVERLOAD] * overload + w.fines[CLASHES] * (clashes - w.broken[CLASHES])
    fine += w.fines[MOVES] * (max(moves, 0) - max(w.broken[MOVES], 0))
    if rise + fine > allowance:
        _undo(f, w, links)
        return
    w.broken[OVERLOAD], w.broken[CLASHES], w.broken[MOVES] = overfull, clashes, moves
    state[NOW] += rise
    if len(f.flow):
        _update_costs(f, w, links)
    if state[NOW] < state[BEST] and overfull + clashes == 0 >= moves:
        state[BEST] = state[NOW]
        for item, place in enumerate(w.places):
            w.best[item] = place


@inline
def _undo(f: Form, w: Walker, links: int) -> None:
    for link in range(links):
        item = unsigned(w.chain[link, ITEM])
        w.places[item] = w.chain[link, FROM]
        for resource in range(len(w.tolls)):
            w.room[unsigned(w.chain[link, FROM]), resource] -= f.sizes[item, resource]
            w.room[unsigned(w.chain[link, TO]), resource] += f.sizes[item, resource]


@routine
def _update_costs(f: Form, w: Walker, links: int) -> None:
    d = f.distance
    for link in range(links):
        k, x, y = (
            unsigned(w.chain[link, ITEM]),
            unsigned(w.chain[link, FROM]),
            unsigned(w.chain[link, TO]),
        )
        for item in range(len(w.places)):
            towards, back = f.flow[item, k], f.flow[k, item]
            for place in range(len(d) if towards or back else 0):
                w.costs[item, place] += towards * (d[place, y] - d[place, x]) + back * (
                    d[y, place] - d[x, place]
                )


@inline
def _adjust_fines(w: Walker, temperature: float) -> None:
    for kind in range(3):
        fine = w.fines[kind] * (FINING if w.kept[kind] < KEPT_SHARE * PERIOD else 1 / FINING)
        w.fines[kind], w.kept[kind] = min(max(fine, temperature), 1e9 * temperature), 0
