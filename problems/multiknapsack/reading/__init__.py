"""Multiple knapsacks from a knapsack's table of items, and a table of bags."""
