"""Runs the tests of the papers' claims, and keeps a row for each run in `rows/`.

    python -m claims.run_claims [PAPER...] [--again] [--only NAME...] [--seconds S]

It makes only the runs that have no row with today's settings, unless `--again` is given. They use
the local engine and iteration limits, so each repeats exactly. `tables.py` then rebuilds the docs.
"""

import argparse
import math
import time

from published import raw_rows

import claims
from claims.comparison import compare


def main() -> None:
    papers = claims.papers()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("papers", nargs="*", metavar="PAPER", help=", ".join(papers))
    parser.add_argument("--again", action="store_true", help="replace the rows that are there")
    parser.add_argument("--only", nargs="+", help="these labels or instances")
    parser.add_argument("--seconds", type=float, default=math.inf, help="begin no run after this")
    options = parser.parse_args()
    if unknown := set(options.papers) - set(papers):
        parser.error(f"unknown paper {min(unknown)}; choose from {', '.join(papers)}")
    end = time.monotonic() + options.seconds
    for name in options.papers or papers:
        rows, left = raw_rows.read(name), 0
        for run in papers[name].runs():
            if run.is_among(rows) and not options.again:
                continue
            chosen = not options.only or {run.label, run.instance} & set(options.only)
            if chosen and time.monotonic() < end:
                raw_rows.save(name, [run.carry_out()])
            else:
                left += 1
        print(f"{name}: {left} runs are left", flush=True)
        for each in [] if left else papers[name].COMPARISONS:
            outcome = compare(raw_rows.load(name), each)
            print(f"  {each.claim}, in {each.unit}: A {outcome.effect:.2f}, raw p {outcome.p:.2g}")


if __name__ == "__main__":
    main()
