"""The plain shop's beam and moves, and the searches over any shop's moves."""
