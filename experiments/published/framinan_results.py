"""`bb-clm` beside Table 1 of Framinan and Pastor, from the rows of `framinan_table.py`."""

import pandas as pd
from framinan_table import PAPER

import hybridray as hr
from published import raw_rows


def _over_orders(values: pd.Series, form: str) -> str:
    """Their mean, and their range."""
    mean, least, most = map(form.format, values.agg(["mean", "min", "max"]))
    return mean if least == most else f"{mean} ({least} to {most})"


def table_1() -> pd.DataFrame:
    rows = raw_rows.load("framinan_table")
    shops = {name: hr.read(name) for name in sorted(set(rows.instance))}
    paper = [
        ("Paper", name, PAPER.get(int(name[2:]), hr.best_known(shop)), 0)
        for name, shop in shops.items()
    ]
    columns = ["label", "instance", "objective", "seed"]
    ours = rows.assign(label="`" + rows.label + "`")[columns]
    runs = pd.concat([pd.DataFrame(paper, columns=columns), ours], ignore_index=True)
    shop = runs.instance.map(shops)
    above = 100 * (runs.objective / shop.map(hr.best_known) - 1)
    sizes = shop.map(lambda each: "{} × {}".format(*each.times.shape))
    lines = [
        {"Above the best known": label}
        | {size: f"{mean:.3f}%" for size, mean in own.groupby(sizes, sort=False).mean().items()}
        | {
            "All": _over_orders(own.groupby(runs.seed).mean(), "{:.3f}%"),
            "At the best known, of 40": _over_orders((own <= 0).groupby(runs.seed).sum(), "{:.3g}"),
        }
        for label, own in above.groupby(runs.label, sort=False)
    ]
    return pd.DataFrame(lines)


TABLES = {"framinan": table_1}
