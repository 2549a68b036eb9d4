"""The roles of a run, as plain classes, and the Ray actor that hosts them."""
