"""The QAP's bounds and trees. `prover.py` chooses among the trees."""
