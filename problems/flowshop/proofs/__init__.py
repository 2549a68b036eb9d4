"""The plain shop's two trees. `prover.py` chooses between them."""
