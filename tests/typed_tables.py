"""What the tests of reading share: an optimum by enumeration, and the ways out of a doubt."""

import csv
import warnings
from itertools import permutations, product, zip_longest

import openpyxl

import hybridray as hr
from hybridray.problems.reading.account import Doubt


def optimum(problem):
    """By `evaluate` alone, so that no kernel is compiled."""
    if problem.kind == "supersequence":
        return shortest(problem.strings)
    if problem.kind == "knapsack":
        copies = [1] * len(problem.profits) if problem.copies is None else problem.copies
        solutions = (
            [item for item, count in enumerate(counts) for _ in range(count)]
            for counts in product(*(range(int(most) + 1) for most in copies))
        )
    elif problem.kind == "qap":
        solutions = permutations(range(len(problem.distance)), len(problem.flow))
    else:
        solutions = permutations(range(len(problem.times)))
    values = []
    for solution in solutions:
        try:
            values.append(problem.evaluate(list(solution)))
        except hr.InputError:
            continue
    return (max if problem.maximize else min)(values, default=None)


def shortest(strings):
    states, length = {tuple(map(tuple, strings))}, 0
    while all(map(any, states)):
        states = {
            tuple(rest[1:] if rest[:1] == first[:1] else rest for rest in state)
            for state in states
            for first in filter(None, state)
        }
        length += 1
    return length


def read_noting(source, **options):
    """The problem, and the texts of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = hr.read(source, **options)
    assert all(each.category is hr.InputWarning for each in caught), caught[0]
    return problem, [str(each.message) for each in caught]


def settled(source, number, depth=4, **options):
    """Every problem that the meanings of a doubt lead to. `number` is given where N is asked."""
    try:
        return [read_noting(source, **options)[0]]
    except Doubt as doubt:
        if not doubt.meanings or not depth:
            raise
        meanings = doubt.meanings
    problems = []
    for meaning in meanings:
        more = dict(options)
        for name, value in meaning.options.items():
            if isinstance(value, dict):
                filled = {key: number if each == "N" else each for key, each in value.items()}
                value = more.get(name, {}) | filled
            more[name] = [*more.get(name, []), *value] if isinstance(value, list) else value
        problems += settled(source, number, depth - 1, **more)
    return problems


def listing(corner, headings, names, values, before=None, after=None, cell="{}".format):
    """Rows of cells, with further columns before and after the values. No corner, no names."""
    columns = [] if corner is None else [[corner, *names]]
    columns += [[heading, *cells] for heading, cells in (before or {}).items()]
    columns += [[name, *(cell(row[k]) for row in values)] for k, name in enumerate(headings)]
    columns += [[heading, *cells] for heading, cells in (after or {}).items()]
    return [list(row) for row in zip(*columns, strict=True)]


def turned(rows):
    return [list(row) for row in zip_longest(*rows, fillvalue="")]


def beside(left, right):
    width = max(map(len, left)) + 1
    pairs = zip_longest(left, right, fillvalue=[])
    return [[*one, *[""] * (width - len(one)), *other] for one, other in pairs]


def saved(path, content, delimiter=","):
    """Rows as a CSV file or a workbook, by the suffix. A dict of sheets is always a workbook."""
    if isinstance(content, dict) or path.suffix == ".xlsx":
        book, path = openpyxl.Workbook(), path.with_suffix(".xlsx")
        book.remove(book.active)
        for title, rows in (content if isinstance(content, dict) else {"Sheet1": content}).items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append([_stored(cell) for cell in row])
        book.save(path)
        return path
    width = max(map(len, content))
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = ([*row, *[""] * (width - len(row))] for row in content)
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def _stored(cell):
    return None if cell == "" else int(cell) if str(cell).isdecimal() else cell
