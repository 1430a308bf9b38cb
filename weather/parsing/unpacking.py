"""Unpack gzip files, ZIP archives, workbooks and Parquet into plain files and sheets of rows."""

import gzip
import lzma
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from weather.errors import WeatherError
from weather.limits import MAX_EXPANSION, MAX_MEMBERS, MAX_TEXT_BYTES, require_at_most
from weather.parsing.file import DAMAGED, File, head_of
from weather.parsing.parquet import is_parquet, parquet_rows
from weather.parsing.workbook import worksheets

DAMAGED_ARCHIVE = (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile)

_MAX_NESTING = 3


def unpack(path: Path, scratch: Path, name: str) -> list[File]:
    """Return the files inside `path`, or the file itself if it is not an archive or workbook.

    Compressed content is written out under the folder `scratch`.
    """
    try:
        if "\0" in str(path) or not path.exists():
            raise WeatherError(f"there is no such file as {path}. Check the path.")
        if path.is_dir():
            raise WeatherError("it is a folder. Name the files in it, or a pattern such as '*.nc'.")
        if not path.is_file():  # A pipe cannot be read twice, and may never end.
            raise WeatherError("it is a pipe or a device. Save its content as a file first.")
        most_bytes = max(MAX_TEXT_BYTES, MAX_EXPANSION * path.stat().st_size)
        return list(_Unpacker(scratch, most_bytes).members(name, path, depth=0))
    except (*DAMAGED_ARCHIVE, UnicodeError) as error:
        raise WeatherError(DAMAGED.format(f"{error!s:.100}")) from error
    except (OSError, RuntimeError) as error:
        raise WeatherError(
            f"it cannot be read ({error!s:.200}). Check that it is whole, and that you may open it."
        ) from error


@contextmanager
def unpacked(path: Path) -> Iterator[list[File]]:
    """Yield the files inside `path`, unpacked into a temporary folder for the `with` block."""
    with tempfile.TemporaryDirectory() as scratch:
        yield unpack(path, Path(scratch), path.name)


@dataclass
class _Unpacker:
    """A recursive unpacker that limits the total size and number of all nested members."""

    scratch: Path
    most_bytes: int
    bytes_so_far: int = 0
    members_so_far: int = 0

    def members(self, name: str, path: Path, depth: int) -> Iterator[File]:
        head = head_of(path)
        if depth > _MAX_NESTING:
            raise WeatherError("it is an archive inside several others. Unpack it first.")
        if head.startswith(b"\x1f\x8b"):
            with gzip.open(path) as stream:
                yield from self.members(name, self._write_out(stream), depth + 1)
        elif head.startswith(b"PK\x03\x04"):
            yield from self._zip_members(name, path, depth)
        elif head.startswith(b"\xd0\xcf\x11\xe0"):
            raise WeatherError("it is an old or protected Excel file. Save it as .xlsx or CSV.")
        elif is_parquet(head):
            yield File(name, path, parquet_rows(path))
        else:
            yield File(name, path)

    def _zip_members(self, name: str, path: Path, depth: int) -> Iterator[File]:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            self.members_so_far += len(names)
            require_at_most(MAX_MEMBERS, self.members_so_far, "files in it")
            declared = sum(member.file_size for member in archive.infolist())
            self._require_room(declared)
            if "xl/workbook.xml" in names:
                self.bytes_so_far += declared
                for title, rows in worksheets(path):
                    yield File(f"{name}: {title}", path, rows)
                return
            for member in names:
                if not member.endswith("/") and not PurePosixPath(member).name.startswith("."):
                    with archive.open(member) as content:
                        inner = self._write_out(content)
                    yield from self.members(f"{name}: {member}", inner, depth + 1)

    def _write_out(self, stream: IO[bytes] | gzip.GzipFile) -> Path:
        with tempfile.NamedTemporaryFile(dir=self.scratch, delete=False) as copy:
            while block := stream.read(1 << 20):
                self._require_room(len(block))
                self.bytes_so_far += copy.write(block)
        return Path(copy.name)

    def _require_room(self, more_bytes: int) -> None:
        if self.bytes_so_far + more_bytes > self.most_bytes:
            raise WeatherError(
                f"it unpacks to over {self.most_bytes // 10**6:,} MB, the limit. "
                "Cut it to what is needed; or, if it holds NetCDF or GRIB, unpack it first."
            )
