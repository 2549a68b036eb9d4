"""Generated offices and multiple knapsacks, and their models for CP-SAT and HiGHS."""

from concurrent.futures import ProcessPoolExecutor
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

Given = dict[str, Any]  # a problem's arguments


def office(seed: int, teams: int = 40, rooms: int = 12) -> Given:
    """Rooms on a corridor, 85% full. Today's layout keeps every rule, and eight teams may move."""
    rng = np.random.default_rng(seed)
    sizes, today = rng.integers(2, 13, teams), rng.permutation(teams) % rooms
    spots = np.column_stack([np.arange(rooms) // 2 * 12, np.arange(rooms) % 2 * 7])
    pairs = rng.permutation(list(combinations(range(teams), 2))).tolist()
    closed = rng.integers(0, [teams, rooms], (15, 2)).tolist()
    return {
        "flow": np.triu(
            rng.integers(1, 30, (teams, teams)) * (rng.random((teams, teams)) < 0.2), 1
        ),
        "distance": np.abs(spots[:, None] - spots).sum(axis=2),
        "sizes": sizes,
        "capacities": np.ceil(np.bincount(today, sizes) / 0.85).astype(int),
        "linear": np.outer(sizes, rng.integers(0, 20, rooms)),
        "fixed": {k: int(today[k]) for k in range(2)},
        "forbidden": [(team, room) for team, room in closed if today[team] != room],
        "together": [(a, b) for a, b in pairs if today[a] == today[b]][:3],
        "apart": [(a, b) for a, b in pairs if today[a] != today[b]][:6],
        "current": today,
        "max_moves": 8,
    }


def bags(seed: int, items: int, count: int, constraints: int) -> Given:
    """Profits go roughly with weights, the bags hold half, and a fifth of the items are tied."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(10, 1000, (constraints, items))
    shares = rng.uniform(0.7, 1.3, (count, constraints)) / 2 / count
    return {
        "profits": (weights.mean(axis=0) + rng.integers(0, 500, items)).astype(int),
        "weights": weights,
        "capacities": (shares * weights.sum(axis=1)).astype(int),
        "requires": rng.permutation(items)[: items // 20 * 2].reshape(-1, 2).tolist(),
        "exclusive": rng.permutation(items)[: items // 30 * 3].reshape(-1, 3).tolist(),
    }


def cp_sat(given: Given, seconds: float) -> int | None:
    """With its eight threads."""
    from ortools.linear_solver.python import model_builder

    solver = model_builder.Solver("sat")
    solver.set_time_limit_in_seconds(seconds)
    solver.set_solver_specific_parameters("num_workers:8")
    is_found = solver.solve(_model(given)).name in ("OPTIMAL", "FEASIBLE")
    return round(solver.objective_value) if is_found else None


def highs(given: Given, seconds: float) -> int | None:
    """Another process writes the model, as OR-Tools' own copy of HiGHS clashes with highspy."""
    with ProcessPoolExecutor(1) as pool, TemporaryDirectory() as folder:
        (path := Path(folder, "model.mps")).write_text(pool.submit(_mps, given).result())
        import highspy

        solver = highspy.Highs()
        for option in ("output_flag", False), ("time_limit", seconds), ("mip_rel_gap", 0.0):
            solver.setOptionValue(*option)
        solver.readModel(str(path))
    solver.run()
    is_found = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return round(solver.getObjectiveValue()) if is_found else None


def _mps(given: Given) -> str:
    return _model(given).export_to_mps_string()


def _model(given: Given) -> Any:
    from ortools.linear_solver.python import model_builder

    model = model_builder.Model()
    (_office if "flow" in given else _bags)(model, given)
    return model


def _choices(model: Any, *shape: int) -> Any:
    return np.array([model.new_bool_var("") for _ in range(np.prod(shape))]).reshape(shape)


def _office(model: Any, g: Given) -> None:
    """A pair's distance is at least that from the one's room to the other's."""
    x, distance = _choices(model, *g["linear"].shape), g["distance"]
    rules = [row.sum() == 1 for row in x]
    rules += [g["sizes"] @ x[:, k] <= most for k, most in enumerate(g["capacities"])]
    rules += [x[each] == 1 for each in g["fixed"].items()] + [
        x[each] == 0 for each in g["forbidden"]
    ]
    rules += [a == b for pair in g["together"] for a, b in x[list(pair)].T]
    rules += [a + b <= 1 for pair in g["apart"] for a, b in x[list(pair)].T]
    rules.append(x[range(len(x)), g["current"]].sum() >= len(x) - g["max_moves"])
    cost = (g["linear"] * x).sum()
    for a, b in np.argwhere(g["flow"]):
        far = model.new_int_var(0, int(distance.max()), "")
        rules += [far >= row @ x[b] - row @ x[a] for row in distance]  # by the triangle inequality
        cost += int(g["flow"][a, b]) * far
    for rule in rules:
        model.add(rule)
    model.minimize(cost)


def _bags(model: Any, g: Given) -> None:
    x = _choices(model, len(g["profits"]), len(g["capacities"]))
    chosen = _choices(model, len(x))
    rules = [row.sum() == each for row, each in zip(x, chosen, strict=True)]
    rules += [
        load <= most
        for load, most in zip((g["weights"] @ x).T.flat, g["capacities"].flat, strict=True)
    ]
    rules += [chosen[a] <= chosen[b] for a, b in g["requires"]]
    rules += [chosen[group].sum() <= 1 for group in g["exclusive"]]
    for rule in rules:
        model.add(rule)
    model.maximize(g["profits"] @ chosen)
