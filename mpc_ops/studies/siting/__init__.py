"""The input, output and report of `locate`. The optimisation model is in `design.siting`."""
