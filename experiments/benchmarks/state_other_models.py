"""Four models that the gallery lacks and that nothing was tuned on, for us and for DIDPPy.

Their instances are drawn from a seed. Each pair has the same states, steps, bounds and dominance.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import hybridray as hr


class Route(NamedTuple):
    left: hr.Set
    at: int


class Trips(NamedTuple):
    cost: np.ndarray
    least_in: np.ndarray


def latency(n: int, rng: np.random.Generator) -> hr.StateProblem:
    """A repairer's round, with the least sum of the customers' waiting times."""

    def visit(s: Route, city: int, d: Trips) -> Any:
        if city not in s.left:
            return None
        return Route(s.left.minus(city), city), len(s.left) * d.cost[s.at, city]

    def bound(s: Route, d: Trips) -> Any:
        return sum(d.least_in[city] for city in s.left)

    places = rng.integers(0, 1000, (n, 2))
    cost = abs(places - places[:, None]).sum(axis=2)
    trips = Trips(cost, (cost + np.eye(n, dtype=int) * cost.max()).min(axis=0))
    start = Route(hr.Set(n, range(1, n)), 0)
    return hr.StateProblem(start, n, visit, _done, data=trips, bound=bound)


def _latency(dp: Any, d: Trips) -> Any:
    model, kind, left = all_left(dp, len(d.cost), 1)
    at = model.add_element_var(object_type=kind, target=0)
    cost, least_in = (model.add_int_table(x.tolist()) for x in d)
    for city in range(1, len(d.cost)):
        total = left.len() * cost[at, city] + dp.IntExpr.state_cost()
        add_step(dp, model, total, [(left, left.remove(city)), (at, city)], left.contains(city))
    model.add_base_case([left.is_empty()])
    model.add_dual_bound(least_in[left])
    return model


class Rest(NamedTuple):
    left: hr.Set


class Film(NamedTuple):
    days: np.ndarray  # of each scene
    pay: np.ndarray  # of each actor, for a day
    scenes: list[hr.Set]  # of each actor
    own: np.ndarray  # what a scene costs for those who play in it


def talent(n: int, rng: np.random.Generator) -> hr.StateProblem:
    """An order of scenes. Actors are paid from their first day to their last."""

    def shoot(s: Rest, scene: int, d: Film) -> Any:
        if scene not in s.left:
            return None
        wages = 0
        for actor in range(len(d.pay)):
            own = d.scenes[actor]
            if scene in own or (own & s.left and own - s.left):
                wages += d.pay[actor]
        return Rest(s.left.minus(scene)), d.days[scene] * wages

    def bound(s: Rest, d: Film) -> Any:
        return sum(d.own[scene] for scene in s.left)

    plays, days, pay = rng.random((10, n)) < 0.3, rng.integers(1, 6, n), rng.integers(1, 30, 10)
    scenes = [hr.Set(n, np.flatnonzero(row)) for row in plays]
    film = Film(days, pay, scenes, days * (pay @ plays))
    return hr.StateProblem(Rest(hr.Set(n, range(n))), n, shoot, _done, data=film, bound=bound)


def _talent(dp: Any, d: Film) -> Any:
    model, _, left = all_left(dp, len(d.days), 0)
    actor = model.add_object_type(number=len(d.pay))
    casts = [[k for k, own in enumerate(d.scenes) if scene in own] for scene in range(len(d.days))]
    cast, pay = model.add_set_table(casts, object_type=actor), model.add_int_table(d.pay.tolist())
    waiting = cast.union(left) & cast.union(left.complement())
    for scene, days in enumerate(d.days.tolist()):
        total = days * pay[cast[scene] | waiting] + dp.IntExpr.state_cost()
        add_step(dp, model, total, [(left, left.remove(scene))], left.contains(scene))
    model.add_base_case([left.is_empty()])
    model.add_dual_bound(model.add_int_table(d.own.tolist())[left])
    return model


def clearing(n: int, rng: np.random.Generator) -> hr.StateProblem:
    """Graph-clear: the fewest robots that sweep each room, and guard the doors to swept ones."""

    def sweep(s: Rest, room: int, d: np.ndarray) -> Any:
        if room not in s.left:
            return None
        rest, robots = s.left.minus(room), d[room].sum()
        for swept in range(len(d)):
            if swept not in s.left:
                robots += sum(d[swept, other] for other in rest)
        return Rest(rest), robots

    doors = np.triu(rng.integers(1, 5, (n, n)) * (rng.random((n, n)) < 0.25), 1)
    robots = doors + doors.T + np.diag(rng.integers(2, 11, n))
    return hr.StateProblem(Rest(hr.Set(n, range(n))), n, sweep, _done, data=robots, combine="max")


def _clearing(dp: Any, d: np.ndarray) -> Any:
    model, _, left = all_left(dp, len(d), 0)
    doors = model.add_int_table(d.tolist())
    for room, own in enumerate(d.sum(axis=1).tolist()):
        total = dp.max(own + doors[left.complement(), left.remove(room)], dp.IntExpr.state_cost())
        add_step(dp, model, total, [(left, left.remove(room))], left.contains(room))
    model.add_base_case([left.is_empty()])
    model.add_dual_bound(0)
    return model


class Bag(NamedTuple):
    item: int
    weight: int
    volume: int


class Goods(NamedTuple):
    sizes: np.ndarray  # [item, 2]
    worth: np.ndarray
    later: np.ndarray  # the worth of each item and of all after it
    room: int


def packing(n: int, rng: np.random.Generator) -> hr.StateProblem:
    """A knapsack with two limits. Its states are numbers alone."""

    def decide(s: Bag, taken: int, d: Goods) -> Any:
        if s.item == len(d.worth):
            return None
        weight = s.weight + taken * d.sizes[s.item, 0]
        volume = s.volume + taken * d.sizes[s.item, 1]
        if max(weight, volume) > d.room:
            return None
        return Bag(s.item + 1, weight, volume), taken * d.worth[s.item]

    def close(s: Bag, d: Goods) -> Any:
        return 0 if s.item == len(d.worth) else None

    def bound(s: Bag, d: Goods) -> Any:
        return d.later[s.item]

    sizes, worth = rng.integers(1, 40, (n, 2)), rng.integers(1, 100, n)
    goods = Goods(sizes, worth, np.append(np.cumsum(worth[::-1])[::-1], 0), 6 * n)
    return hr.StateProblem(Bag(0, 0, 0), 2, decide, close, data=goods, bound=bound, maximize=True)


def _packing(dp: Any, d: Goods) -> Any:
    model = dp.Model(maximize=True)
    item = model.add_element_var(object_type=model.add_object_type(number=len(d.later)), target=0)
    loads = [model.add_int_var(target=0) for _ in range(2)]
    worth, later, *sizes = (model.add_int_table(x.tolist()) for x in (d.worth, d.later, *d.sizes.T))
    heavier = [(load, load + size[item]) for load, size in zip(loads, sizes, strict=True)]
    so_far, onward = dp.IntExpr.state_cost(), [(item, item + 1)]
    add_step(dp, model, so_far, onward)
    add_step(dp, model, worth[item] + so_far, onward + heavier, *(x <= d.room for _, x in heavier))
    model.add_base_case([item == len(d.worth)])
    model.add_dual_bound(later[item])
    return model


def _done(s: Any, d: Any) -> Any:
    return None if s.left else 0


def all_left(dp: Any, n: int, first: int, floats: bool = False) -> tuple[Any, Any, Any]:
    model = dp.Model(float_cost=floats)
    kind = model.add_object_type(number=n)
    return model, kind, model.add_set_var(object_type=kind, target=list(range(first, n)))


def add_step(dp: Any, model: Any, cost: Any, effects: list[Any], *preconditions: Any) -> None:
    model.add_transition(
        dp.Transition(name="step", cost=cost, effects=effects, preconditions=list(preconditions))
    )


FOR_DIDPPY = {"latency": _latency, "talent": _talent, "clearing": _clearing, "packing": _packing}
SIZES = {latency: (21, 25), talent: (20, 23), clearing: (24, 32), packing: (70, 125)}


class Drawn(NamedTuple):
    model: Any
    size: int
    best_known: None = None

    @property
    def family(self) -> str:
        return self.model.__name__

    @property
    def name(self) -> str:
        return f"{self.family}{self.size}"

    def problem(self) -> hr.StateProblem:
        return self.model(self.size, np.random.default_rng(self.size))


def drawn() -> Iterator[Drawn]:
    """Of each model, one for the comparison with DIDPPy and a larger one for two workers."""
    return (Drawn(model, size) for model, sizes in SIZES.items() for size in sizes)
