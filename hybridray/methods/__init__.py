"""One file a method: its parameters, and the roles that it wires together."""
