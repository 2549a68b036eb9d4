"""A model as two machine functions, `expand` and `rest`: compiled, or else calling plain Python.

The search calls them by address, so that its own kernels are compiled once for all models.
"""

import ctypes
import hashlib
import math
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from itertools import islice
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.captured import Opaque, digest_of
from hybridray.problems.core.errors import InputWarning
from hybridray.problems.kernels.foreign import checked_piece, machine_function
from hybridray.problems.kernels.pointers import pointer
from hybridray.problems.states.compiling.binding import Binder
from hybridray.problems.states.compiling.packing import (
    FORBIDDEN,
    ROW_WORDS,
    Packing,
    Wider,
    cost_word,
    is_whole,
)
from hybridray.problems.states.compiling.rewriting import Rewritten, rewritten
from hybridray.problems.states.layout import LINK, VALUE, Layout, as_word
from hybridray.problems.states.rules import Rules

STOP, WHOLE = range(2)  # what `expand` says beside the children: the cost of stopping, as a float
PROBES = 30  # steps in plain Python, which show most mistakes and the kinds of the numbers
_PLACE = re.compile(r'File "(.+)", line (\d+)| at (.+) \((\d+)\)')
_NOT_THE_USERS = re.compile(r"numba[/\\]|states[/\\]compiling|^<string|^unknown")
_NAN = as_word(math.nan)
_known: dict[str, tuple[Any, Any]] = {}  # the machine functions of this process, by their key

# These two are templates, in which a model's own functions stand for the names below.
step: Any = None
finish = bound = read_data = read_state = write = step


def expand(table: int, parent: int, arcs: int, count: int, children: int, about: int) -> int:
    """Tries the choices of some arcs, and returns how many children it wrote.

    Each has its arc's place as its LINK, and the cost of its step as its VALUE.
    """
    words, choices, told = pointer(table), pointer(arcs), pointer(about)
    data, state, made = read_data(words), read_state(words, pointer(parent)), 0
    stop = finish(state, data)
    told[STOP] = cost_word(stop, words[FORBIDDEN])
    for arc in range(count):
        result = step(state, choices[2 * arc], data)
        row = pointer(children + 8 * made * words[ROW_WORDS])
        if write(words, row, result):
            row[LINK], made = arc, made + 1
        if count == 1:
            told[WHOLE] = is_whole(stop) & is_whole(result)
    return made


def rest(table: int, row: int) -> int:
    """The bound of a state, as the word of a float."""
    words = pointer(table)
    return cost_word(bound(read_state(words, pointer(row)), read_data(words)), _NAN)


class Functions(NamedTuple):
    """Addresses, which hold in one process for as long as this is kept."""

    table: int
    expand: int
    rest: int  # 0 if there is no bound
    room: int  # words past the end of a row that may be read or written
    kept: Any


