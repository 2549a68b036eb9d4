"""The gallery's models in DIDPPy, with the same states, steps and bounds; and for CP-SAT.

Each takes the `data` of our own problem. Install `didppy` and `ortools` for them.
"""

import time
from itertools import permutations
from typing import Any

import numpy as np

from benchmarks.state_other_models import FOR_DIDPPY, add_step, all_left


def didppy(family: str, data: Any, solver: str, seconds: float, threads: int) -> dict[str, Any]:
    import didppy as dp

    model = (FOR_DIDPPY.get(family) or globals()[f"_{family}"])(dp, data)
    operator = dp.FOperator.Max if family in ("mosp", "clearing") else dp.FOperator.Plus
    options = {"time_limit": seconds, "quiet": True, "threads": threads, "f_operator": operator}
    found = getattr(dp, solver)(model, **options).search()
    status = "optimal" if found.is_optimal else "feasible"
    return {
        "status": status,
        "objective": found.cost,
        "search_seconds": found.time,
        "nodes": found.expanded,
    }


def _tsptw(dp: Any, d: Any) -> Any:
    n, floats = len(d.time), d.time.dtype.kind == "f"
    model, kind, left = all_left(dp, n, 1, floats)
    table = model.add_float_table if floats else model.add_int_table
    at = model.add_element_var(object_type=kind, target=0)
    now = (model.add_float_resource_var if floats else model.add_int_resource_var)(
        target=0, less_is_better=True
    )
    drive, fastest, least_in, least_out = (
        table(x.tolist()) for x in (d.time, d.fastest, d.least_in, d.least_out)
    )
    so_far = (dp.FloatExpr if floats else dp.IntExpr).state_cost()
    for city in range(1, n):
        opens, closes = d.opens[city].item(), d.closes[city].item()
        arrival = now + drive[at, city]
        effects = [(left, left.remove(city)), (at, city), (now, dp.max(arrival, opens))]
        add_step(
            dp, model, drive[at, city] + so_far, effects, left.contains(city), arrival <= closes
        )
        model.add_state_constr(~left.contains(city) | (now + fastest[at, city] <= closes))
    model.add_base_case([left.is_empty()], cost=drive[at, 0])
    model.add_dual_bound(least_in[left] + d.least_in[0].item())
    model.add_dual_bound(least_out[left] + least_out[at])
    return model


def _sop(dp: Any, d: Any) -> Any:
    model, kind, left = all_left(dp, len(d.cost), 1)
    at = model.add_element_var(object_type=kind, target=0)
    cost, least_in, least_out = (
        model.add_int_table(x.tolist()) for x in (d.cost, d.least_in, d.least_out)
    )
    for node in range(1, len(d.cost)):
        before = model.create_set_const(object_type=kind, value=list(d.before[node]))
        effects = [(left, left.remove(node)), (at, node)]
        add_step(
            dp,
            model,
            cost[at, node] + dp.IntExpr.state_cost(),
            effects,
            left.contains(node),
            before.isdisjoint(left),
        )
    model.add_base_case([left.is_empty()])
    model.add_dual_bound(least_in[left])
    model.add_dual_bound(least_out[left] + least_out[at])
    return model


