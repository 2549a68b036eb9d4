"""The shortest common supersequence."""

from functools import partial

from hybridray.problems.core.catalog import Declaration
from hybridray.problems.supersequence.answer import Alignment
from hybridray.problems.supersequence.problem import Supersequence
from hybridray.problems.supersequence.reading.generator import random_strings
from hybridray.problems.supersequence.reading.reader import SupersequenceReader

DECLARATION = Declaration(
    Supersequence, SupersequenceReader(), everyday=partial(random_strings, 4), answer=Alignment
)
