"""Replacing a set of files in steps that can be undone, even by a later process.

The new files are written to `new/`. Then every earlier file moves to `earlier/`, and only then do
the new ones move in, so the folder never holds files of both sets. A journal exists from before the
first move until after the last: while it does, the replacement counts as not having happened.

Nothing here uses `tempfile`. On Windows it can retry without end in a folder that is not writable
(https://github.com/python/cpython/issues/66305), and what it makes is private to its owner.
"""

import errno
import hashlib
import json
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from mpc_ops.signals import uninterrupted
from mpc_ops.storage.failures import SaveError, explained, is_transient, save_error


class Replacement:
    """One attempt to replace files, kept in a folder of its own inside the work folder."""

    def __init__(self, work: Path, name: str | None = None) -> None:
        self._folder, self._root = work.parent, work / (name or secrets.token_hex(4))
        self._new, self._earlier = self._root / "new", self._root / "earlier"
        self._journal = self._root / "journal.json"

    def carry_out(self, contents: Mapping[str, bytes | None]) -> None:
        """Replace the named files, and remove each file whose content is None.

        The last file named is moved out first and moved in last, so its presence shows that the set
        is complete.
        """
        new = {name: content for name, content in contents.items() if content is not None}
        try:
            for name, content in new.items():
                with _step(self._folder / name, "written"):
                    self.stage(name, content)
            for name in contents:
                with _step(self._folder / name, "replaced" if name in new else "removed"):
                    require_replaceable(self._folder / name)
            if len(contents) == len(new) == 1:  # a single rename is already atomic
                [name] = new
                with _step(self._folder / name, "replaced"):
                    _move(self._new / name, self._folder / name)
                return
        except SaveError as error:
            raise _unchanged(error, len(contents)) from error
        else:
            with uninterrupted():
                self._exchange_or_undo(list(contents), new)
        finally:
            self.discard()

    def stage(self, name: str, content: bytes) -> None:
        """Write a new file to the staging folder, `new/`."""
        self._new.mkdir(parents=True, exist_ok=True)
        _write(self._new / name, content)

    def undo(self) -> None:
        """Put the earlier files back, if the journal exists. This can be repeated if it fails."""
        if not self._journal.exists():
            return
        for name, digest in reversed(self._new_hashes().items()):
            path = self._folder / name
            with _step(path, "removed"):
                has_moved_in = not (self._new / name).exists() and path.is_file()
                if has_moved_in and _hash(path.read_bytes()) == digest:
                    _move(path, self._new / name)
        for kept in sorted(self._earlier.glob("*")):
            with _step(self._folder / kept.name, "put back"):
                _restore(kept, self._folder / kept.name)
        with suppress(OSError):  # with nothing left to undo, the journal is harmless
            self._journal.unlink()

    def discard(self) -> None:
        """Remove the staged and earlier files, unless the journal shows that `undo` needs them."""
        if not os.path.lexists(self._journal):
            shutil.rmtree(self._root, ignore_errors=True)

    def incomplete_message(self) -> str:
        """Return the message that tells the user where the files are after `undo` has failed."""
        return (
            f"The result in {self._folder} is incomplete, but nothing is lost: the earlier files "
            f"that it lacks are in {self._earlier}, and the next command that saves in "
            f"{self._folder} puts them back."
        )

    def _exchange_or_undo(self, names: list[str], new: Mapping[str, bytes]) -> None:
        try:
            self._exchange(names, new)
        except BaseException as error:
            try:
                self.undo()
            except OSError as second:
                message = (
                    f"{error} Undoing the save failed too: {second} {self.incomplete_message()}"
                )
                raise save_error(message.strip(), second) from error
            if isinstance(error, SaveError):
                raise _unchanged(error, len(names)) from error
            raise
        self.discard()  # do this before a deferred SIGTERM ends the process

    def _exchange(self, names: list[str], new: Mapping[str, bytes]) -> None:
        with _step(self._journal, "written"):
            self._earlier.mkdir(parents=True)
            hashes = {name: _hash(content) for name, content in new.items()}
            _write(self._journal, json.dumps(hashes).encode())
        for name in reversed(names):
            if os.path.lexists(path := self._folder / name):
                with _step(path, "replaced" if name in new else "removed"):
                    _move(path, self._earlier / name)
        for name in new:
            with _step(self._folder / name, "replaced"):
                _move(self._new / name, self._folder / name)
        with _step(self._journal, "removed"):
            self._journal.unlink()

    def _new_hashes(self) -> dict[str, str]:
        with _step(self._journal, "read"):
            text = self._journal.read_bytes()
        try:
            return {name: sha for name, sha in json.loads(text).items() if Path(name).name == name}
        except (ValueError, AttributeError):
            return {}  # the journal was cut short, so no file had moved yet


def undo_abandoned(work: Path) -> None:
    """Undo and clear what killed or failed saves left in `work`. The caller must hold the lock."""
    for root in work.glob("*"):
        if re.fullmatch("[0-9a-f]{8}", root.name):
            abandoned = Replacement(work, root.name)
            try:
                with uninterrupted():
                    abandoned.undo()
            except OSError as error:
                state = abandoned.incomplete_message()
                message = f"An unfinished save could not be undone: {error} {state}"
                raise save_error(message, error) from error
            abandoned.discard()


def require_replaceable(path: Path) -> None:
    """Raise `OSError` if `path` is a folder, or a file that another program has locked."""
    if path.is_dir() and not path.is_symlink():
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    # Renaming a file to its own name changes nothing, but Windows refuses it if the file is held.
    with suppress(FileNotFoundError):
        _move(path, path)


def _unchanged(error: SaveError, files: int) -> SaveError:
    if files == 1:
        return save_error(f"{error} Any earlier file of that name is unchanged.", error)
    return save_error(f"{error} Nothing was saved, and any earlier result is whole.", error)


@contextmanager
def _step(path: Path, verb: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise save_error(explained(path, verb, error), error) from error


def _move(source: Path, target: Path) -> None:
    for pause_s in (0.05, 0.1, 0.2, 0.4, None):
        try:
            (source.rename if source == target else source.replace)(target)
            return
        except OSError as error:
            if pause_s is None or not is_transient(error):
                raise
            time.sleep(pause_s)


def _restore(kept: Path, path: Path) -> None:
    """Move an earlier file back, or copy it if it is locked. Never overwrite a newer file."""
    if not os.path.lexists(path):
        try:
            _move(kept, path)
        except OSError:
            try:
                shutil.copy2(kept, path)
            except OSError:
                path.unlink(missing_ok=True)
                raise
    elif path.read_bytes() != kept.read_bytes():
        raise FileExistsError(errno.EEXIST, "another file has taken its name")


def _write(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
