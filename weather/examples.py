"""The three real typical years that pvlib ships, which work offline."""

from pathlib import Path
from typing import Literal, TypeAlias

import pvlib

Example: TypeAlias = Literal["miami", "sand-point", "greensboro"]

EXAMPLES = {
    "miami": ("Miami, Florida", "12839.tm2"),
    "sand-point": ("Sand Point, Alaska", "703165TY.csv"),
    "greensboro": ("Greensboro, North Carolina", "723170TYA.CSV"),
}
"""The place and the file name of each."""


def example_path(name: Example) -> Path:
    """Where an example's file is installed."""
    return Path(pvlib.__file__).parent / "data" / EXAMPLES[name][1]
