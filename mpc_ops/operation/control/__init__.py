"""The controller: one do-mpc formulation, and the two solvers that work on it."""
