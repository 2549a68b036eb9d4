"""Checks a certificate: its claim, that its parts add up to a whole proof, and then every step."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from hybridray.checker import container
from hybridray.checker.container import Claim, Part
from hybridray.checker.errors import NoCertificate, Rejected
from hybridray.checker.flowshop import FlowShop
from hybridray.checker.following import Follower
from hybridray.checker.instance import Instance
from hybridray.checker.knapsacks import Knapsack, MultipleKnapsack
from hybridray.checker.open_nodes import OpenNodes
from hybridray.checker.qap import QAP

KINDS: dict[str, Callable[[Any], Instance]] = {
    "flowshop": FlowShop,
    "knapsack": Knapsack,
    "multiknapsack": MultipleKnapsack,
    "qap": QAP,
}


class Verdict(NamedTuple):
    """What an accepted certificate proves."""

    status: str  # "optimal" or "infeasible"
    objective: str | None  # as an exact decimal
    solution: Any
    parts: int
    steps: int


def check(
    problem: Any,
    path: str | PathLike[str],
    *,
    workers: int | None = None,
    progress: Callable[[float], object] = lambda share: None,
) -> Verdict:
    """Says what the certificate proves about a hybridray problem, or raises `Rejected`.

    It uses so many threads, by default one for each CPU. `progress` is called now and then with the
    share of the file that is done. A problem that can have no certificate raises `NoCertificate`.
    """
    instance = instance_of(problem)
    with Path(path).open("rb") as file:
        with _at("the claim"):
            claim = container.read_claim(file)
            value = claimed_value(problem.kind, instance, claim)
        start, size = file.tell(), os.fstat(file.fileno()).st_size
        parts = sum(1 for _ in _parts(file, instance))  # most damage shows in this quick reading
        file.seek(start)
        steps = 0
        for end, count in _follow_all(file, instance, value, workers or os.cpu_count() or 1):
            steps += count
            progress(end / (size - 2 * container.WORD.size))
    status = "infeasible" if value is None else "optimal"
    return Verdict(status, claim.objective, claim.solution, parts, steps)


def instance_of(problem: Any) -> Instance:
    if problem.kind not in KINDS:
        raise NoCertificate("the checker has rules only for flow shops, knapsacks and QAPs")
    return KINDS[problem.kind](problem.arrays())


def claimed_value(kind: str, instance: Instance, claim: Claim) -> int | None:
    """Checks all that the claim says, but that nothing beats it."""
    if claim.problem != kind:
        raise Rejected(f"it is about another kind of problem than a {kind}")
    if claim.digest != instance.digest():
        raise Rejected("it is about another instance: the digest of the data differs")
    value = None if claim.solution is None else instance.value(claim.solution)
    if claim.objective != (objective := None if value is None else instance.objective(value)):
        raise Rejected(f"the objective of its solution is {objective}, and it states another")
    return value


def _parts(file: BinaryIO, instance: Instance) -> Iterator[tuple[str, Part]]:
    """Each with its place. They have to leave no node open."""
    open_nodes, parts, number = OpenNodes(instance.root), container.read_parts(file, instance), 0
    while True:
        number += 1
        with _at(place := f"part {number:,}, from byte {file.tell():,}"):
            if (part := next(parts, None)) is None:
                break
            open_nodes.replace(part)
        yield place, part
    if count := len(open_nodes):
        raise Rejected(f"the end: the proof leaves {count:,} of its nodes open")


def _follow_all(
    file: BinaryIO, instance: Instance, value: int | None, workers: int
) -> Iterator[tuple[int, int]]:
    """Yields where each part ends, and its steps. Only a few parts are in memory at a time."""
    follower = Follower(instance, value)
    pool, under_way = ThreadPoolExecutor(workers), deque[tuple[int, Future[int]]]()
    try:
        for place, part in _parts(file, instance):
            under_way.append((file.tell(), pool.submit(follower.follow, place, part)))
            if len(under_way) > 8 * workers:
                end, future = under_way.popleft()
                yield end, future.result()
        yield from ((end, future.result()) for end, future in under_way)
    finally:
        follower.stop()
        pool.shutdown(cancel_futures=True)


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except Rejected as error:
        raise Rejected(f"{place}: {error}") from None
