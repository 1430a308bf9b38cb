"""Operating a plant hour by hour: forecast, decide, emulate, record."""
