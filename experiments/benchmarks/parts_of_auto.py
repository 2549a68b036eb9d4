"""`auto` with and without each of its special walks, starts and bounds, on two cores.

    python -m benchmarks.parts_of_auto [--only WORD...] [--seeds 3] [--again]

A part is tried where it is meant to help. One that helps nowhere should go. Every run adds a row to
`published/rows/`. Runs that have one are left out, unless `--again` is given.
"""

import argparse
import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from published import raw_rows

import hybridray as hr
from benchmarks.relabelling import relabelled
from hybridray.problems.core.mix import Breed, Evolve, Polish, Relax, Widen

ROWS, WHOLE = "parts_of_auto", "all parts"
Removal = Callable[[Any], AbstractContextManager[Any]]  # given the class of the model


class Trial(NamedTuple):
    part: str
    instance: str
    seconds: float
    measure: str  # objective, bound, or the seconds that a proof takes
    removal: Removal


def changed_mix(change: Callable[[Any], Any]) -> Removal:
    """`change` gives what stands in for a heuristic, or None."""

    @contextmanager
    def removal(model: Any) -> Iterator[None]:
        def mix(self: Any, workers: int, real: Any = model.mix) -> Any:
            whole = real(self, workers)
            left = [[new for old in each if (new := change(old))] for each in whole.workers]
            return whole._replace(workers=left)

        with patch.object(model, "mix", mix):
            yield

    return removal


def without(kind: type, name: str | None = None) -> Removal:
    return changed_mix(lambda h: None if type(h) is kind and name in (None, h[0]) else h)


def without_walk(name: str) -> Removal:
    def change(h: Any) -> Any:
        return h._replace(walks=[w for w in h.walks if w[0] != name]) if type(h) is Breed else h

    return changed_mix(change)


def setting(name: str, value: Any) -> Removal:
    return lambda model: patch(f"hybridray.problems.{name}", value)


def random_start(model: Any) -> AbstractContextManager[Any]:
    return patch.object(model, "openings", lambda self, rng: iter([self.random(rng)]))


def cheap_tree_alone(model: Any) -> AbstractContextManager[Any]:
    return patch(
        "hybridray.problems.permutation.two_trees.TwoTreeProver.probe", lambda *_: iter(())
    )


NO_RIVAL = changed_mix(lambda h: h._replace(rival=None) if type(h) is Breed else h)
NO_TOUR = setting("flowshop.variants.model._is_tour", lambda rules: False)
NO_LOOK_AHEAD = setting("flowshop.variants.proofs.look_ahead.MOST_LEFT", 0)
NO_EIGENVALUES = setting("qap.proofs.eigenvalue_bound.MOST_SIZE", 0)
NO_WINDOWS = setting("supersequence.model._MOST_ALIGNED", 10**12)
TRIALS = [
    Trial("QAP: blocks", "tai125e02", 4, "objective", without_walk("blocks")),
    Trial("QAP: sparse construction", "dre90", 4, "objective", without_walk("construction")),
    Trial("QAP: mean-field starts", "tai100a", 4, "objective", without_walk("mean_field")),
    Trial("QAP: iterated tabu search", "tai40a", 4, "objective", without(Polish)),
    Trial("QAP: long annealings", "Inst100", 8, "objective", NO_RIVAL),
    *(
        Trial(f"QAP: {walk}", name, 4, "objective", without_walk(walk))
        for walk in ("breakout", "eo", "annealing")
        for name in ("tai100a", "tai150b")
    ),
    Trial("QAP: busy facilities first", "random QAP of 2,000", 2, "objective", random_start),
    Trial("QAP: eigenvalue bound", "tho150", 4, "bound", NO_EIGENVALUES),
    Trial("QAP: DNN bound at the root", "tho30", 30, "bound", without(Relax)),
    Trial(
        "QAP: DNN bound in the tree",
        "nug24",
        40,
        "seconds",
        setting("qap.proofs.dnn.tree.SIZES", ()),
    ),
    Trial("QAP: RLT bound", "nug18", 10, "seconds", cheap_tree_alone),
    Trial("Q3AP: RLT bound", "Had12b", 10, "seconds", cheap_tree_alone),
    *(
        Trial(f"Flow shop: {guide} beam", name, 4, "objective", without(Widen, guide))
        for guide, name in [
            ("strong", "VFR100_20_1"),
            ("bound", "ta103"),
            ("light buffers", "ta103"),
            ("light buffers", "VFR400_40_1"),
            ("buffers", "VFR400_40_1"),
        ]
    ),
    Trial("Flow shop: iterated greedy", "ta052", 4, "objective", without(Polish)),
    Trial("Flow shop: NEH start", "VFR800_60_1", 0.5, "objective", random_start),
    Trial("Flow time: strong beam", "ta102, flow time", 4, "objective", without(Widen, "strong")),
    Trial("Flow time: idle beam", "ta102, flow time", 4, "objective", without(Widen, "idle")),
    Trial("Flow time: idle beam", "ta112, flow time", 4, "objective", without(Widen, "idle")),
    Trial("Setups: look-ahead bound", "12 jobs with setups", 10, "seconds", NO_LOOK_AHEAD),
    Trial("No-wait: tour search and bound", "ta101, no-wait", 4, "objective", NO_TOUR),
    *(
        Trial(f"Knapsack: {part}", "mknapcb9", 4, "objective", without(kind))
        for part, kind in [
            ("hyperplane tabu search", Polish),
            ("population", Evolve),
            ("beam", Widen),
        ]
    ),
    *(
        Trial("Knapsack: list merging", name, 4, "objective", without(Polish, "list_merging"))
        for name in ("3 equations", "4 equations", "5 equations", "6 equations", "7 equations")
    ),
    *(
        Trial(f"Supersequence: {part}", name, 4, "objective", removal)
        for part, removal in [
            ("strong beam", without(Widen, "strong")),
            ("beam by pairs", without(Widen, "pairs")),
            ("realigning", without(Polish)),
        ]
        for name in ("uniform_q26n008", "uniform_q26n064")
    ),
    Trial("Supersequence: windows", "long strings", 4, "objective", NO_WINDOWS),
]


