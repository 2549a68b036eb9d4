"""The two ways to run a topology of roles, on threads or as Ray actors, and their driver."""
