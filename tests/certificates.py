"""Certificates as lists that a test can change, and small instances whose solutions are known."""

import json
import zlib

import assignments
import numpy as np
from differential import oracle

import hybridray as hr
from hybridray.checker import Rejected, check, container
from hybridray.checker.checking import instance_of
from hybridray.checker.container import FIRST_LINE, Claim
from hybridray.checker.tape import Tape, take
from hybridray.runs.certificate_file import frame, frames

RULES = {
    "FlowShop": (),
    "QAP": ("linear", "fixed", "forbidden", "maximize", "symmetric", "symmetric"),
    "Knapsack": assignments.RULES["Knapsack"],
    "MultipleKnapsack": assignments.RULES["MultipleKnapsack"],
}


def drawn(kind, seed):
    """The arguments of a small problem."""
    rng = np.random.default_rng(seed)
    if kind == "FlowShop":
        return {"times": rng.integers(0, rng.choice([4, 30]), (rng.integers(3, 7), 4))}
    return assignments.drawn(kind, seed, [rule for rule in RULES[kind] if rng.random() < 0.35])


def ranked(kind, given):
    """(cost, solution) for all solutions, the best first."""
    if kind == "FlowShop":
        orders, makespan = oracle.flow_shop(given["times"].tolist())
        return sorted((makespan(order), list(order)) for order in orders)
    sign = -1 if "Knapsack" in kind or given.get("maximize") else 1
    every = assignments.solutions(kind, given).items()
    return sorted(((sign * int(x), list(each)) for each, x in every), key=lambda pair: pair[0])


def claim_of(problem, solution):
    instance = instance_of(problem)
    objective = None if solution is None else instance.objective(instance.value(solution))
    return Claim(problem.kind, instance.digest(), solution, objective)


def certified(problem, path, **options):
    result = hr.solve(problem, certificate=path, **{"workers": 1, "engine": "local"} | options)
    assert (result.certified, result.uncertified) == (True, None)
    return result


def load(problem, path):
    with path.open("rb") as file:
        return container.read_claim(file), list(container.read_parts(file, instance_of(problem)))


def save(path, claim, parts):
    """With checksums that match."""
    head = FIRST_LINE + frame(json.dumps(claim._asdict()).encode())
    path.write_bytes(head + b"".join(map(frames, parts)) + frame(b""))


def numbers_of(part):
    tape, numbers = tape_of(zlib.decompress(part.steps)), []
    while tape.at[0] < len(tape.data):
        numbers.append(take(tape, -(2**62), 2**62))
    return numbers


def encoded(numbers):
    data = bytearray()
    for number in map(int, numbers):
        code = 2 * number if number >= 0 else -2 * number - 1
        while code > 127:
            data.append(code & 127 | 128)
            code >>= 7
        data.append(code)
    return bytes(data)


def tape_of(data):
    return Tape(np.frombuffer(data, np.uint8), np.zeros(1, np.int64))


def is_accepted(problem, path):
    try:
        check(problem, path, workers=1)
    except Rejected:
        return False
    return True
