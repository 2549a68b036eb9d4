"""The Ray actor that hosts a role, and all that it needs of Ray."""
