"""A file lock that lets only one process at a time save in a folder.

The operating system releases the lock of a process that dies, so whatever the next holder finds in
the work folder was abandoned. The usual locking libraries are not used because they would leave
their lock file behind in the user's folder.
"""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mpc_ops.storage.failures import SaveError

WORK_FOLDER = ".mpc-ops-saving"

_LOCK_TIMEOUT_S = 120


@contextmanager
def work_folder(folder: Path) -> Iterator[Path]:
    """Yield a hidden, locked work folder inside `folder`, and remove it afterwards if empty."""
    work = folder / WORK_FOLDER
    lock = work / "lock"
    descriptor = _acquire(lock)
    try:
        yield work
    finally:
        # On POSIX the file must go while it is locked. Windows removes no file that is open.
        if descriptor is not None and sys.platform == "win32":
            os.close(descriptor)
        with suppress(OSError):
            lock.unlink()
        if descriptor is not None and sys.platform != "win32":
            os.close(descriptor)
        with suppress(OSError):
            work.rmdir()


def _acquire(lock: Path) -> int | None:
    """Wait for the lock and return its file descriptor, or None if the file cannot be opened."""
    deadline = time.monotonic() + _LOCK_TIMEOUT_S
    while time.monotonic() < deadline:
        with suppress(FileExistsError):
            lock.parent.mkdir()
        try:
            descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            if isinstance(error, FileNotFoundError) and not lock.parent.is_symlink():
                continue  # the last holder has just removed the work folder
            return None
        try:
            _lock(descriptor)
            if os.path.samestat(os.fstat(descriptor), lock.stat()):
                return descriptor
        except (BlockingIOError, PermissionError, FileNotFoundError):
            pass  # another process holds the lock, or has just removed its file
        except OSError:
            return descriptor  # some network file systems have no locks
        os.close(descriptor)
        time.sleep(0.005)
    raise SaveError(
        f"Another process has been saving in {lock.parents[1]} for {_LOCK_TIMEOUT_S} seconds. "
        "Let it finish or end it, or choose another folder."
    )


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
