"""The two ways to run a crew of roles: in this process, or as Ray actors."""
