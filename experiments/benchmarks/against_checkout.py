"""Speed on one core beside another checkout of hybridray, in turns, so that drift hits both.

python -m benchmarks.against_checkout PATH [--rounds 7]
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from statistics import median

RUNS = {
    "tabu search on tai100a": "'tai100a', 'rots', iterations=300_000",
    "the proof of ta030": "'ta030', 'bb', cutoff=2178",
    "a QAP's proof by the RLT bound": "'tai17a', 'bb', iterations=10**9, params={'bound': 'rlt'}",
    "one by Gilmore and Lawler's": "'tai15a', 'bb', params={'bound': 'gilmore-lawler'}",
    "a Q3AP's proof by the RLT bound": "hr.read('tai12a', 'q3ap'), 'bb', iterations=3000",
    "one by the axial bound": "hr.read('tai17a', 'q3ap'), 'bb', iterations=100_000",
}
SERVER = """
import sys, hybridray as hr
for line in sys.stdin:
    result = eval(f"hr.solve({line}, workers=1, seed=0)")
    print(result.search_seconds, result.iterations, flush=True)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    servers = [
        subprocess.Popen(
            [sys.executable, "-P", "-c", SERVER],
            env=os.environ | {"PYTHONPATH": str(folder)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        for folder in (Path(__file__).resolve().parents[2], options.other)
    ]

    def run(server: subprocess.Popen[str], arguments: str) -> list[float]:
        print(arguments, file=server.stdin, flush=True)
        return list(map(float, server.stdout.readline().split()))

    for name, arguments in RUNS.items():
        _, *rounds = ([run(each, arguments) for each in servers] for _ in range(options.rounds + 1))
        ours, theirs = rounds[0]
        share = median(here[0] / there[0] for here, there in rounds)
        print(f"{name}: {share:.3f} of the other's time; {ours[1]:,.0f} and {theirs[1]:,.0f} steps")
    for server in servers:
        server.communicate()


if __name__ == "__main__":
    main()
