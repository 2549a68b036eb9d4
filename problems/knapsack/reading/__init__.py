"""Knapsacks from tables and from benchmark files."""

from hybridray.problems.reading.vocabulary import roles_beside

roles = roles_beside(__file__)
