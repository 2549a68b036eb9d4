"""The file: a first line, and then *frames*. Each is a length, so many bytes, and a checksum.

The first frame holds the claim, each further pair holds a part, and an empty frame ends the file.
"""

import json
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from hybridray.checker.errors import Rejected
from hybridray.checker.instance import Instance
from hybridray.checker.tape import Array

VERSION = 1
TITLE = b"hybridray certificate "
FIRST_LINE = TITLE + b"%d\n" % VERSION
MOST_FRAME, MOST_STEPS = 2**26, 2**22  # bytes: as stored, and of a part's steps when unpacked
WORD = struct.Struct("<I")


class Claim(NamedTuple):
    problem: str
    digest: str
    solution: Any  # None says that there is none
    objective: str | None


class Part(NamedTuple):
    """Its steps turn one stack of nodes into another. They take from the end, and add there."""

    before: Array
    after: Array
    steps: bytes  # still compressed


def holds_certificate(path: Path) -> bool:
    """By the file's first bytes. One that is damaged or cut there counts too."""
    with path.open("rb") as file:
        start = file.read(len(TITLE))
    agreeing = sum(ours == theirs for ours, theirs in zip(TITLE, start, strict=False))
    return 2 * agreeing > len(start)


def read_claim(file: BinaryIO) -> Claim:
    line = file.readline(len(FIRST_LINE) + 8)
    if line != FIRST_LINE:
        version = line.removeprefix(TITLE).removesuffix(b"\n")
        if version.isdigit() and int(version) > VERSION:
            raise Rejected(f"its format has version {int(version)}: upgrade hybridray to check it")
        raise Rejected("the first line is not that of a certificate")
    try:
        return Claim(**json.loads(_read_frame(file)))
    except (ValueError, TypeError, RecursionError):
        raise Rejected("the claim is not the JSON that it should be") from None


def read_parts(file: BinaryIO, instance: Instance) -> Iterator[Part]:
    width = instance.root.shape[1]
    while frame := _read_frame(file):
        data = inflate(frame, 8 + 16 * width * instance.most_nodes)
        if len(data) % (8 * width) != 8 % (8 * width):
            raise Rejected("its nodes do not have this instance's size")
        numbers = np.frombuffer(data, "<i8").astype(np.int64, copy=False)
        count, nodes = int(numbers[0]), numbers[1:].reshape(-1, width)
        if not 0 < count <= min(len(nodes), instance.most_nodes):
            raise Rejected("the number of nodes that it begins with is out of range")
        yield Part(nodes[:count], nodes[count:], _read_frame(file))
    if file.read(1):
        raise Rejected("the file goes on after its end")


def inflate(data: bytes, most: int) -> bytes:
    unpacker = zlib.decompressobj()
    try:
        unpacked = unpacker.decompress(data, most + 1)
    except zlib.error:
        raise Rejected("it cannot be decompressed") from None
    if len(unpacked) > most or not unpacker.eof or unpacker.unused_data:
        raise Rejected("it is too large, or does not end with its frame")
    return unpacked


def _read_frame(file: BinaryIO) -> bytes:
    length = _read(file, WORD.size)
    if (size := WORD.unpack(length)[0]) > MOST_FRAME:
        raise Rejected("the file is damaged: a length is over the limit")
    data = _read(file, size)
    if _read(file, WORD.size) != WORD.pack(zlib.crc32(length + data)):
        raise Rejected("the file is damaged: a checksum does not match")
    return data


def _read(file: BinaryIO, size: int) -> bytes:
    if len(data := file.read(size)) < size:
        raise Rejected("the file is cut short")
    return data
