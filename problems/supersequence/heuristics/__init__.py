"""The supersequence's merges, local searches and beam."""
