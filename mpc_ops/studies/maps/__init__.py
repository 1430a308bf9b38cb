"""Maps: a plant sized and operated in each cell of a grid, or at each site of a list."""
