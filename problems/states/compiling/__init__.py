"""Turns the user's functions into the two machine functions that the search calls."""
