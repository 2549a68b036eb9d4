"""What the problems over permutations share: their model, moves and symmetries."""
