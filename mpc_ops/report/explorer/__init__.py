"""The report's time-series explorer. Python packs the data, and `browser/` shows it."""
