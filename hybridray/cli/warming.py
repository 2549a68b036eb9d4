"""The command `warm`."""

import sys
import time

import hybridray as hr


def warm() -> None:
    """Compile the kernels for everyday instances now, instead of at their first use."""
    from hybridray.methods.registry import methods_for
    from hybridray.problems.core.catalog import declarations

    for kind, declared in declarations().items():
        if declared.everyday:
            start, problem = time.monotonic(), declared.everyday()
            for method in methods_for(problem):
                hr.solve(problem, method, iterations=1, workers=1, seed=0, engine="local")
            print(f"{kind}: ready after {time.monotonic() - start:.0f} s", file=sys.stderr)
