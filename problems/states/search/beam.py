"""One worker's beam over states, for one pass after another."""

import math
import time
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.jit import preload
from hybridray.problems.states.compiling.program import Program
from hybridray.problems.states.layout import LINK, REST, VALUE, Part, as_float, as_word
from hybridray.problems.states.rules import MOST_STEPS, never_ends
from hybridray.problems.states.search import kernel, level
from hybridray.problems.states.search.graphs import Graph, unrestricted
from hybridray.problems.states.search.rows import (
    MAX,
    MIN,
    NO_THRESHOLD,
    NONE,
    SCANNED,
    SUM,
    TALLY,
    Beam,
)

SLICE = 0.01  # seconds


class Pace:
    """How much work makes a slice. The user's functions may take any time, so it is measured."""

    def __init__(self, is_compiled: bool, is_fixed: bool) -> None:
        self._is_fixed = is_fixed  # as a seeded run must repeat
        self.work = (500_000 if is_fixed else 20_000) if is_compiled else 500

    def note(self, work: int, began: float) -> None:
        if not self._is_fixed and (seconds := time.perf_counter() - began) > 0:
            fitting = int(work * SLICE / seconds)
            if seconds > SLICE or 2 * work > self.work:
                self.work = max(1, min(fitting, 4 * self.work))


