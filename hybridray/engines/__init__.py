"""The two ways to run a topology of roles: in this process, or as Ray actors."""
