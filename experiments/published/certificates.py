"""The sizes and times of certificates, from the rows of `benchmarks/certificates.py`."""

import pandas as pd

from hybridray.problems.core.shares import rough_size
from published import raw_rows
from published.table_layout import down, spread, text


def table() -> pd.DataFrame:
    rows = raw_rows.load("certificates")
    allowed = (20 * rows.solve_seconds).clip(lower=10)
    rows["used"] = (rows.write_seconds + rows.check_seconds) / allowed
    runs = rows.groupby("instance", sort=False)
    middle = runs.median(numeric_only=True)
    columns = {
        "Size": middle["bytes"].map(rough_size),
        "Forecast": middle.bytes_forecast.map(rough_size),
        "Solve, s": text(middle.solve_seconds, "{:.2f}"),
        "Write, s": text(middle.write_seconds, "{:.2f}"),
        "Check, s": text(middle.check_seconds, "{:.2f}"),
        "Of the time allowed": runs.used.agg(lambda values: spread(values, "{:.0%}")),
    }
    return down("", columns)


TABLES = {"certificates": table}
