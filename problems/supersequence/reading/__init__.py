"""Strings from files and tables, and random ones."""

from hybridray.problems.reading.vocabulary import roles_beside

roles = roles_beside(__file__)
