"""Read a wind turbine's power curve from a table, as pairs of wind speed and output."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from weather.errors import Problems, WeatherError
from weather.limits import require_at_most
from weather.parsing.file import File
from weather.parsing.numbers import MISSING_WORDS, parse_numbers, plain_number
from weather.parsing.table import LONGEST_NAME, normalise_name
from weather.parsing.text import Rows, split_rows
from weather.parsing.unpacking import unpacked
from weather.reading import wind_column
from weather.units import convert

Curve: TypeAlias = tuple[tuple[float, float], ...]

_MOST_CELLS = 200_000
_LOWEST_CUT_OUT = 20.0
"""Wind speed in m/s up to which nearly every large turbine keeps running."""
_OWN_USE = 0.05
"""Largest share of its rating that an idle turbine is taken to draw from the grid."""


def _words(words: str) -> re.Pattern[str]:
    """Return a pattern that finds any of `words` in a name that `_key` has normalised."""
    return re.compile(rf"(?<![a-z])(?:{'|'.join(words.split())})(?![a-z])")


_SPEED_UNIT = _words("m_?s mps m_sec km_?hr? kph mph mi_h kn kts? knots? ft_s")
_SPEED = _words(r"[a-z]*speeds? wind ws wspd ^[uv](?:hub)?(?!\d) veloci[a-z]* vitesse [a-z]*gkeit")
_NOT_SPEED = _words("rotor tip generator rpm cut cutin cutout rated std direction thrust force")
_POWER = _words(r"[a-z]*power output ^p pwr pow [km]?we? watts? leistung puissance pot[a-z]*ia")
_NOT_POWER = _words(
    "c_?[ptqe] coef[a-z]* [a-z]*beiwert thrust torque pitch rpm efficiency "
    "std stdev sd deviation uncertainty count bin index reactive noise sound"
)
_NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,]*(?:e[+-]?\d+)?%?")
_LAYOUT = (
    "Save it as CSV with the columns 'Wind speed (m/s)' and 'Power (kW)', and a row for each speed."
)


@dataclass(frozen=True)
class _Candidate:
    """The cells of one curve, indexed by their line numbers and named by their headers."""

    name: str
    speeds: pd.Series
    outputs: pd.Series


def read_power_curve(path: Path) -> Curve:
    """Read the one power curve in a text table, a workbook or a Parquet file.

    Args:
        path: A table with the speeds down a column or along a row, or one turbine's row of the
            library of SAM or windpowerlib. Speeds are in m/s unless their header names a unit.

    Returns:
        Pairs of wind speed in m/s and output in the file's unit. The small negative outputs of a
        measured curve, which are the turbine's own use, are set to zero.

    Raises:
        WeatherError: If the file is unreadable, or holds no curve, several, or an impossible one.
    """
    problems, curve = Problems(), Curve()
    with problems.gather(path.name), unpacked(path) as files:
        found = [(file, candidate) for file in files for candidate in _candidates(file)]
        if not found:
            raise WeatherError(f"no power curve was found in it. {_LAYOUT}")
        if len(found) > 1:
            names = [
                f"{each.name!r:.60}" + (f" in {file.name}" if len(files) > 1 else "")
                for file, each in found[:12]
            ]
            raise WeatherError(
                f"it holds {len(found)} power curves: {', '.join(names)}"
                f"{' and more' if len(found) > len(names) else ''}. Save a copy that keeps the "
                "header, the wind speeds and one of these, and name the copy."
            )
        curve = _pairs(found[0][1])
    problems.raise_any()
    return curve


def early_cut_out_notes(curve: Curve | None) -> list[str]:
    """Return a note if a curve ends while the turbine runs, at too low a speed for a cut-out."""
    if curve is None or curve[-1][0] >= _LOWEST_CUT_OUT or not curve[-1][1]:
        return []
    return [
        f"weather.power_curve ends at {curve[-1][0]:g} m/s, so the turbines give nothing in "
        "stronger wind. If they run on, add a point at their cut-out speed, which is often 25 m/s."
    ]


def _candidates(file: File) -> list[_Candidate]:
    rows = file.rows
    require_at_most(_MOST_CELLS, len(rows) + sum(map(len, rows)), "cells")
    if any("speed_array" in _key(cell) for row in rows[:20] for cell in row):
        # The bars within SAM's arrays would otherwise be taken for the separator.
        return _sam_library(file.sheet or split_rows(file.text.replace("|", " ")))
    lines = {line: row for line, row in enumerate(rows, start=1) if row}
    is_spaced = file.sheet is None and not re.search(r"[^\d\n][,;|\t]", file.text)
    return _down_columns(lines, is_spaced) or _along_rows(lines) or _without_header(lines)


def _down_columns(lines: dict[int, list[str]], is_spaced: bool) -> list[_Candidate]:
    """Find the curves in each table that has a named column of wind speeds."""
    numbers, rows = list(lines), list(lines.values())
    headers: dict[int, tuple[int, int]] = {}  # by the first row of data
    for at, row in enumerate(rows):
        speed = next((n for n, cell in enumerate(row) if _is_speed(cell)), None)
        if speed is None or len(row) < 2:
            continue
        below = range(at + 1, min(at + 4, len(rows)))
        start = next((n for n in below if _is_number(_cell(rows[n], speed))), None)
        if start is not None and not (start in headers and _is_speed_unit(row[speed])):
            headers[start] = (at, speed)

    found: list[_Candidate] = []
    ends = [*(at for at, _ in headers.values()), len(rows)][1:]
    for (at, speed), end in zip(headers.values(), ends, strict=True):
        if not (points := [n for n in range(at + 1, end) if _is_point(rows[n], speed)]):
            continue
        start = points[0]
        top = at - 1 if at and _is_speed_unit(_cell(rows[at - 1], speed)) else at
        names = [" ".join(cells).strip() for cells in zip_longest(*rows[top:start], fillvalue="")]
        body = {numbers[n]: rows[n] for n in range(start, points[-1] + 1) if _has_data(rows[n])}
        _require_no_wider(body, len(names))
        if is_spaced and all(len(row) < len(names) for row in body.values()):
            continue  # A name with a space in it was split, so the names head the wrong columns.
        columns = [_column(body, n, name) for n, name in enumerate(names)]
        outputs = _power_series([c for c in columns if not _is_speed(c.name)])
        found += [_Candidate(output.name, columns[speed], output) for output in outputs]
    return found


def _along_rows(lines: dict[int, list[str]]) -> list[_Candidate]:
    """Find the curves under a row of wind speeds, each of which has its name in its first cell."""
    rows = [(n, row) for n, row in lines.items() if sum(map(_is_number, row[1:])) > 1]
    if not rows or not (_is_speed(label := rows[0][1][0]) or _key(label) == "turbine_type"):
        return []
    found = []
    for line, row in rows[1:]:
        # windpowerlib leaves a cell empty where only other turbines have a point.
        points = [pair for pair in zip_longest(rows[0][1][1:], row[1:], fillvalue="") if pair[1]]
        speeds, outputs = zip(*points, strict=True)
        found.append(_in_line(row[0], line, [(label, speeds), (row[0], outputs)]))
    kept = {output.name for output in _power_series([each.outputs for each in found])}
    return [each for each in found if each.outputs.name in kept]


def _sam_library(rows: Rows) -> list[_Candidate]:
    """Find the curves in SAM's library, which has a row for each turbine and a list in a cell."""
    at = next(n for n, row in enumerate(rows) if any("speed_array" in _key(c) for c in row))
    columns = [n for n, name in enumerate(rows[at]) if _key(name).endswith("array")]
    found = []
    for line, row in enumerate(rows[at + 1 :], start=at + 2):
        arrays = [(rows[at][n], _cell(row, n).replace("|", " ").split()) for n in columns]
        if len(arrays) == 2 and all(len(a) > 1 and _is_number(a[0]) for _, a in arrays):
            found.append(_in_line(row[0], line, arrays))
    return found


