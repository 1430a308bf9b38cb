"""Packing columns of numbers into the short text that `browser/unpack.js` reads.

The text is base64 of zlib data, so nothing in it can end its element in the page. The data is one
line of JSON, and then the columns. A column's values are rounded to whole steps, and the changes
from row to row are stored a byte at a time: all of the low bytes first, and then the next.
"""

import base64
import json
import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from design.lp.expressions import Vector

_MOST_DECIMALS = 6


def decimals_for(largest: float, digits: int) -> int:
    """Return the decimals that give `largest` this many significant digits, or more if whole."""
    if not largest > 0:
        return 0
    return min(max(digits - 1 - math.floor(math.log10(largest)), 0), _MOST_DECIMALS)


def packed(facts: Mapping[str, Any], table: pd.DataFrame, decimals: Mapping[str, int]) -> str:
    """Return some plain data and the columns of a table as one text.

    Args:
        facts: Whatever else the script needs, as JSON data.
        table: The numbers, of which any may be NaN.
        decimals: The columns to pack, and the decimals to round each to.
    """
    columns, parts = {}, []
    for name, places in decimals.items():
        content, layout = _packed_column(table[name].to_numpy(float), places)
        columns[name] = layout
        parts.append(content)
    head = json.dumps({**facts, "rows": len(table), "columns": columns}, allow_nan=False)
    return base64.b64encode(zlib.compress(b"".join([head.encode(), b"\n", *parts]))).decode()


def _packed_column(values: Vector, decimals: int) -> tuple[bytes, dict[str, int]]:
    is_known = np.isfinite(values)
    steps = np.rint(np.where(is_known, values, 0) * 10**decimals).astype(np.int64)
    missing = int(steps.min(initial=0)) - 1
    changes = np.diff(np.where(is_known, steps, missing), prepend=0)
    folded = np.where(changes < 0, -2 * changes - 1, 2 * changes)  # 0, -1, 1, -2 give 0, 1, 2, 3
    width = (int(folded.max(initial=0)).bit_length() + 7) // 8
    planes = folded.astype("<u8").view(np.uint8).reshape(-1, 8)[:, :width].T
    return planes.tobytes(), {"decimals": decimals, "bytes": width, "missing": missing}
