"""Building blocks that the problems' numba kernels share."""
