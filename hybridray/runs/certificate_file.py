"""A certificate while it is being written. The file is its own checkpoint."""

import json
import os
import shutil
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np

from hybridray.checker import container
from hybridray.checker.container import FIRST_LINE, WORD, Claim, Part
from hybridray.checker.errors import Rejected
from hybridray.checker.instance import Instance
from hybridray.checker.open_nodes import OpenNodes
from hybridray.runs.folder import write_atomically


class Draft:
    """It goes on after the last whole part that the file has for this claim, if it has any."""

    def __init__(self, path: Path, instance: Instance, claim: Claim) -> None:
        self.open_nodes = OpenNodes(instance.root)
        path.touch()
        self._file, end = path.open("r+b"), 0
        with suppress(Rejected):
            if container.read_claim(self._file) == claim:
                end = self._file.tell()
                for part in container.read_parts(self._file, instance):
                    self.open_nodes.replace(part)
                    end = self._file.tell()
        self._file.truncate(self._file.seek(end))
        if not end:
            self._file.write(FIRST_LINE + frame(json.dumps(claim._asdict()).encode()))

    @property
    def size(self) -> int:
        return self._file.tell()

    def add(self, parts: list[Part]) -> None:
        for part in parts:
            self.open_nodes.replace(part)
            self._file.write(frames(part))
        self._file.flush()

    def end(self) -> None:
        self._file.write(frame(b""))
        self._file.flush()
        os.fsync(self._file.fileno())

    def close(self) -> None:
        with suppress(OSError):  # a full disk has been reported already
            self._file.close()


def move(draft: Path, target: Path) -> None:
    """Nobody ever finds half a certificate under the target's name."""
    try:
        draft.replace(target)
    except OSError:  # they are on two disks
        with draft.open("rb") as source:
            write_atomically(target, lambda file: shutil.copyfileobj(source, file))
        draft.unlink()


def frames(part: Part) -> bytes:
    nodes = np.concatenate([[len(part.before)], part.before.ravel(), part.after.ravel()])
    return frame(zlib.compress(nodes.astype("<i8").tobytes())) + frame(part.steps)


def frame(data: bytes) -> bytes:
    framed = WORD.pack(len(data)) + data
    return framed + WORD.pack(zlib.crc32(framed))
