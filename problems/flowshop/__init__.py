"""The permutation flow shop, with makespan."""
