"""Formatting an hourly table as CSV."""

import io

import numpy as np
import pandas as pd

_FLOAT_FORMAT = "%.12g"
_ROWS_AT_A_TIME = 2048
"""The rows are formatted in blocks, as a cell takes far more memory as an object than as text."""


def hourly_csv(table: pd.DataFrame) -> bytes:
    """Return a table of numbers and flags as CSV, with UTC timestamps in a column named `time`.

    The text is what `DataFrame.to_csv` writes with 12 significant digits. Formatting a whole row in
    one operation is several times as fast.
    """
    stamps = table.index.tz_localize(None).to_numpy().astype("datetime64[s]")
    columns = [column.to_numpy() for _, column in table.items()]
    formats = [_FLOAT_FORMAT if column.dtype.kind == "f" else "%s" for column in columns]
    row_format = ",".join(["%sZ", *formats]) + "\n"

    content = io.BytesIO()
    content.write(table.head(0).to_csv(index_label="time", lineterminator="\n").encode())
    for first in range(0, len(table), _ROWS_AT_A_TIME):
        block = slice(first, first + _ROWS_AT_A_TIME)
        cells = [each[block].tolist() for each in columns]
        rows = zip(np.datetime_as_string(stamps[block]).tolist(), *cells, strict=True)
        text = "".join([row_format % row for row in rows])
        content.write(text.replace(",nan", ",").encode())  # A missing number is an empty cell.
    return content.getvalue()
