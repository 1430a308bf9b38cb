"""Writing files whole or not at all, and hashing them."""

import gzip
import hashlib
import os
import tempfile
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from mpc_ops.signals import uninterrupted


def write_files(folder: Path, texts: Mapping[str, str | bytes | None]) -> None:
    """Replace the named files together, and remove those whose text is None. A .gz is compressed.

    All are written aside first, so a full disk or an interruption leaves the earlier ones whole.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as aside:
        for name, text in texts.items():
            if text is not None:
                content = text.encode(errors="replace") if isinstance(text, str) else text
                with Path(aside, name).open("wb") as file:
                    file.write(gzip.compress(content) if name.lower().endswith(".gz") else content)
                    file.flush()
                    os.fsync(file.fileno())
        with uninterrupted():
            for name, text in texts.items():
                if text is None:
                    (folder / name).unlink(missing_ok=True)
                else:
                    Path(aside, name).replace(folder / name)


def why_not_writable(folder: Path) -> str | None:
    """What would keep files from being written in `folder`, which need not exist yet."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            return f"{nearest} is a file, not a folder"
        with tempfile.TemporaryFile(dir=nearest):
            return None
    except OSError as error:
        return f"nothing can be written in {folder} ({error.strerror})"


def hash_files(inputs: Iterable[object]) -> dict[str, str]:
    """The SHA-256 of each input that is a path, by its name or, if names clash, its path."""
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
    """The SHA-256 of an hourly table's names, times and values."""
    numbers = np.column_stack([table.to_numpy(), *seconds_of(table.index)]).astype("<f8")
    return hashlib.sha256(",".join([*table, "time"]).encode() + numbers.tobytes()).hexdigest()


def seconds_of(index: pd.Index) -> list[np.ndarray]:
    """Each level of an index of stamps, in seconds since 1970."""
    return [index.get_level_values(level).as_unit("s").asi8 for level in range(index.nlevels)]


def hourly_csv(table: pd.DataFrame) -> str:
    """An hourly table, with UTC stamps in a column named `time`."""
    stamps = table.index.tz_localize(None).to_numpy().astype("datetime64[s]").astype(str)
    stamped = table.set_axis(pd.Index(stamps, name="time") + "Z")
    return stamped.to_csv(float_format="%.12g", lineterminator="\n")
