"""Parameter sweeps: the `sweep` function, and the notes that summarise a sweep's cases."""
