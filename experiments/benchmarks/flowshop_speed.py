"""The flow shop's prover against a C yardstick, and the rate of iterated greedy, on one core.

    python -m benchmarks.flowshop_speed --yardstick PATH

The yardstick is a scalar branch and bound with the same bound. It is run as `PATH FILE CUTOFF`, and
prints the best makespan, its nodes and its seconds. Every run has its row in `rows/`.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
from published import raw_rows

import hybridray as hr

EMILI = {"ta051": 558, "ta081": 153}  # iterations a second, measured on a 2.0 GHz Xeon


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--yardstick", required=True)
    program = parser.parse_args().yardstick
    shop, theirs, ours = hr.read("ta030"), [], []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "ta030.txt")
        np.savetxt(file, shop.arrays()["times"].T, "%d", header="20 20", comments="")
        for seed in range(5):
            printed = subprocess.check_output([program, file, "2178"], text=True).split()
            result = hr.solve(shop, "bb", cutoff=2178, workers=1, seed=seed)
            assert result.bound == 2178
            theirs.append(float(printed[2]))
            ours.append(result.seconds)
            rows = [
                raw_rows.of_run("ta030", "bb", {"method": "bb", "cutoff": 2178}, result),
                raw_rows.measured("ta030", "yardstick", seed, seconds=theirs[-1]),
            ]
            raw_rows.save("flowshop_speed", rows)
    print(
        f"ta030: yardstick {median(theirs):.2f} s for {int(printed[1]):,} nodes, "
        f"bb {median(ours):.2f} s for {result.nodes:,} "
        f"= {median(theirs) / median(ours):.1f}× (target 1.5×)"
    )
    for name, peer in EMILI.items():
        row = raw_rows.solved(name, "ig", name, method="ig", time_limit=3, workers=1, seed=0)
        raw_rows.save("flowshop_speed", [row])
        rate = row["iterations"] / row["search_seconds"]
        print(f"{name}: ig {rate:,.0f}/s = {rate / peer:.0f}× EMILI's figure (target 2×)")


if __name__ == "__main__":
    main()
