"""QAPs from tables, from QAPLIB's files and from Taillard's seeds."""

from hybridray.problems.reading.vocabulary import roles_beside

roles = roles_beside(__file__)
