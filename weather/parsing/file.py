"""Files as they come: plain, gzipped, zipped, or a workbook."""

import gzip
import json
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, Any

from weather.errors import WeatherError
from weather.parsing.text import Rows, decode, split_rows
from weather.parsing.workbook import worksheets

MAX_TEXT_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 20_000_000_000

DAMAGED = "it is cut off or damaged ({}). Download it again."

_BINARY_KINDS = {b"CDF": "netcdf", b"\x89HDF": "netcdf", b"GRIB": "grib"}


@dataclass
class File:
    """One uncompressed file, or one sheet of a workbook."""

    name: str
    path: Path
    sheet: Rows | None = None

    @cached_property
    def kind(self) -> str:
        """ "netcdf", "grib", "json" or "rows"."""
        if self.sheet is not None:
            return "rows"
        head = _head(self.path)
        for start, kind in _BINARY_KINDS.items():
            if head.startswith(start):
                return kind
        return "json" if self.text.lstrip()[:1] in ("{", "[") else "rows"

    @cached_property
    def text(self) -> str:
        """The content, decoded."""
        if self.path.stat().st_size > MAX_TEXT_BYTES:
            raise WeatherError(
                f"it is over {MAX_TEXT_BYTES // 10**6} MB, the limit for text. Cut it to one site."
            )
        text = decode(self.path.read_bytes())
        if not text.strip():
            raise WeatherError("it is empty. Download or export it again.")
        if text.lstrip().startswith("<"):
            raise WeatherError(
                "it is a web page, not weather: probably an error or login page saved in place of "
                "the download. Open it in a browser to see why, then download the data again."
            )
        return text

    @cached_property
    def rows(self) -> Rows:
        """The cells of each line; none unless the file is a table of some kind."""
        if self.sheet is not None:
            return self.sheet
        return split_rows(self.text) if self.kind == "rows" else []

    @cached_property
    def json(self) -> dict[str, Any]:
        """The content, if it is a JSON object; otherwise empty."""
        if self.kind != "json":
            return {}
        try:
            content = json.loads(self.text)
        except (ValueError, RecursionError) as error:
            raise WeatherError(DAMAGED.format(f"its JSON does not parse: {error}")) from error
        return content if isinstance(content, dict) else {}


def unpack(path: Path, scratch: Path, name: str) -> list[File]:
    """The files inside `path`, or itself. Compressed ones are written out under `scratch`."""
    if path.is_dir():
        raise WeatherError("it is a folder. Name the files in it, or a pattern such as '*.nc'.")
    try:
        return list(_members(name, path, scratch, depth=0))
    except FileNotFoundError as error:
        raise WeatherError(f"there is no such file as {path}. Check the path.") from error
    except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile) as error:
        raise WeatherError(DAMAGED.format(error)) from error
    except (OSError, RuntimeError) as error:
        raise WeatherError(f"it cannot be read ({error}). Check that you may open it.") from error


def _members(name: str, path: Path, scratch: Path, depth: int) -> Iterator[File]:
    head = _head(path)
    if depth > 3:
        raise WeatherError("it is an archive inside several others. Unpack it first.")
    if head.startswith(b"\x1f\x8b"):
        with gzip.open(path) as stream:
            yield from _members(name, _write_out(stream, scratch), scratch, depth + 1)
    elif head.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            if "xl/workbook.xml" in names:
                yield from (
                    File(f"{name}: {title}", path, rows) for title, rows in worksheets(path)
                )
                return
            for member in names:
                if not member.endswith("/") and not PurePosixPath(member).name.startswith("."):
                    with archive.open(member) as content:
                        inner = _write_out(content, scratch)
                    yield from _members(f"{name}: {member}", inner, scratch, depth + 1)
    elif head.startswith(b"\xd0\xcf\x11\xe0"):
        raise WeatherError("it is an old or protected Excel file. Save it as .xlsx or CSV.")
    else:
        yield File(name, path)


def _head(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(8)


def _write_out(stream: IO[bytes] | gzip.GzipFile, scratch: Path) -> Path:
    with tempfile.NamedTemporaryFile(dir=scratch, delete=False) as copy:
        while block := stream.read(1 << 20):
            copy.write(block)
            if copy.tell() > MAX_UNPACKED_BYTES:
                raise WeatherError(
                    f"it unpacks to over {MAX_UNPACKED_BYTES // 10**9} GB. Unpack it first."
                )
    return Path(copy.name)
