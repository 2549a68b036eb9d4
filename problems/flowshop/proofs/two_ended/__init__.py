"""The flow shop's tree: each node puts one more job at the front or at the back of the schedule."""
