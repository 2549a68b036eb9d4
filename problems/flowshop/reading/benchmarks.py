"""The flow-shop layouts of Taillard, of OR-Library, of Vallada et al. and of Ruiz et al."""

import re
from functools import partial
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import require_size
from hybridray.problems.core.text import Numbers, Text, parse_number
from hybridray.problems.flowshop.problem import MOST_OPERATIONS, FlowShop
from hybridray.problems.reading.account import telling
from hybridray.problems.reading.context import Reading

_TAILLARD = re.compile(r"\s*number of jobs\s*,", re.IGNORECASE)
_TIMES = re.compile(r"\s*processing times", re.IGNORECASE)
_NAMED = re.compile(r"\s*instance\s+(\S+)\s*$", re.IGNORECASE)
_RELDUE = re.compile(r"\s*reldue\s*$", re.IGNORECASE)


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
    if marks := text.find(_RELDUE):
        times = _shop(text.numbers(0, marks[0]), reading).times
        return [_with_due_dates(times, text.numbers(marks[0] + 1), reading)]
    _refuse_job_shop(text)
    return [_shop(text.numbers(), reading)]


def _with_due_dates(times: Array, numbers: Numbers, reading: Reading) -> FlowShop:
    """A line for each job: its release, its due date, and two weights. What is not given is -1."""
    release, due, _, weights = numbers.take((len(times), 4), "the due dates").T
    numbers.finish("the due dates")
    objective = reading.options.objective or "makespan"
    rules = {"release": release.clip(0)} if release.max() > 0 else {}
    if objective == "tardiness":
        rules["due"] = np.where(due < 0, np.inf, due)
    else:
        reading.assume("the due dates are unused: to meet them, add --objective tardiness")
    if objective != "makespan" and weights.min() >= 0:
        rules["weights"] = weights
    return FlowShop(times, objective=objective, buffer="unlimited", **rules)


def _refuse_job_shop(text: Text) -> None:
    """Its lines have pairs of a machine and a time, but not every machine in the same order."""
    sizes, *jobs = filter(None, text.words)
    count, machines, *_ = *map(parse_number, sizes), None
    routes = [list(map(parse_number, job[::2])) for job in jobs if len(job) % 2 == 0]
    if not isinstance(machines, int) or not count == len(routes) == len(jobs) > 1:
        return
    known = set(range(min(machines, 9999) + 1))
    visits = all(len(known.intersection(route)) == len(route) for route in routes)
    if visits and len(set(map(tuple, routes))) > 1 and sum(map(len, jobs)) != len(jobs) * machines:
        cause = "a flow shop's jobs must visit the machines in one order, so this is a job shop"
        odd = max(jobs, key=lambda job: job[::2] != sorted(job[::2]) or len(job) != 2 * machines)
        raise telling(str(text.error(cause, text.words.index(odd))))


def _shop(numbers: Numbers, reading: Reading) -> FlowShop:
    """The sizes, perhaps with a seed and two bounds; then a row a machine, or a job's pairs."""
    on_first_line = numbers.left_on_line
    jobs, machines = numbers.count("the number of jobs"), numbers.count("the number of machines")
    if numbers.left >= jobs * machines:
        require_size(jobs * machines, MOST_OPERATIONS, "operations")
    if on_first_line == 5:
        numbers.take(3, "the seed and the bounds")
    if on_first_line == 1 and (rules := _with_rules(numbers, jobs, machines)):
        return FlowShop(**rules)
    return FlowShop(_times(numbers, jobs, machines, reading))


def _times(numbers: Numbers, jobs: int, machines: int, reading: Reading) -> Array:
    on_next_line = numbers.left_on_line
    in_pairs = on_next_line == 2 * machines != jobs and numbers.left != jobs * machines
    orientation = reading.options.orientation
    if orientation == "columns" and on_next_line == machines:  # "machines jobs" on the first line
        jobs, machines = machines, jobs
    job_rows = on_next_line == machines != jobs and numbers.lines_left == jobs
    if job_rows and jobs < machines and not orientation:
        reading.assume(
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
    return times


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
