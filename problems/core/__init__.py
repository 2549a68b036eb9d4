"""What every problem is built on: the base classes, exact numbers, names and errors."""
