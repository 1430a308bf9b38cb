"""Real local workers for jobs so short that they would be done in the test's own process."""

from mpc_ops.execution import workers


def start_at_once(set_attribute=setattr):
    """Give every job to workers, however short it is and however few cores the machine has."""
    set_attribute(workers.Workers, "_next_here", lambda *_: None)
    set_attribute(workers.os, "cpu_count", lambda: 2)
    set_attribute(workers, "_usable_cores", lambda: 2)
