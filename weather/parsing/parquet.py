"""Read a Parquet file as rows of text, as if its table had been saved as CSV."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from weather.errors import LIBRARY_ERRORS, WeatherError
from weather.limits import MAX_ROWS, MAX_TEXT_BYTES, require_at_most
from weather.parsing.file import DAMAGED
from weather.parsing.text import Rows, require_size, tidy

# Binary data follow the magic number, whereas a text file's first column may be named PAR1.
_START = re.compile(rb"PAR1[^\s -~]")
_UNNAMED_INDEX = re.compile(r"__index_level_\d+__")
_PERIOD = re.compile(r"period\[(\w+)\]")
_NESTED = "(several values)"


def is_parquet(head: bytes) -> bool:
    """Return whether a file that starts with `head` is Parquet."""
    return bool(_START.match(head))


def parquet_rows(path: Path) -> Rows:
    """Return a Parquet file's header and rows, with any pandas index in the first columns.

    Raises:
        WeatherError: If pyarrow is not installed, or the file is damaged or too large.
    """
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError as error:
        raise WeatherError(
            "it is Parquet, which needs an optional package. Run 'pip install pyarrow' (the "
            "'parquet' extra of mpc-ops), or save it as CSV instead."
        ) from error

    try:
        with path.open("rb") as stream:
            metadata = pyarrow.parquet.read_metadata(stream)
            _require_size(metadata)
            # Text stays dictionary-encoded, because a long value may be repeated in every row.
            file = pyarrow.parquet.ParquetFile(
                stream,
                read_dictionary=[column.path for column in metadata.schema],
                page_checksum_verification=True,
            )
            names, columns = zip(*_columns(file), strict=True)
            return [tidy(list(names)), *(tidy(list(row)) for row in zip(*columns, strict=True))]
    except (WeatherError, MemoryError):
        raise
    except (pyarrow.ArrowException, *LIBRARY_ERRORS) as error:
        cause = " ".join(str(error).split())
        raise WeatherError(DAMAGED.format(f"its Parquet does not parse: {cause:.100}")) from error


def _require_size(metadata: Any) -> None:
    """Check the size that the file's footer declares, before any of its data are loaded."""
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    rows = max(metadata.num_rows, sum(group.num_rows for group in groups))
    if not rows or not metadata.num_columns:
        raise WeatherError("it is a Parquet file with no data. Download or export it again.")
    require_at_most(MAX_ROWS, rows, "rows")
    require_size(metadata.num_columns, rows)
    require_at_most(MAX_TEXT_BYTES, sum(g.total_byte_size for g in groups), "bytes when unpacked")


def _columns(file: Any) -> list[tuple[str, np.ndarray]]:
    """Return the name and the cells of each column, with the pandas index first.

    pandas' description of the table is plain JSON. No stored Python object is ever rebuilt.
    """
    schema, length = file.schema_arrow, file.metadata.num_rows
    described = schema.pandas_metadata or {}
    dtypes = {c.get("field_name"): c.get("numpy_type") for c in described.get("columns", [])}
    index = described.get("index_columns", [])
    has_levels = len(described.get("column_indexes", [])) > 1

    nested = {field.name for field in schema if field.type.num_fields}
    table = file.read([name for name in dict.fromkeys(schema.names) if name not in nested])
    stored = [*zip(table.column_names, table.columns, strict=True), *((n, None) for n in nested)]
    order = {name: at for at, name in enumerate(n for n in index if isinstance(n, str))}
    order = {name: len(order) + at for at, name in enumerate(schema.names)} | order

    columns = [_range_index(level, length) for level in index if _is_named_range(level)]
    for name, column in sorted(stored, key=lambda pair: order[pair[0]]):
        dtype = str(dtypes.get(name))
        if _UNNAMED_INDEX.fullmatch(name):
            if dtype.lower().startswith(("int", "uint")) and len(index) == 1:
                continue  # These are the row numbers that a filtered DataFrame keeps.
            name = ""
        elif has_levels and name not in index:
            name = " ".join(re.findall(r"'([^']*)'", name)) or name
        cells = np.full(length, _NESTED, dtype=object) if column is None else _cells(column, dtype)
        columns.append((name, cells))
    return columns


def _is_named_range(level: object) -> bool:
    """Return whether an index is evenly spaced data, such as hours, and not just row numbers."""
    return isinstance(level, Mapping) and level.get("kind") == "range" and bool(level.get("name"))


def _range_index(level: Mapping[str, Any], length: int) -> tuple[str, np.ndarray]:
    values = level["start"] + level["step"] * np.arange(length)
    return str(level["name"]), values.astype(str).astype(object)


def _cells(column: Any, dtype: str) -> np.ndarray:
    """Return a column as text, which is empty for a null. Equal values share one string."""
    import pyarrow

    parts = []
    for chunk in column.chunks:
        chunk = getattr(chunk, "storage", chunk)  # An extension type wraps a plain one.
        if pyarrow.types.is_float16(chunk.type):
            chunk = pyarrow.array(chunk.to_numpy(zero_copy_only=False).astype(np.float32))
        coded = chunk.dictionary_encode()
        texts = np.array([*_texts(coded.dictionary, dtype), ""], dtype=object)
        parts.append(texts[coded.indices.cast("int64").fill_null(-1).to_numpy()])
    return np.concatenate(parts)


def _texts(values: Any, dtype: str) -> list[str]:
    from pyarrow import types

    if period := _PERIOD.fullmatch(dtype):
        periods = pd.PeriodIndex.from_ordinals(values.to_numpy(), freq=period[1])
        return _stamps(periods.to_timestamp())
    if types.is_timestamp(values.type):
        return _stamps(pd.DatetimeIndex(values.to_pandas()))
    if types.is_duration(values.type):
        minutes = np.round(values.to_numpy() / np.timedelta64(1, "m")).astype(int).tolist()
        return ["{}{}:{:02}".format("-" * (m < 0), *divmod(abs(m), 60)) for m in minutes]
    if types.is_floating(values.type):
        # NumPy writes a float32 as 0.4, where Python would write 0.4000000059604645.
        return ["" if text == "nan" else text for text in values.to_numpy().astype(str).tolist()]
    return [_text(value) for value in values.to_pylist()]


def _text(value: object) -> str:
    if isinstance(value, bytes):  # Some programs store text as bytes.
        return value.decode(errors="replace").strip()
    return "" if value is None else str(value).strip()


def _stamps(stamps: pd.DatetimeIndex) -> list[str]:
    """Write timestamps in ISO 8601, to the second and with their UTC offsets if they have any."""
    clock = stamps.tz_localize(None)
    texts = np.datetime_as_string(clock.round("s").to_numpy(), unit="s").tolist()
    if stamps.tz is None:
        return texts
    minutes = ((clock - stamps.tz_convert(None)) // pd.Timedelta(minutes=1)).tolist()
    offsets = {m: "{}{:02}:{:02}".format("+-"[m < 0], *divmod(abs(m), 60)) for m in set(minutes)}
    return [text + offsets[m] for text, m in zip(texts, minutes, strict=True)]