def _without_header(lines: dict[int, list[str]]) -> list[_Candidate]:
    """Find a curve in two columns of numbers, the first of which is taken for the wind speed."""
    data = [line for line, row in lines.items() if _is_point(list(filter(None, row)), 0)]
    body = {n: list(filter(None, lines[n])) for n in lines if data and data[0] <= n <= data[-1]}
    above = " ".join([" ".join(row) for n, row in lines.items() if data and n < data[0]][-2:])
    if _NOT_POWER.search(_key(above)) or {len(row) for row in body.values()} != {2}:
        return []
    speeds = _column(body, 0, above if _SPEED_UNIT.search(_key(above)) else "column 1")
    return [_Candidate("column 2", speeds, _column(body, 1, "column 2"))]


def _power_series(series: list[pd.Series]) -> list[pd.Series]:
    """Return those named as power or, if none is, all that are not named as something else."""
    named = [s for s in series if s.name and not _NOT_POWER.search(_key(s.name))]
    filled = [s for s in named if any(map(_is_number, s))]
    return [s for s in filled if _POWER.search(_key(s.name))] or filled


def _pairs(candidate: _Candidate) -> Curve:
    speeds = parse_numbers(candidate.speeds)
    if unit := _SPEED_UNIT.search(_key(candidate.speeds.name)):
        speeds = convert(speeds, wind_column(100), unit[0]).round(6)
    outputs = parse_numbers(candidate.outputs, per_cent=True)
    points = pd.DataFrame({"speed": speeds.to_numpy(), "output": outputs.to_numpy()}, speeds.index)
    given = points["output"].notna()
    points = points[given.cummax() & given[::-1].cummax().to_numpy()[::-1]]
    if (empty := points.isna().any(axis=1)).any():
        raise WeatherError(f"line {empty.idxmax()} lacks a speed or a power. Fill it in.")
    if points["speed"].is_monotonic_decreasing:
        points = points[::-1]
    if len(points) < 2 or points["output"].max() <= 0:
        raise WeatherError(f"it needs two or more speeds, and a power above zero. {_LAYOUT}")
    points = _without_steps(points)
    _require_plausible(points, candidate.outputs.name)
    return tuple((speed, max(0.0, output)) for speed, output in points.to_numpy().tolist())


