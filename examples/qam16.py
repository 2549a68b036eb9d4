"""Symbol mappings for a retransmission in 16-QAM: the application behind the Q3AP.

A 4-bit label is sent twice, each time as one of 16 points. The receiver mistakes label i for k with
a chance that falls with the summed squared distances between their points. Weighting each such pair
by the bits in which i and k differ gives the union bound on the bit error rate, which is a Q3AP.
"""

import math

import numpy as np

import hybridray as hr

SIGNAL_TO_NOISE = 10 ** (9 / 10)  # of one symbol: 9 dB

levels = np.array([-3, -1, 1, 3])
points = (levels[:, None] + 1j * levels).ravel() / math.sqrt(10)  # of mean energy 1
squared = abs(points[:, None] - points) ** 2
bits = np.array([[(i ^ k).bit_count() for k in range(16)] for i in range(16)])

both = squared[:, None, :, None] + squared[None, :, None, :]  # [j, l, x, y]
mistaken = np.vectorize(math.erfc)(np.sqrt(both * SIGNAL_TO_NOISE / 4)) / 2
problem = hr.Q3AP(np.einsum("ik,jlxy->ijlkxy", bits / (16 * 4), mistaken))

gray = [4 * a + b for a in (0, 1, 3, 2) for b in (0, 1, 3, 2)]
print(f"Gray mapping twice: error bound {problem.evaluate([gray, gray]):.2e}")

result = hr.solve(problem, "rots", iterations=20_000, workers=1, seed=0, initial=[gray, gray])
print(f"Two mappings:       error bound {result.objective:.2e}")
for row in range(4):
    grids = (np.argsort(mapping)[4 * row : 4 * row + 4] for mapping in result.solution)
    print("      ".join(" ".join(f"{label:04b}" for label in grid) for grid in grids))
