"""Parse files into numbers and timestamps, whatever their encoding, separator or compression."""
