"""Costs, finance, the periods of a plant's life, the levelised cost of ammonia and cash flows."""