def instance(name: str, seed: int) -> Any:
    data, rng = Path(os.environ["HYBRIDRAY_DATA"]), np.random.default_rng(0)
    if name == "random QAP of 2,000":
        busy, places = rng.integers(1, 10, 2000), rng.integers(0, 100, (2000, 2))
        flow = rng.integers(0, 10, (2000, 2000)) * np.outer(busy, busy)
        return hr.QAP(flow, abs(places - places[:, None]).sum(axis=2))
    if name.endswith("equations"):  # over 250 items, with a solution
        weights = rng.integers(1, 1001, (int(name[0]), 250))
        profits = np.rint(weights.mean(axis=0) + 500 * rng.random(250))
        loads = weights @ (rng.random(250) < 0.5)
        return hr.Knapsack(profits, weights, loads, minimums=loads)
    if name == "long strings":
        return hr.random_strings(4, [3000] * 10)
    if name == "12 jobs with setups":
        times, setups = (rng.integers(1, 100, shape) for shape in [(12, 20), (20, 12, 12)])
        return hr.FlowShop(times, setups=setups)
    shop, _, rule = name.partition(", ")
    if shop.startswith("ta") and shop[2:].isdigit():
        rules = {"flow time": {"objective": "flowtime"}, "no-wait": {"buffer": rule}}.get(rule, {})
        return hr.FlowShop(hr.read(shop).times, **rules)
    if name.startswith(("VFR", "mknap", "uniform")):
        return hr.read(next(data.glob(f"*/*/{name}*.txt")), select=1)
    return relabelled(name, seed)[0]


def run(trial: Trial, label: str, seed: int) -> raw_rows.Row:
    problem, name = instance(trial.instance, seed), trial.instance
    with nullcontext() if label == WHOLE else trial.removal(type(problem.model())):
        hr.solve(problem, iterations=1, workers=2, engine="local")  # which loads the kernels
        options = {"time_limit": trial.seconds, "workers": 2, "seed": seed, "engine": "local"}
        result = hr.solve(problem, **options)
    return raw_rows.of_run(name, label, options, result) | {"bound": result.bound}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=[""], help="the parts with one of these words")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--again", action="store_true", help="replace the rows that are there")
    options = parser.parse_args()
    done = set() if options.again else set(raw_rows.read(ROWS))
    for trial in [each for each in TRIALS if any(word in each.part for word in options.only)]:
        for seed in range(options.seeds):
            for label in WHOLE, trial.part:
                if (key := (trial.instance, label, str(seed))) not in done:
                    raw_rows.save(ROWS, [run(trial, label, seed)])
                    done.add(key)
        rows = raw_rows.load(ROWS).query("instance == @trial.instance")
        whole, less = (
            sorted(rows[rows.label == each][trial.measure]) for each in (WHOLE, trial.part)
        )
        print(
            f"{trial.part}, {trial.instance}: {trial.measure} {whole}, without {less}", flush=True
        )


if __name__ == "__main__":
    main()
