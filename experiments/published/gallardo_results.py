"""Our methods beside the tables of Gallardo et al., from the rows of `gallardo_tables.py`."""

import pandas as pd
from gallardo_tables import TABLE_I, TABLE_II

from published import raw_rows

HEADINGS = {"refined": "`ma-beam`, `refine=true`"}


def heading(label: str) -> str:
    return HEADINGS.get(label, f"`{label}`")


def knapsacks() -> pd.DataFrame:
    """OR-Library's files 4 to 9 have 10 and then 30 rows, each with 100, 250 and 500 items."""
    rows, lines = raw_rows.load("gallardo_knapsacks"), []
    for (file, place), (*_, hybrid) in TABLE_I.items():
        line = {
            "Constraints × items": f"{10 if file < 7 else 30} × {(100, 250, 500)[(file - 4) % 3]}",
            "Tightness": "0.25" if place <= 10 else "0.75",
            "Paper's hybrid": f"{hybrid:.1f}",
        }
        for label, runs in rows[rows.instance == f"mknapcb{file}#{place}"].groupby("label"):
            line[heading(str(label))] = f"{runs.objective.mean():.1f} ({runs.seconds.max():.1f} s)"
        lines.append(line)
    return pd.DataFrame(lines)


def strings() -> pd.DataFrame:
    rows = raw_rows.load("gallardo_strings")
    rows["alphabet"] = rows.instance.str.split("-").str[1].astype(int)
    lengths = rows.pivot_table("objective", "alphabet", "label")
    gains = {"Paper's hybrid": TABLE_II["ma-beam"]} | {
        heading(label): 100 * (1 - lengths[label] / lengths["mm"])
        for label in ("ma-beam", "refined", "auto")
        if label in lengths
    }
    table = pd.DataFrame(gains).T.map("{:.1f}%".format)
    return table.rename_axis("Shorter than Majority Merge, for an alphabet of").reset_index()


TABLES = {"gallardo-knapsacks": knapsacks, "gallardo-strings": strings}
