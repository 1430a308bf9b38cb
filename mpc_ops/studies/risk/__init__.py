"""`risk`: the odds on a plant's trips, output and cost, and their backtest."""