class StateBeam:
    def __init__(self, program: Program, megabytes: float) -> None:
        """Two fifths of the memory are for the two levels, as much for the history, and the rest
        for children that are in the post.
        """
        self._program, self._rules = program, program.rules
        functions, layout = program.functions, self._rules.layout
        self._bytes, words = int(megabytes * 2**20), layout.words
        self.widest = max(1, int(0.4 * self._bytes) // (24 * words + 80))
        self._spare = 1 + functions.room // words
        self._everything = unrestricted(self._rules.choices)
        worst = MAX if self._rules.sign > 0 else MIN
        self._beam = Beam(
            _apart(1, TALLY),
            **self._levels(1),
            history=np.empty(1024, np.int64),
            batch=self._rows(kernel.BATCH + self._rules.choices),
            posted=np.zeros(1, np.int64),
            notes=_apart(2 * words, np.int64).reshape(2, words),
            **self._everything._asdict(),
            parts=np.zeros((0, 3), np.int64),
            place=0,
            most_kept=min(int(0.4 * self._bytes) // 8, 2**kernel.PLACE_BITS - 2 * MOST_STEPS),
            sets_from=layout.sets_from,
            key_from=layout.key_from,
            combine=SUM if self._rules.sums else worst,
            sign=float(self._rules.sign),
            is_whole=program.is_whole,
            data=functions.table,
            expand=functions.expand,
            rest=functions.rest,
        )
        self.tally: Any = self._beam.tally[0]
        self._root = np.array(layout.pack(layout.start), np.int64)
        self._root[[LINK, VALUE, REST]] = (
            NONE,
            as_word(self._rules.sign * self._rules.nothing),
            as_word(-math.inf),
        )
        preload(kernel.run, self._beam, 0, 0, 0)

    def begin(
        self,
        width: int,
        graph: Graph | None = None,
        part: Part = (),
        place: int = 0,
        workers: int = 1,
    ) -> None:
        """A pass from the start. Each worker has this width, and the first has the start."""
        beam, width = self._beam, min(width, self.widest)
        if len(beam.parents) - self._spare < width:
            self._beam = beam = beam._replace(**self._levels(1))  # which frees the old ones first
            beam = beam._replace(**self._levels(width))
        most = kernel.BATCH + (np.diff(graph.starts).max() if graph else 0)
        if len(beam.batch) - self._spare < most:  # a graph's node may have a choice many times
            beam = beam._replace(batch=self._rows(most))
        parts, posted = np.array(part, np.int64).reshape(-1, 3), _apart(workers, np.int64)
        self._beam = beam._replace(
            **(graph or self._everything)._asdict(), parts=parts, place=place, posted=posted
        )
        beam.tally.fill(0)
        beam.parents[0], beam.history[0], beam.table[:16] = self._root, NONE, 0
        tally = self.tally
        tally["width"], tally["mask"], tally["threshold"] = width, 15, NO_THRESHOLD
        tally["parents"] = tally["kept"] = place == 0
        tally["limit"] = tally["cut"] = tally["found"] = math.inf
        tally["first_cut"] = MOST_STEPS + 2
        layout = self._rules.layout
        has_sets = layout.key_sets_from < layout.words
        tally["owner_from"] = layout.key_sets_from if has_sets else layout.key_from
        for depth, mask, value in part:
            if depth == 1:
                tally["part_mask"], tally["part"] = mask, value

    @property
    def is_expanded(self) -> bool:
        """Whether this level is. A pass alone is then over."""
        return self.tally["next_parent"] == self.tally["parents"]

    def beat(self, cost: Cost) -> None:
        """Only paths that cost less are sought from now on."""
        limit = kernel.limit_below(self._beam.is_whole, float(cost))
        self.tally["limit"] = min(self.tally["limit"], limit)

    def advance(self, work: int) -> None:
        """Level after level, for a worker that is alone."""
        self._run(kernel.ALONE, 0, self.tally["work"] + work)

    def expand(self, work: int) -> list[Array] | None:
        """Some of this level. At its end, or if room runs out, returns what each worker owns.

        Far fewer children are sent than made, as equal and dominated ones have merged by then.
        """
        self._run(kernel.EXPAND, 0, self.tally["work"] + work)
        if not (self.is_expanded or level.is_full(self.tally)):
            return None
        posted = self._beam.posted
        posted.fill(0)
        self._run(kernel.POST, 0, 0)
        ends = np.cumsum(posted)
        rows, posted[:] = self._rows(ends[-1]), ends - posted
        self._run(kernel.POST, rows.ctypes.data, 0)
        return np.split(rows, ends)[:-1]

    def merge(self, rows: Array) -> None:
        """What another worker has posted. This one must hold no children that others own."""
        self._run(kernel.MERGE, rows.ctypes.data, len(rows))

    def spread(self) -> None:
        """From now on the hash of a state's whole key names its owner.

        At first its sets alone do. All parents of a child often have the same sets, as in a tour,
        and then only one worker makes that child and bounds it.
        """
        self.tally["owner_from"] = self._rules.layout.key_from

    def descend(self) -> None:
        self._run(kernel.CLOSE, 0, 0)

    def trace(self, state: int, choices: list[int]) -> int | None:
        """Adds the choices that led to a state, the last first, as far as this worker knows them.

        Returns the state at which another has to go on, if any.
        """
        while owner_of(state) == self._beam.place:
            link = self._beam.history.item(state % 2**kernel.PLACE_BITS)
            if link == NONE:
                return None
            choices.append(link % 2**kernel.CHOICE_BITS)
            state = link >> kernel.CHOICE_BITS
        return state

    def best_path(self) -> tuple[float, Array] | None:
        """For a worker that is alone."""
        if self.tally["found"] == math.inf:
            return None
        choices: list[int] = []
        self.trace(int(self.tally["found_at"]), choices)
        return float(self.tally["found"]), np.array(choices[::-1], np.int32)

    def _run(self, task: int, rows: int, amount: int) -> None:
        kernel.run(self._beam, task, rows, int(amount))
        while self.tally["failed"] == kernel.ROOM:
            needed = int(self.tally["kept"] + self.tally["children"])
            most = self._beam.most_kept + MOST_STEPS + 2
            self._beam.history.resize(min(2 * needed, most), refcheck=False)  # in place, if it can
            self.tally["failed"] = 0
            kernel.run(self._beam, kernel.CLOSE, 0, 0)
        if self.tally["failed"]:
            self._explain(self._beam.notes[1].tolist())
        if self.tally["depth"] > MOST_STEPS and self.tally["parents"]:
            raise never_ends(self._rules.layout.unpack(self._beam.parents[0].tolist()))

    def _explain(self, row: list[int]) -> None:
        """Calls the plain functions on the state in which the compiled ones failed."""
        if self._program.error:
            raise self._program.error
        rules = self._rules
        state, value = rules.layout.unpack(row), rules.sign * as_float(row[VALUE])
        value = int(value) if self._beam.is_whole and math.isfinite(value) else value
        rules.best_rest(state)
        rules.combined(value, rules.stopping_cost(state) or 0)
        for _, following, cost in rules.successors(state):
            rules.combined(value, cost)
            rules.layout.pack(following)
        raise InputError(
            f"an integer overflows 64 bits in step, finish or bound, for the state {state}. "
            "Or a set is made there that is larger than any in the state or the data"
        )

    def _rows(self, count: int) -> Array:
        return np.empty((count + self._spare, self._rules.layout.words), np.int64)

    def _levels(self, width: int) -> dict[str, Any]:
        room = 2 * width + SCANNED + kernel.BATCH + self._rules.choices
        arrays = {
            "table": np.empty(1 << (2 * room).bit_length(), np.int64),
            "scratch": np.empty(room, np.int64),
        }
        return arrays | {"parents": self._rows(width), "children": self._rows(room)}


def _apart(count: int, kind: Any) -> Array:
    """Zeros that share no cache line with another worker's."""
    return np.zeros(count + 32, kind)[16:-16]


def owner_of(state: int) -> int:
    return state >> kernel.PLACE_BITS
