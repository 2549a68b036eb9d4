"""The knapsack's linear relaxation, and the tree that it bounds."""
