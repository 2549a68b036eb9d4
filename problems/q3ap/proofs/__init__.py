"""The Q3AP's bounds and trees. `prover.py` chooses among the trees."""
