"""The metrics of a run: how each is worked out, labelled, and pooled over several runs."""
