"""Linear programmes: expressions, named constraints, and the solvers that run them."""
