"""Proves that no schedule of ta056, with its jobs shuffled, beats 3679. It takes an hour or more.

    python -m benchmarks.flowshop_ta056 FOLDER

The run is kept in the folder. Its row goes to `published/rows/`.
"""

import math
import sys
import time
from typing import Any

import numpy as np
from published import raw_rows

import hybridray as hr

OPTIMUM = 3679  # Mezmaz, Melab and Talbi (2007)


def main() -> None:
    given: Any = hr.read("ta056")
    shop = hr.FlowShop(np.random.default_rng(0).permutation(given.times))
    options: dict[str, Any] = {"method": "bb", "cutoff": OPTIMUM, "workers": 2, "seed": 0}
    result = hr.solve(
        shop, time_limit=math.inf, engine="local", out=sys.argv[1], progress=True, **options
    )
    assert (result.stopped_by, result.bound) == ("proof", OPTIMUM)
    row = raw_rows.of_run("ta056", "proof", options, result)
    row |= {"bound": result.bound, "core_seconds": round(time.process_time())}
    raw_rows.save("flowshop_limits", [row])
    print(row)


if __name__ == "__main__":
    main()
