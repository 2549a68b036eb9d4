"""QAPs from tables, from QAPLIB's files and from Taillard's seeds."""
