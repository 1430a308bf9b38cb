"""The folder in which machine code is kept between runs.

The cache only saves time. A file that is missing, damaged or unreadable is built again, and a
folder that cannot be written to is left as it is.
"""

import hashlib
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

FOLDER_VARIABLE = "MPC_OPS_CACHE"
"""The environment variable that moves the cache."""

_PREFIX, _WHOLE, _PART = "mpc-ops-", ".code", ".part"
_KEPT_UNUSED_DAYS = 60


def cache_folder() -> Path:
    """Return the folder of the cache, which may not exist yet."""
    return Path(os.environ.get(FOLDER_VARIABLE) or platformdirs.user_cache_dir("mpc-ops", False))


def read(key: str) -> bytes | None:
    """Return the code that was stored under a key, or None unless it is there and intact."""
    try:
        stored = _path(key).read_bytes()
    except (OSError, RuntimeError):  # The second is for a user with no home folder.
        return None
    checksum, code = stored[:32], stored[32:]
    if checksum != _checksum(key, code):
        return None
    with suppress(OSError):
        _path(key).touch()
    return code


def write(key: str, code: bytes) -> None:
    """Store code under a key. Another process sees either the whole file or none of it."""
    with suppress(OSError, RuntimeError):
        folder = cache_folder()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with _part_file(folder) as part:
            part.write_bytes(_checksum(key, code) + code)
            part.replace(_path(key))
        _remove_unused(folder)


@contextmanager
def _part_file(folder: Path) -> Iterator[Path]:
    handle, name = tempfile.mkstemp(_PART, _PREFIX, folder)
    os.close(handle)
    try:
        yield Path(name)
    finally:
        Path(name).unlink(missing_ok=True)


def _remove_unused(folder: Path) -> None:
    """Remove code that no run has read for a long time, such as that of an earlier version."""
    oldest = time.time() - _KEPT_UNUSED_DAYS * 86_400
    for path in folder.glob(f"{_PREFIX}*"):
        if path.suffix in (_WHOLE, _PART) and path.stat().st_mtime < oldest:
            path.unlink(missing_ok=True)


def _path(key: str) -> Path:
    return cache_folder() / f"{_PREFIX}{key}{_WHOLE}"


def _checksum(key: str, code: bytes) -> bytes:
    return hashlib.sha256(key.encode() + code).digest()
