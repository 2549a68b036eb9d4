"""The QAP's tables, from the rows of `qap_proofs.py` and `qap_quality.py`."""

import pandas as pd
import raw_rows


def proofs() -> pd.DataFrame:
    rows = raw_rows.load("qap_proofs").set_index("instance")
    times = {
        "`auto`, two cores": rows.seconds.map("{:.1f}".format),
        "Yardstick, one core": rows.yardstick.map("{:.1f}".format).replace("nan", "not run"),
    }
    return pd.DataFrame(times).T.rename_axis("Seconds").reset_index()


def clustered() -> pd.DataFrame:
    lines = [
        {
            "Instance": name,
            "Best known": f"{runs.best_known.iloc[0]:,}",
            "Three seeds": "; ".join(map("{:,}".format, runs.objective)),
            "Median above it": f"{(runs.objective / runs.best_known).median() - 1:.2%}",
            "Median seconds": f"{runs.seconds.median():.1f}",
        }
        for name, runs in raw_rows.load("qap_clustered").groupby("instance", sort=False)
    ]
    return pd.DataFrame(lines)


TABLES = {"qap-proofs": proofs, "qap-clustered": clustered}
