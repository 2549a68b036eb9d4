"""Strings, one a line or as FASTA."""

from hybridray.problems.base import Problem
from hybridray.problems.supersequence.problem import Supersequence
from hybridray.problems.text import Text, parse_number


def built_in() -> list[str]:
    return []


def resembles(text: Text) -> bool:
    """FASTA, or single words. Words that are all numbers could be anything, unless they are long."""
    lines = [words for words in text.words if words]
    if not lines or lines[0][0][0] in ">;":
        return bool(lines)
    if any(len(words) > 1 for words in lines):
        return False
    return any(parse_number(word) is None for (word,) in lines) or len(lines[0][0]) > 4


def parse(text: Text) -> list[Problem]:
    lines = [line.strip() for line in text.lines]
    lines = [line for line in lines if line and not line.startswith("# ")]
    if not lines:
        raise text.error("holds no strings")
    if next((line for line in lines if line[0] != ";"), " ")[0] != ">":
        return [Supersequence(lines)]
    records: list[list[str]] = []
    for line in lines:
        if line[0] == ">":
            records.append([])
        elif line[0] != ";":
            records[-1] += line.upper().split()
    return [Supersequence(map("".join, records))]
