"""Costs, finance, the periods of a life, the levelised cost of ammonia and cash flows."""
