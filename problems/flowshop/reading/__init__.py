"""Flow shops from tables, from benchmark files and from Taillard's seeds."""
