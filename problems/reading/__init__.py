"""From files and DataFrames to problems."""
