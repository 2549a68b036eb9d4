"""The three-dimensional quadratic assignment problem."""