class Program:
    """It is settled where the user's source is, and can then be sent to other machines."""

    def __init__(self, rules: Rules) -> None:
        self.rules, self.allocates, self.is_compiled = _probed(rules), False, True
        self._rewrites: dict[CodeType, Rewritten | None] = {}
        self._key = self._digest()
        self.error: BaseException | None = None  # that plain Python has raised in the search
        try:
            self._compile()
        except Exception as error:
            warnings.warn(_why_plain(error, rules), InputWarning, stacklevel=6)
            self.rules = replace(self.rules, layout=_for_any_number(self.rules))
            self.is_compiled = False
        self.is_whole = self.is_compiled and self._has_whole_costs()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "functions"}

    @cached_property
    def functions(self) -> Functions:
        return self._compiled() if self.is_compiled else self._plain()

    def _compile(self) -> Functions:
        while True:
            try:
                return self.functions
            except Wider as wider:
                self.rules = replace(self.rules, layout=self.rules.layout.widened(*wider.args))
            except Exception as error:
                if self.allocates or not re.search("NRT|returning of array", str(error)):
                    raise
                self.allocates = True

    def _compiled(self) -> Functions:
        rules = self.rules
        packing = Packing(rules.layout, rules.data, rules.sign * math.inf)
        text = f"{self._key} {packing.describe()} {self.allocates} {_own_source()}"
        name = hashlib.sha256(text.encode()).hexdigest()[:24]

        def piece(function: FunctionType) -> Any:
            function.__qualname__ = f"{function.__name__}_{name}"  # cached code is linked by name
            return checked_piece(function, self.allocates)

        binder = Binder(packing, self._rewrite, piece)
        names = globals() | {x: binder.bound(y) for x, y in self._own_functions().items()}
        names |= {"read_data": packing.reader_of_data(), "read_state": packing.reader_of_states()}
        names["write"] = packing.writer()
        key = self._key and f"{name} {sorted(bool(each) for each in self._rewrites.values())}"

        def compiled(template: Any) -> tuple[int, Any]:
            function = FunctionType(template.__code__, names)
            function.__qualname__ = f"{template.__name__}_{name}"
            return machine_function(function, key, self.allocates)

        both = _known.get(key or "") or (compiled(expand), compiled(rest) if rules.bound else (0,))
        if key:
            _known[key] = both
        return Functions(
            packing.table.ctypes.data, both[0][0], both[1][0], packing.set.room, (both, packing)
        )

    def _own_functions(self) -> dict[str, Any]:
        return {"step": self.rules.step, "finish": self.rules.finish, "bound": self.rules.bound}

    def _digest(self) -> str | None:
        with suppress(Opaque, RecursionError):
            return digest_of(self._own_functions()).hex()
        return None

    def _rewrite(self, function: FunctionType) -> Rewritten | None:
        if function.__code__ not in self._rewrites:
            self._rewrites[function.__code__] = None
            with suppress(SyntaxError, ValueError):
                self._rewrites[function.__code__] = rewritten(
                    function, self.rules.layout.start._fields
                )
        return self._rewrites[function.__code__]

    def _has_whole_costs(self) -> bool:
        functions, layout = self.functions, self.rules.layout
        rows = np.zeros((4, layout.words + functions.room), np.int64)
        rows[0, : layout.words] = layout.pack(layout.start)
        start, arcs, child, about = (row.ctypes.data for row in rows)
        result, error = (ctypes.pointer(ctypes.c_int64()) for _ in range(2))
        _c_type(6)(functions.expand)(result, error, functions.table, start, arcs, 1, child, about)
        return bool(rows[3, WHOLE])

    def _plain(self) -> Functions:
        rules, layout = self.rules, self.rules.layout

        def plain_expand(
            _: int, parent: int, arcs: int, count: int, children: int, about: int
        ) -> int:
            state, made = layout.unpack(_words(parent, layout.words)), 0
            stop = rules.stopping_cost(state)
            _words(about, 1)[STOP] = as_word(rules.sign * math.inf if stop is None else stop)
            for arc, choice in enumerate(_words(arcs, 2 * count)[::2]):
                if found := rules.successor(state, choice):
                    row = layout.pack(found[0])
                    row[LINK], row[VALUE] = arc, as_word(found[1])
                    _words(children + 8 * made * len(row), len(row))[:] = row
                    made += 1
            return made

        def plain_rest(_: int, row: int) -> int:
            return as_word(rules.best_rest(layout.unpack(_words(row, layout.words))))

        both = self._callback(plain_expand), self._callback(plain_rest)
        addresses = [ctypes.cast(each, ctypes.c_void_p).value or 0 for each in both]
        return Functions(0, addresses[0], addresses[1] if rules.bound else 0, 0, both)

    def _callback(self, function: Callable[..., int]) -> Any:
        def guarded(result: Any, _: Any, *words: int) -> int:
            try:
                result[0] = function(*words)
            except BaseException as error:  # which cannot pass through the kernel
                self.error = error
                return 1
            return 0

        return _c_type(function.__code__.co_argcount)(guarded)


def _c_type(words: int) -> Any:
    """How numba calls a function: with places for its result and its error, for a status."""
    place = ctypes.POINTER(ctypes.c_int64)
    return ctypes.CFUNCTYPE(ctypes.c_int32, place, place, *[ctypes.c_int64] * words)


def _words(address: int, count: int) -> Any:
    return (ctypes.c_int64 * count).from_address(address)


def _probed(rules: Rules) -> Rules:
    """With a layout that holds the states of one short path, and of the first steps beside it."""
    layout, state = rules.layout, rules.layout.start
    for depth in range(PROBES):
        rules.stopping_cost(state)
        if rules.sign * rules.best_rest(state) == math.inf:  # the search asks no more of a dead end
            break
        steps = islice(rules.successors(state), max(3, 20 - 10 * depth))
        found = [following for _, following, _ in steps]
        for state in found[::-1]:
            layout = layout.widened(layout.kinds(state))
        if not found:
            break
    return replace(rules, layout=layout)


def _for_any_number(rules: Rules) -> Layout:
    """In plain Python nothing says beforehand that an int will not become a float."""
    leaves = [
        x if x.kind in ("set", "float") else x._replace(kind="any") for x in rules.layout.leaves
    ]
    return Layout(rules.layout.start, leaves)


def _why_plain(error: Exception, rules: Rules) -> str:
    text = re.sub(r"\x1b\[\d+m", "", str(error))
    places = [(a or c, b or d) for a, b, c, d in _PLACE.findall(text)]
    own = [place for place in places if not _NOT_THE_USERS.search(place[0])]
    code = getattr(rules.step, "__code__", None)
    file, line = (
        own[0] if own else (code.co_filename, code.co_firstlineno) if code else ("step", "?")
    )
    causes = [
        x.strip() for x in text.splitlines() if x.strip() and not re.match(r"\s*Failed in", x)
    ]
    return (
        f"{file}, line {line} cannot be compiled, so the model runs as plain Python, about a "
        f"hundred times slower. numba says: {(causes or [type(error).__name__])[0][:200]}"
    )


@cache
def _own_source() -> str:
    folder = Path(__file__).parents[1]
    files = [*sorted(folder.glob("compiling/*.py")), folder / "layout.py"]
    files += [
        folder.parent / "kernels" / f"{name}.py" for name in ("foreign", "pieces", "pointers")
    ]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
