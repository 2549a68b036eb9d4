"""The layout of Naderi, Ruiz and Roshanaei: jobs, stages, each stage's machines, and the times."""

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import require_size
from hybridray.problems.core.text import Text
from hybridray.problems.hybrid.problem import MOST_OPERATIONS


def resembles(text: Text) -> bool:
    """Only if it has just so many numbers, as a flow shop's file can begin in the same way."""
    head = text.head[:3]
    if len(head) < 3 or not all(x.isdecimal() and len(x) < 9 for line in head for x in line):
        return False
    if list(map(len, head)) != [1, 1, int(head[1][0])] or "0" in head[2]:
        return False
    return sum(map(bool, text.words)) == int(head[0][0]) + 3


def parse(text: Text) -> tuple[Array, Array]:
    """The times, and how many machines each stage has."""
    numbers = text.numbers()
    jobs, stages = numbers.count("the number of jobs"), numbers.count("the number of stages")
    require_size(min(jobs * stages, numbers.left), MOST_OPERATIONS, "operations")
    machines = numbers.take(stages, "the machines at each stage", signed=False)
    times = numbers.take((jobs, stages), "the table of times", signed=False)
    numbers.finish(f"the times of {jobs} jobs at {stages} stages")
    return times, machines
