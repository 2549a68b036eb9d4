"""Speed and quality on one machine, beside peers and best known values."""
