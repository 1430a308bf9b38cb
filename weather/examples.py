"""The three typical meteorological years that are installed with pvlib, and so work offline."""

from importlib.util import find_spec
from pathlib import Path
from typing import Literal, TypeAlias

Example: TypeAlias = Literal["miami", "sand-point", "greensboro"]
"""The name of an example site."""

EXAMPLES = {
    "miami": ("Miami, Florida", "12839.tm2"),
    "sand-point": ("Sand Point, Alaska", "703165TY.csv"),
    "greensboro": ("Greensboro, North Carolina", "723170TYA.CSV"),
}
"""The place name and the file name of each example site."""


def example_path(name: Example) -> Path:
    """Return the path of an example site's weather file.

    Args:
        name: One of the keys of `EXAMPLES`.

    Returns:
        The path of a TMY2 or TMY3 file in pvlib's data folder.

    Raises:
        KeyError: If there is no example of that name.
    """
    pvlib = find_spec("pvlib")  # This finds the folder without the slow import.
    assert pvlib
    assert pvlib.origin
    return Path(pvlib.origin).parent / "data" / EXAMPLES[name][1]
