"""`auto` on Taillard's flow shops: proofs of ta001 to ta050, short runs, and the largest shop.

    python -m benchmarks.flowshop_auto [proofs] [short] [largest]

Every run has its row in `rows/`. The targets of the short runs are medians of 3877 and 6242.
"""

import itertools
import sys
from typing import Any

from published import raw_rows

import hybridray as hr

PARTS = {  # the shops, the number of seeds, and the rules
    "proofs": ([f"ta{n:03}" for n in range(1, 51)], 1, {"time_limit": 1200, "workers": 2}),
    "short": (["ta051", "ta081"], 5, {"time_limit": 10, "workers": 1}),
    "largest": (["ta111"], 1, {"time_limit": 60, "workers": 2}),
}


def run(part: str, name: str, **options: Any) -> None:
    shop = hr.read(name)
    row = raw_rows.solved(name, part, shop, engine="local", **options)
    raw_rows.save("flowshop_auto", [row | {"best_known": hr.best_known(shop)}])
    print("{instance}: {objective}, {status} after {seconds} s".format(**row), flush=True)


if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        names, seeds, rules = PARTS[part]
        for name, seed in itertools.product(names, range(seeds)):
            run(part, name, seed=seed, **rules)
