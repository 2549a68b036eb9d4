"""Algorithms that know neither Ray nor any concrete problem."""
