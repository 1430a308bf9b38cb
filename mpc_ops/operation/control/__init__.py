"""The model predictive controller: one do-mpc formulation, and three solvers for it."""
