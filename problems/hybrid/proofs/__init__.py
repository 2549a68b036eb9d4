"""Bounds over all timetables, and the tree that they prune."""
