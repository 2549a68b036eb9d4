"""Q3AP instances: made from a QAP's matrices, or a table in a .npz file."""

import zipfile
import zlib
from pathlib import Path

import numpy as np

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text
from hybridray.problems.q3ap.problem import MOST_TABLE_SIZE, Q3AP
from hybridray.problems.qap import reader as qap
from hybridray.problems.reading.cells import Sheet


def resembles(text: Text) -> bool:
    """A QAP's file is a QAP, unless the user says otherwise."""
    return False


def parse(text: Text) -> list[Problem]:
    arrays = qap.parse(text)[0].arrays()
    return [Q3AP.from_qap(arrays["flow"], arrays["distance"])]


def resembles_sheets(sheets: list[Sheet]) -> bool:
    return False


def parse_sheets(sheets: list[Sheet]) -> Problem:
    tables = qap.matrices(sheets)
    if "linear" in tables:
        raise sheets[-1].rows[-1].error("a Q3AP takes only flows and distances from tables")
    return Q3AP.from_qap(**tables)


def load(path: Path) -> Problem:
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
