"""QAPLIB's .dat files."""

from hybridray.problems.core.errors import require_size
from hybridray.problems.core.text import Text, parse_number
from hybridray.problems.qap.problem import MOST_SIZE, QAP


def resembles(text: Text) -> bool:
    """A square flow shop in pairs has as many numbers as a QAP, but rows twice as long."""
    header, row, *_ = *text.head, [""], [""]
    size = parse_number(header[0])
    if size is None or (header[1:] == header[:1] and len(row) == 2 * size):
        return False
    if len(header) != 3 or text.suffix in (".dat", ".qap"):
        return True
    return sum(map(len, text.words)) == 3 + 2 * size**2  # a knapsack begins with three too


def parse(text: Text) -> QAP:
    """The size, then two matrices. Some files add an optimum and a best known value."""
    size = parse_number(text.first_words[0])
    if isinstance(size, int) and sum(map(len, text.lines)) > 3 * size**2:
        require_size(size, MOST_SIZE, "locations")  # before its words are split
    numbers = text.numbers()
    on_first_line = numbers.left_on_line
    size = numbers.count("the size")
    if on_first_line == 2 and (size > 1 or numbers.left > 2):
        numbers.one("the optimum")
    if on_first_line == 3 and numbers.left >= 2 * size**2 + 2:
        numbers.take(2, "the optimum and the best known value")
    flow = numbers.take((size, size), "the first matrix")
    distance = numbers.take((size, size), "the second matrix")
    if numbers.left == 1 and numbers.at_line_start and size > 1:
        numbers.one("the optimum")
    numbers.finish(f"two matrices of size {size}")
    return QAP(flow, distance)
