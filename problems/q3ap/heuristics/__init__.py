"""The Q3AP's walks."""
