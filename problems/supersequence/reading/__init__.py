"""Strings from files and tables, and random ones."""
