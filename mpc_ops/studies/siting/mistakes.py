"""Collect the mistakes in an input table, so that the user sees them all at once."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mpc_ops.errors import InputError
from mpc_ops.studies.siting.input_tables import TableLike

_MOST_OF_A_KIND = 5


class Mistakes:
    """Mistakes grouped by kind, so that one repeated in every row does not hide the others."""

    def __init__(self) -> None:
        self._found: dict[str, dict[str, str]] = defaultdict(dict)

    def add(self, kind: str, where: str, message: str) -> None:
        """Record a mistake, unless one of the same kind is already recorded at `where`."""
        self._found[kind].setdefault(where, message)

    def raise_any(self) -> None:
        """Raise `InputError` with the first few mistakes of each kind, if there are any."""
        problems = []
        for found in self._found.values():
            texts = [f"{where}: {text}." for where, text in list(found.items())[:_MOST_OF_A_KIND]]
            if (more := len(found) - len(texts)) > 0:
                texts[-1] += f" There are {more:,} more like it."
            problems += texts
        if problems:
            raise InputError(*problems)


@contextmanager
def collecting_messages(
    source: TableLike, purpose: str, problems: list[str], notes: list[str]
) -> Iterator[list[str]]:
    """Catch an `InputError` in the block, and add its problems under the table's name.

    Yields:
        A list for the block's own notes, which are added to `notes` when the block ends.
    """
    is_file = isinstance(source, str | Path)
    name = Path(source).name or str(source) if is_file else purpose
    own_notes: list[str] = []
    try:
        yield own_notes
    except InputError as error:
        problems += [f"{name}: {problem}" for problem in error.problems]
    notes += [f"{name}: {note}" if is_file else note for note in own_notes]
