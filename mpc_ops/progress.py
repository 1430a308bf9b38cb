"""Progress bars on standard error, shown only on a terminal or in a notebook."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress
from rich.console import Console


@contextmanager
def stage(label: str, steps: int | None = None, *, show: bool) -> Iterator[Callable[..., None]]:
    """Show a progress bar during the block, and yield a function to call after each step.

    The function takes the number of steps that were done, which is one by default.
    """
    console = Console(stderr=True)
    if not (show and (sys.stderr.isatty() or console.is_jupyter)):
        yield lambda done=1: None
        return
    columns = [progress.TextColumn("{task.description}", markup=False), progress.BarColumn()]
    if steps:
        columns += [progress.MofNCompleteColumn(), progress.TimeRemainingColumn()]
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=steps)
        bar.refresh()
        yield lambda done=1: bar.advance(task, done)
