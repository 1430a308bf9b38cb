"""Error messages and exit statuses: 0 success, 2 bad input, 1 other failure, 130 interrupt."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from mpc_ops.errors import InputError
from mpc_ops.storage.failures import SaveError


@contextmanager
def reported(debug: bool) -> Iterator[None]:
    """Turn any exception in the block into a message and an exit status.

    With `debug`, the traceback is printed before the message.
    """
    logging.getLogger("matplotlib").setLevel(logging.ERROR)  # it announces its font cache
    try:
        yield
    except BrokenPipeError:  # the reader, such as `head`, has seen enough; Typer ends quietly
        raise
    except (Exception, KeyboardInterrupt) as error:
        if debug:
            sys.excepthook(type(error), error, error.__traceback__)
        status, message = _outcome(error)
        print(printable(message), file=sys.stderr)
        raise typer.Exit(status) from None


def printable(text: str) -> str:
    """Return `text` with control characters escaped, so that input cannot control the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def _outcome(error: BaseException) -> tuple[int, str]:
    if isinstance(error, KeyboardInterrupt):
        # Ctrl-C is deferred while files are replaced, and must not hide that the save failed.
        failure = f"Error: {cause}\n" if isinstance(cause := error.__context__, SaveError) else ""
        resumes = "The same command resumes a sweep, map, search or download."
        return 130, f"{failure}Interrupted. {resumes}"
    if isinstance(error, InputError):
        if len(error.problems) == 1:
            return 2, f"Error: {error}"
        listed = "".join(f"\n  - {problem}" for problem in error.problems)
        return 2, f"Error: the input has {len(error.problems)} mistakes.{listed}"

    from design import NoSolutionError, SolverError
    from weather import DownloadError

    unsolved = NoSolutionError | SolverError | ChildProcessError
    if isinstance(error, unsolved | SaveError | DownloadError | ConnectionError):
        return 1, f"Error: {error}"
    if isinstance(error, OSError):
        return 1, f"Error: {error}. Check the disk and the folder."
    if isinstance(error, MemoryError):
        return 1, "Error: out of memory. Use fewer years, towns or workers."
    return 1, f"Error: {type(error).__name__}: {error}. Add --debug to see where, and report it."
