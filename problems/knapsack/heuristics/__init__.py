"""The knapsack's tabu search, beam, memetic operators and repair."""
