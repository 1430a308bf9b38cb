"""Assembling and checking a case, which is a scenario with its plant and its hourly inputs.

The package also finds the keys that a user set but that have no effect on the case.
"""
