"""Q3APs from files."""
