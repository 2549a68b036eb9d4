"""The moves, the beam and the tour search of shops with rules."""
