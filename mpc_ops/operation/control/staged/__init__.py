"""The compiled solver: an interior-point method for a QP whose hours all have the same rows.

`stage` reads one hour of the QP from the do-mpc controller, and `pattern` sets its numbers aside.
`passes` writes each step of the method as CasADi expressions for that one hour, and `loops` turns
those into code that runs along the horizon. `interior_point` drives the passes, in the memory that
`layout` describes, and `workspace` puts the pieces together.
"""
