"""The shortest common supersequence problem."""
