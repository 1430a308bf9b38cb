"""Sweeps: every combination of some scenario keys, on many workers, saved case by case."""
