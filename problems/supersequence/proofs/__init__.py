"""The supersequence's bounds, and the branching that its tree and beam share."""
