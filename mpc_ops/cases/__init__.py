"""A case is a scenario with its plant and its hourly inputs, checked before any solve."""
