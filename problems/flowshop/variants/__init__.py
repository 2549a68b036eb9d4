"""Flow shops with another objective, release times, setups, blocking or no waiting."""
