"""The objects that the commands return (`Result`, `Search`, `Sweep`), their tables and notes."""
