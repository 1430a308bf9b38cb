"""Odds on trips, output and cost: the years that are simulated, and the statistics of them."""
