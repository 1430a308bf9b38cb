"""Access to one file's content as text, rows or JSON."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from weather.errors import WeatherError
from weather.limits import MAX_CELLS, MAX_TEXT_BYTES, require_at_most
from weather.parsing.text import Rows, decode, split_rows

DAMAGED = "it is cut off or damaged ({}). Download it again."

_BINARY_KINDS = {b"CDF": "netcdf", b"\x89HDF": "netcdf", b"GRIB": "grib"}


@dataclass
class File:
    """One uncompressed file, one sheet of a workbook, or the table of a Parquet file."""

    name: str
    path: Path
    sheet: Rows | None = None

    @cached_property
    def kind(self) -> str:
        """The kind of content: "netcdf", "grib", "json" or "rows"."""
        if self.sheet is not None:
            return "rows"
        head = head_of(self.path)
        for start, kind in _BINARY_KINDS.items():
            if head.startswith(start):
                return kind
        return "json" if self.text.lstrip()[:1] in ("{", "[") else "rows"

    @cached_property
    def text(self) -> str:
        """The file's content, decoded as text."""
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
        """The cells of each line. The list is empty unless `kind` is "rows"."""
        if self.sheet is not None:
            return self.sheet
        return split_rows(self.text) if self.kind == "rows" else []

    @cached_property
    def json(self) -> dict[str, Any]:
        """The file's content if it is a JSON object, and otherwise an empty dict."""
        if self.kind != "json":
            return {}
        require_at_most(MAX_CELLS, sum(map(self.text.count, ",[{")), "values")
        try:
            content = json.loads(self.text)
        except (ValueError, RecursionError) as error:
            raise WeatherError(DAMAGED.format(f"its JSON does not parse: {error}")) from error
        return content if isinstance(content, dict) else {}


def head_of(path: Path) -> bytes:
    """Return a file's first eight bytes, which identify binary formats."""
    with path.open("rb") as stream:
        return stream.read(8)
