"""A plant with fixed capacities, whether sized by the LP or given by the user.

The package reads such a plant, applies a scenario's overrides to it, checks it, and prices it.
"""
