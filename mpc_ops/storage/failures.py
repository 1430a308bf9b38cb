"""Why a file could not be saved, and what to do about it."""

import errno
import sys
from pathlib import Path

_SHARING_VIOLATIONS = (32, 33)  # Windows: ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION


class SaveError(OSError):
    """Files were not saved. The message gives the cause, the remedy and the folder's state."""


class _SaveDeniedError(SaveError, PermissionError):
    """A `SaveError` that callers can also catch as a `PermissionError`."""


def save_error(message: str, cause: OSError) -> SaveError:
    """Return a `SaveError` with the given message and the error number of `cause`."""
    error = (_SaveDeniedError if isinstance(cause, PermissionError) else SaveError)(message)
    error.errno = cause.errno
    return error


def explained(path: Path, verb: str, error: OSError) -> str:
    """Return the cause and the remedy of a failure to use `path`, as text for the user.

    `verb` is the past participle of what was attempted, such as "written" or "read".
    """
    if isinstance(error, SaveError):
        return str(error)
    cause = f"{path} could not be {verb} ({cause_of(error)})."
    if getattr(error, "winerror", None) in _SHARING_VIOLATIONS or error.errno == errno.EBUSY:
        return f"{cause} Another program has it open: close it there, and try again."
    if isinstance(error, PermissionError) and verb == "written":
        return f"{cause} Check the folder's permissions, or choose another folder."
    if isinstance(error, PermissionError):
        return (
            f"{cause} If it is open in another program, such as Excel, close it there and try "
            "again. Otherwise check its permissions."
        )
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"{cause} Free some space, or choose a folder on another disk."
    if isinstance(error, IsADirectoryError | FileExistsError):
        return f"{cause} Rename what is in the way, and try again."
    return f"{cause} Check the disk, or choose another folder."


def cause_of(error: OSError) -> str:
    """Return the system's description of an error, without the path, which may be temporary."""
    return (error.strerror or str(error) or type(error).__name__).rstrip(".")


def is_transient(error: OSError) -> bool:
    """Return whether a retry may succeed, as when a Windows virus scanner briefly holds a file."""
    return sys.platform == "win32" and isinstance(error, PermissionError)
