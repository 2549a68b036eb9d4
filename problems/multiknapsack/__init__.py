"""The multiple knapsack: items go into several bags, or stay out."""
