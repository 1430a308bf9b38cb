"""Reading the TOML and JSON that users write."""

import json
import math
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mpc_ops.errors import InputError
from weather import WeatherError
from weather.limits import LARGEST_NUMBER
from weather.parsing.text import decode, unix_lines

MAX_BYTES = 10_000_000
MAX_KEYS = 20_000
MAX_DEPTH = 20
"""The limit on the nesting of tables and lists. A scenario needs at most six levels."""

_TOO_DEEP = f"tables and lists are nested over {MAX_DEPTH} deep"
# The time and memory that tomllib takes grow with the square of the number of parts in a key.
_PART = r"""(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+"""
_DEEP_KEY = re.compile(rf"(?:^|[{{,])[ \t\[]*+(?:{_PART}){{{MAX_DEPTH}}}", re.MULTILINE)


def read_document(path: Path, purpose: str) -> dict[str, Any]:
    """Read a TOML or JSON file in any common encoding, and return its top-level table.

    `purpose` is what messages call the file, such as "scenario" or "design".
    """
    hint = f"Give a TOML or JSON file as the {purpose}; weather goes after --weather."
    try:
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
        text = unix_lines(decode(content[:MAX_BYTES])).replace("\xa0", " ")
    except FileNotFoundError as error:
        raise InputError(f"{path}: there is no such {purpose} file. Check the path.") from error
    except ValueError as error:
        cause = "it is not text" if isinstance(error, WeatherError) else "it is no path"
        raise InputError(f"{path}: {cause}. {hint}") from error
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror}). {hint}") from error
    if len(content) > MAX_BYTES:
        raise InputError(f"{path}: it is over {MAX_BYTES // 10**6} MB, the limit. {hint}")

    if not text.strip():
        raise InputError(f"{path}: it is empty. {hint}")

    is_json = text.lstrip().startswith("{")
    try:
        document = (
            json.loads(text, object_pairs_hook=_without_duplicates) if is_json else parse_toml(text)
        )
    except RecursionError as error:
        raise InputError(f"{path}: {_TOO_DEEP}. {hint}") from error
    except ValueError as error:
        cause = f"it is not valid {'JSON' if is_json else 'TOML'}: {error!s:.200}"
        raise InputError(f"{path}: {cause}. {_remedy(text, str(error)) or hint}") from error
    if fault := unusable(document):
        raise InputError(f"{path}: {fault}")
    return document


def parse_toml(text: str) -> dict[str, Any]:
    """Parse TOML text. Raise `ValueError` if it is invalid, or `RecursionError` if too deep."""
    if _DEEP_KEY.search(text):
        raise RecursionError
    return tomllib.loads(text)


def unusable(value: object, key: str = "", depth: int = 0) -> str | None:
    """Return a message about the first part of `value` that is unsafe to validate, or None.

    Such a part is too deep or too large, or holds characters that are not valid text.
    """
    cause = None
    if max(depth, key.count(".")) > MAX_DEPTH:
        cause = _TOO_DEEP
    elif len(key) > 1000 or not _is_text(key):
        cause = "there can be no such key"
    elif isinstance(value, str) and not _is_text(value):
        cause = f"{value!r:.60} holds a character that text may not"
    elif isinstance(value, int | float) and LARGEST_NUMBER < abs(value) < math.inf:
        cause = "the number is too large"
    elif isinstance(value, Mapping) and len(value) > MAX_KEYS:
        cause = f"the table has {len(value):,} keys, past the limit of {MAX_KEYS:,}"
    elif isinstance(value, Mapping):
        inner = (unusable(v, f"{key}.{k}".lstrip("."), depth + 1) for k, v in value.items())
        return next(filter(None, inner), None)
    elif isinstance(value, list | tuple):
        return next(filter(None, (unusable(each, key, depth + 1) for each in value)), None)
    where = f"{key!r:.80}: " if key else ""
    return cause and f"{where}{cause}. Correct it."


def _is_text(text: str) -> bool:
    """Return whether `text` is free of NULs and lone surrogates, which JSON can encode.

    No path or HTML page can hold those characters.
    """
    return not re.search("[\0\ud800-\udc7f\udd00-\udfff]", text)


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"the key {key!r} is repeated")
        table[key] = value
    return table


def _remedy(text: str, error: str) -> str | None:
    """Return advice on the line at which parsing failed, if that line looks like a setting."""
    number = re.search(r"line (\d{1,9})", error)
    lines = text.rstrip("\n").split("\n")
    line = lines[min(int(number[1]), len(lines)) - 1] if number else lines[-1]
    line = line[:500]
    for pattern, remedy in [
        ("[\u201c\u201d\u2018\u2019]", "Use straight quotes"),
        (r'".*\\', "Write the path with / or in 'single quotes'"),
        (r"=\s*[\d.]+\s*%", "Shares are fractions: write 0.07 for 7 %"),
        (r"=\s*-?\d+,\d", "Write numbers with a decimal point, and group digits with _"),
        (r"=\s*(True|False|TRUE|FALSE)", "Write true or false in lower case"),
        (r"=\s*(\d{4}-\d{4}|[A-Za-z])", "Put text and ranges of years in quotes"),
        (r"=|^\s*[\[{}\"]", "Correct that line"),
    ]:
        if re.search(pattern, line):
            return f"{remedy}: {line.strip()[:80]}"
    return None
