"""The flow-shop layouts of Taillard, of OR-Library, of Vallada et al. and of Ruiz et al."""

import re
from functools import partial
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import require_size
from hybridray.problems.core.text import Numbers, Text, parse_number
from hybridray.problems.flowshop.problem import MOST_OPERATIONS, FlowShop
from hybridray.problems.reading.context import Reading

_TAILLARD = re.compile(r"\s*number of jobs\s*,", re.IGNORECASE)
_TIMES = re.compile(r"\s*processing times", re.IGNORECASE)
_NAMED = re.compile(r"\s*instance\s+(\S+)\s*$", re.IGNORECASE)


def resembles(text: Text) -> bool:
    lengths = [len(words) for words in text.head[:50]]
    sized = lengths[:1] in ([2], [5]) or (lengths[:2] == [1, 1] and max(lengths) > 1)
    plain = sized and parse_number(text.first_words[0]) is not None
    return plain or bool(text.find(_TAILLARD) or text.find(_NAMED))


def parse(text: Text, reading: Reading) -> list[FlowShop]:
    if starts := text.find(_TAILLARD):
        numbers = text.without([*starts, *text.find(_TIMES)]).numbers
        spans = zip(starts, [*starts[1:], None], strict=True)
        return [_shop(numbers(*span), reading) for span in spans]
    if blocks := text.named_blocks(_NAMED):
        return [_shop(numbers, reading).named(name) for name, numbers in blocks]
    return [_shop(text.numbers(), reading)]


def _shop(numbers: Numbers, reading: Reading) -> FlowShop:
    """The sizes, perhaps with a seed and two bounds; then a row a machine, or a job's pairs."""
    on_first_line = numbers.left_on_line
    jobs, machines = numbers.count("the number of jobs"), numbers.count("the number of machines")
    if numbers.left >= jobs * machines:
        require_size(jobs * machines, MOST_OPERATIONS, "operations")
    if on_first_line == 5:
        numbers.take(3, "the seed and the bounds")
    on_next_line = numbers.left_on_line
    if on_first_line == 1 and (rules := _with_rules(numbers, jobs, machines)):
        return FlowShop(**rules)
    in_pairs = on_next_line == 2 * machines != jobs and numbers.left != jobs * machines
    orientation = reading.options.orientation
    if orientation == "columns" and on_next_line == machines:  # "machines jobs" on the first line
        jobs, machines = machines, jobs
    job_rows = on_next_line == machines != jobs and numbers.lines_left == jobs
    if job_rows and jobs < machines and not orientation:
        reading.account.assume(
            f"the first line means {jobs} jobs on {machines} machines, with a row for each job: "
            f"for {machines} jobs on {jobs} machines, add --orientation columns"
        )
    if in_pairs or numbers.left == 2 * jobs * machines:
        times = np.array([_job(numbers, job, machines) for job in range(jobs)])
    elif job_rows or orientation == "rows":
        times = numbers.take((jobs, machines), "the table of times", signed=False)
    else:
        times = numbers.take((machines, jobs), "the table of times", signed=False).T
    numbers.finish(f"the times of {jobs} jobs on {machines} machines")
    return FlowShop(times)


def _with_rules(numbers: Numbers, jobs: int, machines: int) -> dict[str, Any] | None:
    """Due dates before the times, or each machine's setups after them, if the count says so."""
    take = partial(numbers.take, signed=False)
    if numbers.left == jobs + jobs * machines and numbers.left_on_line == jobs:
        due = numbers.take(jobs, "the due dates")
        return {"times": take((jobs, machines), "the times"), "due": due, "objective": "tardiness"}
    if numbers.left == jobs * machines * (1 + jobs) and numbers.left_on_line == machines:
        times = take((jobs, machines), "the times")
        return {"times": times, "setups": take((machines, jobs, jobs), "the setups")}
    return None


def _job(numbers: Numbers, job: int, machines: int) -> Array:
    error = numbers.error("a flow shop's jobs must visit the machines in order, from 0 or from 1")
    pairs = numbers.take((machines, 2), f"job {job + 1}", signed=False)
    if pairs[0, 0] not in (0, 1) or (np.diff(pairs[:, 0]) != 1).any():
        raise error
    return pairs[:, 1]
