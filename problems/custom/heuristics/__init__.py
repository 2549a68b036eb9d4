"""The walks over a user's cost function."""
