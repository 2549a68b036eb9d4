"""Q3AP instances: made from a QAP's matrices, or a table in a .npz file."""

import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.labels import Labelled
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text
from hybridray.problems.q3ap.problem import MOST_TABLE_SIZE, Q3AP
from hybridray.problems.qap.reading import benchmarks
from hybridray.problems.qap.reading.reader import QAPReader
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.reader import Reader


class Q3APReader(Reader):
    """It claims nothing: a QAP's file is a QAP, unless the user says otherwise."""

    title = "Q3AP"
    options = ("metric", "swap_matrices")
    roles = QAPReader.roles
    suffixes = (".npz",)

    def parse(self, text: Text, reading: Reading) -> list[Problem]:
        qap = benchmarks.parse(text)
        return [Q3AP.from_qap(qap.flow, qap.distance)]

    def build(self, reading: Reading) -> Problem:
        qap: Any = QAPReader().build(reading)
        if qap.linear.any() or qap.fixed or qap.forbidden.any():
            raise InputError("a Q3AP takes only flows and distances from tables")
        flow = Labelled(qap.flow, qap.labels["facilities"])
        distance = Labelled(qap.distance, qap.labels["locations"])
        return Q3AP.from_qap(*(flow, distance)[:: -1 if reading.options.swap_matrices else 1])

    def amend(self, problem: Problem, reading: Reading) -> Problem:
        if not reading.options.swap_matrices:
            return problem
        arrays = problem.arrays()
        if "flow" not in arrays:
            raise InputError("a table of costs has no matrices to swap")
        return Q3AP.from_qap(arrays["distance"], arrays["flow"])

    def load(self, path: Path) -> Problem:
        """The arrays `costs` and perhaps `linear`; or else `flow` and `distance`."""
        try:
            with zipfile.ZipFile(path) as archive:
                if sum(member.file_size for member in archive.infolist()) > 9 * MOST_TABLE_SIZE**6:
                    raise InputError(f"a full table of costs is limited to size {MOST_TABLE_SIZE}")
            with np.load(path) as arrays:
                if set(arrays) not in ({"costs"}, {"costs", "linear"}, {"flow", "distance"}):
                    raise InputError(
                        "expected the array costs, and perhaps linear; or flow and distance. "
                        f"Found: {', '.join(arrays) or 'none'}"
                    )
                return Q3AP.from_arrays(dict(arrays))
        except (OSError, ValueError, EOFError, MemoryError, zipfile.error, zlib.error) as error:
            raise InputError(f"{path}: {error}") from None
