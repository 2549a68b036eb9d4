"""The user's own problem over a permutation."""
