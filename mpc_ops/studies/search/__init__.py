"""The searches `tune` and `robust`, which choose on training years and test on held-out years."""
