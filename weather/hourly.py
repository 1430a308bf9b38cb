"""Join time series, fill their gaps, and resample them to consecutive UTC hours."""

import math

import numpy as np
import pandas as pd

from weather.clock import DAY, HOUR, in_order, show, span, step_of
from weather.errors import WeatherError
from weather.limits import MAX_ROWS, require_at_most
from weather.options import MAX_FILL_HOURS
from weather.reading import SUNLIT, Columns
from weather.tables.steps import on_one_step

FILLED = "Filled "
"""The first word of every note that reports a filled gap."""


def join(pieces: dict[str, pd.Series]) -> pd.Series:
    """Join the time series of one quantity from several files, keyed by file name.

    Files with different time steps are put on a step that divides them all.

    Raises:
        WeatherError: If the files disagree where they overlap.
    """
    first, *others = pieces.values()
    if not others:
        return first
    steps = {name: step_of(piece.index) for name, piece in pieces.items()}
    if len({steps[name] for name, piece in pieces.items() if len(piece) > 1}) > 1:
        common = math.gcd(*(int(step.total_seconds()) for step in steps.values()))
        pieces = {
            name: on_one_step(piece, np.full(len(piece), int(steps[name].total_seconds())), common)
            for name, piece in pieces.items()
        }
    both = pd.concat([piece.tz_convert(first.index.tz) for piece in pieces.values()])
    values = both.groupby(level=0)
    highest = values.max()
    if (differ := ~np.isclose(highest, values.min(), rtol=1e-3, atol=1e-3, equal_nan=True)).any():
        stamp = highest.index[differ][0]
        names = [name for name, piece in pieces.items() if stamp in piece.index]
        raise WeatherError(
            f"{' and '.join(names)} give different values of {first.name} for {show(stamp)}. "
            "Leave one out: files may add years or quantities, but not a second site or source."
        )
    return in_order(values.first())


def shared_period(columns: Columns, notes: list[str]) -> Columns:
    """Trim the columns to the period in which all of them have values."""
    steps = {name: step_of(series.index) for name, series in columns.items()}
    firsts = {name: series.first_valid_index() for name, series in columns.items()}
    ends = {name: series.last_valid_index() + steps[name] for name, series in columns.items()}
    start, stop = max(firsts.values()), min(ends.values())
    if start >= stop:
        periods = "; ".join(f"{k} {show(firsts[k])} to {show(ends[k])}" for k in columns)
        raise WeatherError(f"the data share no hour ({periods}). Give wind and sun for one period.")

    earliest = min(series.index[0] for series in columns.values())
    latest = max(series.index[-1] + steps[name] for name, series in columns.items())
    for end, lost, lacking in [
        ("first", start - earliest, [name for name in columns if firsts[name] == start]),
        ("last", latest - stop, [name for name in columns if ends[name] == stop]),
    ]:
        if lost >= HOUR:
            notes.append(f"Left out the {end} {span(lost)}, with no {' or '.join(lacking)}.")
    return {
        name: series[(series.index + steps[name] > start) & (series.index < stop)]
        for name, series in columns.items()
    }


def to_utc_hours(series: pd.Series, fill_hours: int, notes: list[str]) -> pd.Series:
    """Return the mean of `series` over each UTC hour.

    Gaps of up to `fill_hours` and a missing 29 February are filled and reported in `notes`. Any
    other gap raises `WeatherError`.
    """
    step = step_of(series.index)
    if series.isna().all():
        raise WeatherError(
            f"{series.name} has no value in the period of the other data. Supply it."
        )
    known = _close_gaps(series, step, fill_hours, notes).tz_convert("UTC")
    start, stop = known.index[0], known.index[-1] + step
    if step == HOUR and start == start.floor("h"):
        return known
    if (start - start.floor("h")) % step:
        notes.append("Steps that straddle a UTC hour were shared between the two hours.")
    hours = pd.date_range(start.floor("h"), stop.ceil("h"), freq="h")
    edges = np.arange(len(known) + 1) * (step / HOUR)
    running_total = np.concatenate([[0], known.to_numpy().cumsum()]) * (step / HOUR)
    at = np.clip((hours - start) / HOUR, 0, edges[-1])
    covered = np.diff(at)
    means = np.diff(np.interp(at, edges, running_total)) / covered
    return pd.Series(means.round(7), index=hours[:-1], name=series.name)[covered > 0.51]


def _close_gaps(
    series: pd.Series, step: pd.Timedelta, fill_hours: int, notes: list[str]
) -> pd.Series:
    known = series.dropna()
    stamps = known.index
    jumps = np.flatnonzero(stamps[1:] - stamps[:-1] > step)
    gaps = [(stamps[at] + step, stamps[at + 1] - stamps[at] - step) for at in jumps]
    if not gaps:
        return known
    if refused := [gap for gap in gaps if gap[1] > fill_hours * HOUR and not _is_leap_day(*gap)]:
        rows_exist = refused[0][0] in series.index
        raise _gap_refusal(refused, str(series.name) if rows_exist else "it")

    require_at_most(MAX_ROWS, (stamps[-1] - stamps[0]) // step, "steps once its gaps are filled")
    regular = known.asfreq(step)
    filled = regular.interpolate().to_numpy(copy=True)
    day = DAY // step
    for start, length in gaps:
        first, count = (start - stamps[0]) // step, length // step
        leap = _is_leap_day(start, length)
        # A straight line through more than two hours would miss the sun's rise and fall.
        if first >= day and (leap or (known.name in SUNLIT and length > 2 * HOUR)):
            filled[first : first + count] = np.resize(filled[first - day : first], count)
            how = "from the day before"
        else:
            how = "by a straight line"
        if leap:
            notes.append(
                f"29 February {(start + length / 2).year} is missing: the 28th is repeated."
            )
        else:
            notes.append(f"{FILLED}{span(length)} of {known.name} from {show(start)}, {how}.")
    return pd.Series(filled, index=regular.index, name=known.name)


def _is_leap_day(start: pd.Timestamp, length: pd.Timedelta) -> bool:
    """Return whether a gap is 29 February, allowing for timestamps shifted by up to an hour."""
    noon = start + length / 2
    return length == DAY and (noon.month, noon.day) == (2, 29) and 11 <= noon.hour <= 12


def _gap_refusal(gaps: list[tuple[pd.Timestamp, pd.Timedelta]], subject: str) -> WeatherError:
    start, length = gaps[0]
    longest = -(-max(length for _, length in gaps) // HOUR)
    text = f"{subject} has a gap of {span(length)} from {show(start)}"
    if len(gaps) > 1:
        text += f", the first of {len(gaps):,}"
    text += ". Supply the missing data"
    if longest <= MAX_FILL_HOURS:
        text += f", or set weather.fill_gaps_hours = {longest} to have it filled in"
    if length == HOUR and start.day_of_week == 6 and start.month in (3, 4, 9, 10):
        text += ". If the clocks went forward that night, set weather.timezone to the zone's name"
    settings = {"fill_gaps_hours": longest} if longest <= MAX_FILL_HOURS else {}
    return WeatherError(text + ".", settings=settings)
