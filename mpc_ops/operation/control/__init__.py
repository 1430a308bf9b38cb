"""The model predictive controller: one do-mpc formulation, and two solvers for it."""