def _without_steps(points: pd.DataFrame) -> pd.DataFrame:
    """End the curve where it repeats a speed to step to zero, since it is zero past its ends."""
    speeds = points["speed"].to_numpy()
    first, last = np.flatnonzero(points["output"] > 0)[[0, -1]]
    steps_up = first > 0 and speeds[first - 1] == speeds[first]
    steps_down = last + 1 < len(speeds) and speeds[last + 1] == speeds[last]
    return points.iloc[first if steps_up else 0 : last + 1 if steps_down else None]


def _require_plausible(points: pd.DataFrame, name: str) -> None:
    speeds, outputs, peak = points["speed"], points["output"], points["output"].max()
    if (falls := speeds.diff() <= 0).any():
        raise WeatherError(
            f"the wind speed does not rise at line {falls.idxmax()}. Keep one turbine's curve, "
            "with each speed once and in rising order."
        )
    if speeds.min() < 0 or speeds.max() > 50:
        raise WeatherError(
            f"its speeds run from {speeds.min():g} to {speeds.max():g} m/s, outside 0 to 50. Head "
            "their column with its unit, such as 'Wind speed (km/h)', and the other with 'Power'."
        )
    if outputs.min() < -_OWN_USE * peak:
        raise WeatherError(
            f"line {outputs.idxmin()} has a power of {outputs.min():g}, which is more than an idle "
            "turbine draws. Correct it."
        )
    # At 18 m/s a turbine is near its rating, while both coefficients are far below their peaks.
    is_falling = 0 < np.interp(18, speeds, outputs, right=0) < peak / 2
    if peak < 2 and is_falling and not _POWER.search(_key(name)):
        raise WeatherError(
            f"{name!r:.60} falls in strong wind, as a power or thrust coefficient does. "
            "Give the turbine's power, under the header 'Power'."
        )


def _require_no_wider(body: dict[int, list[str]], width: int) -> None:
    for line, row in body.items():
        if any(map(_is_number, row[width:])):
            raise WeatherError(
                f"line {line} has more numbers than the header has names. Name every column; "
                "with decimal commas, separate the cells by semicolons."
            )


def _in_line(name: str, line: int, cells: Sequence[tuple[str, Sequence[str]]]) -> _Candidate:
    """Return the curve whose speeds and outputs are the two lists in `cells`, each with a name."""
    speeds, outputs = (pd.Series(c, [line] * len(c), object, label) for label, c in cells)
    if len(speeds) != len(outputs):
        raise WeatherError(
            f"line {line} has {len(speeds)} speeds and {len(outputs)} powers. Give one for each."
        )
    for each in (speeds, outputs):
        if wrong := [cell for cell in each if not _is_number(cell)]:
            raise WeatherError(f"line {line} has {wrong[0]!r:.40}, not a number. Correct it.")
    return _Candidate(name, speeds, outputs)


def _column(body: dict[int, list[str]], at: int, name: str) -> pd.Series:
    return pd.Series({n: _cell(row, at) for n, row in body.items()}, dtype=object, name=name)


def _cell(row: list[str], at: int) -> str:
    return row[at] if at < len(row) else ""


def _key(name: str) -> str:
    return normalise_name(name[:LONGEST_NAME])


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(plain_number(cell[:LONGEST_NAME])))


def _is_point(row: list[str], speed: int) -> bool:
    """Return whether a row is a point, even a damaged one, and not a header or a footer."""
    cell = _cell(row, speed).lower()
    is_damaged = cell in MISSING_WORDS or bool(re.search(r"\d|^#[a-z]|^[+-]?inf(inity)?$", cell))
    return _is_number(cell) or (is_damaged and any(map(_is_number, row)))


def _has_data(row: list[str]) -> bool:
    """Return whether a row is other than a comment. A spreadsheet's #REF! is a damaged cell."""
    return not row[0].startswith("#") or any(map(_is_number, row))


def _is_speed(name: str) -> bool:
    key = _key(name)
    is_other = _NOT_SPEED.search(key) or _POWER.search(key)
    return bool(_SPEED.search(key) or _SPEED_UNIT.search(key)) and not is_other


def _is_speed_unit(cell: str) -> bool:
    return bool(_SPEED_UNIT.fullmatch(_key(cell)))
