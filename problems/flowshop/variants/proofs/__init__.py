"""The bounds and the tree of shops with rules."""
