"""The published tables: each module has `TABLES`, which `tables.py` writes into the docs."""
