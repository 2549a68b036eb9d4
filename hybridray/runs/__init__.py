"""One run: what was asked for, its clock, its result, and the folder that stores it."""
