"""The tree over a user's bound, and what tells whether a stored proof is about this problem."""
