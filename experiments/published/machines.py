"""Start-up, threads and clusters, from the rows of `short_runs`, `scale` and `simulation`."""

import pandas as pd

from published import raw_rows
from published.table_layout import across, down, spread, text

KINDS = {
    "qap": "QAP",
    "q3ap": "Q3AP",
    "flowshop": "Flow shop",
    "knapsack": "Knapsack",
    "supersequence": "Supersequence",
}
FAULTS = {
    "none": "Has no fault",
    "short-partition": "Is cut off for 10 s",
    "long-partition": "Is cut off for 32 s",
    "lasting-partition": "Is cut off for good",
    "delay": "Is 50 ms away, each way",
    "other-cpu": "Is compiled for a CPU without AVX",
}
METHODS = {"rots": "`rots` or `ig`", "ig": "`rots` or `ig`", "bb": "`bb`", "auto": "`auto`"}


def answers() -> pd.DataFrame:
    rows = raw_rows.load("answers").set_index("instance")
    lines = {
        "With an empty kernel cache": text(rows.cold, "{:.1f}"),
        "With a warm one": text(rows.warm, "{:.1f}"),
    }
    return across("Seconds for the example", lines)


def threads() -> pd.DataFrame:
    rows = raw_rows.load("threads")
    rows = rows.assign(method=rows.method.map(METHODS), instance=rows.instance.map(KINDS))
    work = rows.set_index(["workers", "instance", "method", "seed"])[["work"]]
    one, two = (work.xs(workers) for workers in (1, 2))
    gains = (two / one).groupby(["instance", "method"], sort=False)
    cells = gains.work.agg(spread, "{:.2f}")
    return down("", {kind: cells[kind] for kind in KINDS.values()})


def second_actor() -> pd.DataFrame:
    rows = raw_rows.load("second_actor").set_index(["workers", "instance", "method", "seed"])
    one, two = ((rows.iterations / rows.search_seconds).xs(workers) for workers in (1, 2))
    gains = (two / one).groupby(["instance", "method"], sort=False).agg(spread, "{:.2f}")
    names = [f"`{method}` on {instance}" for instance, method in gains.index]
    return across("", {"Two Ray actors over one": gains.set_axis(names)})


def messages() -> pd.DataFrame:
    rows = raw_rows.load("messages").set_index("instance")
    rows = rows.rename({"coordinator": "The coordinator", "head-node": "A head node"})
    flat, paced = rows[rows.label == "flat out"], rows[rows.label != "flat out"]
    columns = {
        "Flat out": text(flat.rate, "{:.0f}"),
        "With 1,000 paced workers": text(paced.rate, "{:.0f}") + text(paced.busy, ", {:.0%} busy"),
    }
    return down("Messages a second", columns)


def simulation() -> pd.DataFrame:
    rows = raw_rows.load("simulation").set_index("label")
    lines = {
        "Efficiency": text(rows.ideal / rows.seconds, "{:.1%}"),
        "Messages a second at the coordinator": text(rows.messages / rows.seconds, "{:.0f}"),
    }
    return across("Simulated workers", lines)


def network_faults() -> pd.DataFrame:
    rows = raw_rows.load("network_faults")
    rows = rows.assign(label=rows.label.map(FAULTS)).groupby("label", sort=False)
    twice = text(rows.repeated.max(), "{:,}")
    columns = {"Right proofs": rows.size(), "Most nodes counted twice": twice}
    return down("The second worker", columns)


TABLES = {
    "answers": answers,
    "threads": threads,
    "second-actor": second_actor,
    "messages": messages,
    "simulation": simulation,
    "network-faults": network_faults,
}