def _salbp1(dp: Any, d: Any) -> Any:
    model, kind, left = all_left(dp, len(d.time), 0)
    idle = model.add_int_resource_var(target=0, less_is_better=False)
    so_far = dp.IntExpr.state_cost()
    unfit = []
    for task, length in enumerate(d.time.tolist()):
        before = model.create_set_const(object_type=kind, value=list(d.before[task]))
        fits = left.contains(task), idle >= length, before.isdisjoint(left)
        add_step(dp, model, so_far, [(left, left.remove(task)), (idle, idle - length)], *fits)
        unfit.append(~fits[0] | ~fits[1] | ~fits[2])
    add_step(dp, model, 1 + so_far, [(idle, d.cycle)], *unfit)
    model.add_base_case([left.is_empty()])
    work, halves = (model.add_int_table(x.tolist())[left] for x in (d.time, d.halves))
    model.add_dual_bound((work - idle + d.cycle - 1) // d.cycle)
    model.add_dual_bound((halves + 1) // 2 - (2 * idle >= d.cycle).if_then_else(1, 0))
    return model


def _wt(dp: Any, d: Any) -> Any:
    model, kind, left = all_left(dp, len(d.time), 0)
    now, terms = model.add_int_var(target=0), []
    for job, (length, weight, due) in enumerate(
        np.column_stack([d.time, d.weight, d.due]).tolist()
    ):
        before = model.create_set_const(object_type=kind, value=list(d.before[job]))
        cost = weight * dp.max(0, now + (length - due))
        effects = [(left, left.remove(job)), (now, now + length)]
        add_step(
            dp,
            model,
            cost + dp.IntExpr.state_cost(),
            effects,
            left.contains(job),
            before.isdisjoint(left),
        )
        terms.append(left.contains(job).if_then_else(cost, 0))
    model.add_base_case([left.is_empty()])
    model.add_dual_bound(sum(terms))
    return model


def _mosp(dp: Any, d: Any) -> Any:
    model, kind, left = all_left(dp, len(d.sharing), 0)
    opened = model.add_set_var(object_type=kind, target=[])
    for customer, sharing in enumerate(d.sharing):
        wider = opened | model.create_set_const(object_type=kind, value=list(sharing))
        cost = dp.max((wider & left).len(), dp.IntExpr.state_cost())
        add_step(
            dp,
            model,
            cost,
            [(left, left.remove(customer)), (opened, wider)],
            left.contains(customer),
        )
    model.add_base_case([left.is_empty()])
    model.add_dual_bound(0)
    return model


def cp_sat(family: str, data: Any, seconds: float, threads: int) -> dict[str, Any]:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    scale = globals()[f"_cp_{family}"](model, data) or 1
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, threads
    began, status = time.perf_counter(), solver.status_name(solver.solve(model)).lower()
    objective = solver.objective_value / scale if status in ("optimal", "feasible") else None
    return {"status": status, "objective": objective, "search_seconds": time.perf_counter() - began}


def _circuit(model: Any, cost: Any, allowed: Any, moments: list[Any], lengths: Any) -> None:
    arcs = [
        (i, j, model.new_bool_var(""))
        for i, j in permutations(range(len(cost)), 2)
        if allowed[i, j]
    ]
    model.add_circuit(arcs)
    for i, j, used in (arc for arc in arcs if arc[1]):
        model.add(moments[j] >= moments[i] + int(lengths[i, j])).only_enforce_if(used)
    model.minimize(sum(int(cost[i, j]) * used for i, j, used in arcs))


def _cp_tsptw(model: Any, d: Any) -> int:
    scale = 10_000 if d.time.dtype.kind == "f" else 1
    drive, opens, closes = (np.rint(scale * x).astype(int) for x in (d.time, d.opens, d.closes))
    moments = [model.new_int_var(a, b, "") for a, b in zip(opens, closes, strict=True)]
    _circuit(model, drive, opens[:, None] + drive <= closes, moments, drive)
    return scale


def _cp_sop(model: Any, d: Any) -> None:
    n, cost = len(d.cost), d.cost.copy()
    cost[-1, 0] = 0
    places = [model.new_int_var(0, n - 1, "") for _ in range(n)]
    for later, earlier in np.argwhere(d.cost < 0):
        model.add(places[earlier] < places[later])
    _circuit(model, cost, cost >= 0, places, np.ones_like(cost))


def _cp_salbp1(model: Any, d: Any) -> None:
    most = min(len(d.time), 2 * int(d.time.sum()) // d.cycle + 1)
    stations = [model.new_int_var(0, most - 1, "") for _ in d.time]
    count = model.new_int_var(1, most, "")
    model.add_cumulative(
        [model.new_fixed_size_interval_var(x, 1, "") for x in stations], d.time.tolist(), d.cycle
    )
    for task, station in enumerate(stations):
        model.add(count > station)
        for earlier in d.before[task]:
            model.add(stations[earlier] <= station)
    model.add(count * d.cycle >= int(d.time.sum()))
    model.minimize(count)


def _cp_wt(model: Any, d: Any) -> None:
    horizon, lengths = int(d.time.sum()), d.time.tolist()
    starts, lateness = ([model.new_int_var(0, horizon, "") for _ in lengths] for _ in range(2))
    model.add_no_overlap(
        [model.new_fixed_size_interval_var(*x, "") for x in zip(starts, lengths, strict=True)]
    )
    for job, start in enumerate(starts):
        model.add(lateness[job] >= start + lengths[job] - int(d.due[job]))
        for earlier in d.before[job]:
            model.add(starts[earlier] + lengths[earlier] <= start)
    model.minimize(sum(int(weight) * late for weight, late in zip(d.weight, lateness, strict=True)))


def _cp_mosp(model: Any, d: Any) -> None:
    n = len(d.sharing)
    places = [model.new_int_var(0, n - 1, "") for _ in range(n)]
    most = model.new_int_var(1, n, "")
    stacks = []
    model.add_all_different(places)
    for customer, sharing in enumerate(d.sharing):
        opens, length = model.new_int_var(0, n, ""), model.new_int_var(1, n, "")
        model.add_min_equality(opens, [places[other] for other in sharing])
        stacks.append(model.new_interval_var(opens, length, places[customer] + 1, ""))
    model.add_cumulative(stacks, [1] * n, most)
    model.minimize(most)
