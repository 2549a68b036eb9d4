"""What problems share that put items into places of limited capacity, several to a place."""
