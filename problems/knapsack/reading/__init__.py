"""Knapsacks from tables and from benchmark files."""
