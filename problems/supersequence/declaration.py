"""The shortest common supersequence."""

from functools import partial

from hybridray.problems.core.catalog import Declaration
from hybridray.problems.supersequence import reader
from hybridray.problems.supersequence.answer import Alignment
from hybridray.problems.supersequence.generator import random_strings
from hybridray.problems.supersequence.problem import Supersequence

DECLARATION = Declaration(
    Supersequence, reader, everyday=partial(random_strings, 4), answer=Alignment
)
