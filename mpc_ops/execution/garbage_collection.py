"""Settings of Python's garbage collector, for the processes that mpc-ops owns."""

import atexit
import gc


def collect_less_often() -> None:
    """Keep the garbage collector from searching the libraries' objects again and again.

    By default, it searches them many times while they are imported, and once more at exit. That
    takes most of a second, and frees almost nothing.
    """
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
