"""Annealings over an order of the jobs, and over the timetable itself."""
