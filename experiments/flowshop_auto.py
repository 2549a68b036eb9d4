"""`auto` on Taillard's flow shops: proofs of ta001 to ta050, short runs, and the largest shop.

python experiments/flowshop_auto.py [FOLDER]
"""

import sys

from memory import PeakMemory

import hybridray as hr


def main(out: str) -> None:
    names = [f"ta{number:03}" for number in range(1, 51)]
    runs = hr.experiment(out, names, workers=2, time_limit=600)
    runs["group"] = [
        f"{names[row // 10 * 10]} to {names[row // 10 * 10 + 9]}" for row in runs.index
    ]
    runs["proved"] = (runs.status == "optimal") & (runs.objective == runs.best_known)
    summary = runs.groupby("group").agg(
        proved=("proved", "sum"),
        median=("search_seconds", "median"),
        most=("search_seconds", "max"),
    )
    print(f"Proofs on two cores, in seconds of search\n{summary.round(2)}", flush=True)

    runs = hr.experiment(out, ["ta051", "ta081"], seeds=5, time_limit=10)
    spread = runs.groupby("instance").objective.agg(["min", "median", "max"])
    print(f"One core, 10 s (targets 3877 and 6242)\n{spread}", flush=True)

    with PeakMemory() as memory:
        result = hr.solve("ta111", time_limit=60, workers=2, seed=0)
    assert result.objective is not None
    print(f"ta111: {result.objective}, {result.objective / 26040 - 1:.3%} above 26040; {memory}")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "runs/flowshop")
