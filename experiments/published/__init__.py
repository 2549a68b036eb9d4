"""The rows of all published runs, and the tables that `tables.py` makes of them for the docs."""
