"""Writing files atomically, and hashing files and tables."""

import errno
import gzip
import hashlib
import os
import random
import time
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from mpc_ops.storage.failures import SaveError, cause_of, explained, save_error
from mpc_ops.storage.lock import work_folder
from mpc_ops.storage.replacement import Replacement, require_replaceable, undo_abandoned


def write_files(folder: Path, texts: Mapping[str, str | bytes | None]) -> None:
    """Replace the named files in `folder`, either all of them or none.

    A file whose text is None is removed, and a name that ends in .gz is compressed. Several
    processes may write to one folder at once.

    Raises:
        SaveError: If any step fails. The earlier files are put back, or the message says where they
            are.
    """
    contents = {name: _encoded(name, text) for name, text in texts.items()}
    for attempts_left in reversed(range(10)):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with work_folder(folder) as work:
                undo_abandoned(work)
                Replacement(work).carry_out(contents)
            return
        except OSError as error:
            # On a file system without locks, another process may clear our files as abandoned.
            if error.errno not in (errno.ENOENT, errno.EEXIST) or not attempts_left:
                raise save_error(explained(folder, "written", error), error) from error
            time.sleep(random.uniform(0, 0.2))  # Otherwise the two can go on clearing each other's.


def why_not_writable(folder: Path) -> str | None:
    """Return why files cannot be written in `folder`, or None if they can.

    The folder need not exist yet. A save that was left unfinished there is undone first, so that
    the caller sees a complete set of files.
    """
    try:
        paths = (folder, *folder.absolute().parents)
        nearest = next((path for path in paths if path.exists() or path.is_symlink()), None)
        if nearest is None or not nearest.exists():
            return f"{nearest or folder} leads to a drive or folder that does not exist"
        if not nearest.is_dir():
            return f"{nearest} is a file, not a folder"
        with work_folder(nearest) as work:
            if nearest == folder:
                undo_abandoned(work)
            trial = Replacement(work)
            try:
                trial.stage("trial", b"")
            finally:
                trial.discard()
    except SaveError as error:
        return str(error).rstrip(".")
    except OSError as error:
        return f"nothing can be written in {folder} ({cause_of(error)})"
    return None


def why_not_replaceable(path: Path) -> str | None:
    """Return why a file cannot be replaced and the remedy, or None if it can or does not exist."""
    try:
        require_replaceable(path)
    except OSError as error:
        return explained(path, "replaced", error)
    return None


def _encoded(name: str, text: str | bytes | None) -> bytes | None:
    content = text.encode(errors="replace") if isinstance(text, str) else text
    is_packed = name.lower().endswith(".gz")
    return gzip.compress(content) if content is not None and is_packed else content


def hash_files(inputs: Iterable[object]) -> dict[str, str]:
    """Return the SHA-256 of each input that is a path, by file name or, if names clash, by path."""
    paths = list(
        dict.fromkeys(Path(each) for each in inputs if isinstance(each, str | os.PathLike))
    )
    names, hashes = Counter(path.name for path in paths), {}
    for path in paths:
        with path.open("rb") as stream:
            name = path.name if names[path.name] == 1 else str(path)
            hashes[name] = hashlib.file_digest(stream, "sha256").hexdigest()
    return hashes


def hash_table(table: pd.DataFrame) -> str:
    """Return the SHA-256 of an hourly table's column names, timestamps and values."""
    numbers = np.column_stack([table.to_numpy(), *seconds_of(table.index)]).astype("<f8")
    return hashlib.sha256(",".join([*table, "time"]).encode() + numbers.tobytes()).hexdigest()


def seconds_of(index: pd.Index) -> list[np.ndarray]:
    """Return each level of an index of timestamps as seconds since 1970."""
    return [index.get_level_values(level).as_unit("s").asi8 for level in range(index.nlevels)]
