"""The length of each row's step, where the step may change within a file, and means over hours."""

from typing import TypeVar

import numpy as np
import pandas as pd

from weather.clock import HOUR, Marks, not_hourly, show, span
from weather.errors import WeatherError
from weather.limits import MAX_ROWS, require_at_most

_Data = TypeVar("_Data", pd.DataFrame, pd.Series)

_HOUR_S = 3600
_RUN = 3
"""How many equal intervals in a row show a step. Fewer, if longer than the step, are gaps."""


def seconds_of(stamps: pd.DatetimeIndex) -> np.ndarray:
    """Return timestamps as whole seconds since 1970."""
    return stamps.as_unit("s").asi8


def step_lengths(stamps: pd.DatetimeIndex, marks: Marks, *, may_be_uneven: bool) -> np.ndarray:
    """Return the length in seconds of the step that each of the sorted, distinct `stamps` labels.

    Args:
        stamps: The timestamps.
        marks: The point of its step that each one labels.
        may_be_uneven: Whether a row may fall anywhere within a step, as a real-time price does.

    Raises:
        WeatherError: If the steps are longer than an hour, or a stamp is off the step.
    """
    if len(stamps) == 1:
        return np.array([_HOUR_S])
    # A stamp at the end of its step looks back, so time is reversed for it.
    order = slice(None, None, -1 if marks == "end" else 1)
    stamps = stamps[order]
    intervals = np.abs(np.diff(seconds_of(stamps)))
    usual = int(pd.Series(intervals).mode()[0])
    if _HOUR_S % usual:
        at = np.flatnonzero(intervals == usual)[order][0]
        raise not_hourly(pd.Timedelta(seconds=usual), stamps[at : at + 2].max())
    runs = np.append(0, np.cumsum(intervals[1:] != intervals[:-1]))
    is_step = (np.bincount(runs)[runs] >= _RUN) & (_HOUR_S % intervals == 0)
    steps = pd.Series(intervals).where(is_step).ffill().bfill().fillna(usual).to_numpy(int)
    if marks == "middle":
        return np.append(steps, steps[-1])
    is_stray = (intervals % steps != 0) & (steps % intervals != 0)
    if is_stray.any() and not may_be_uneven:
        at = is_stray.argmax()
        raise WeatherError(
            f"{show(stamps[at + bool(intervals[at] > steps[at])])} is off the step of "
            f"{span(pd.Timedelta(seconds=int(steps[at])))} that the stamps around it keep. Correct "
            "or remove that row."
        )
    # A row before a gap, and the last row, have no next stamp to show where they end.
    is_open = np.append(intervals > steps, True)
    lengths = np.append(np.minimum(intervals, steps), steps[-1])
    before = np.append(lengths[0], lengths[:-1])
    return np.where(is_open, np.minimum(lengths, before), lengths)[order]


def described(lengths: np.ndarray) -> str:
    """Return the lengths of the steps for a message, in the order that they first appear."""
    distinct = [span(pd.Timedelta(seconds=int(length))) for length in pd.unique(lengths)]
    if len(distinct) > 3:
        shortest, longest = (pd.Timedelta(seconds=int(f(lengths))) for f in (np.min, np.max))
        return f"{span(shortest)} to {span(longest)}"
    return ", then ".join(distinct)


def on_one_step(data: _Data, lengths: np.ndarray, divisor: int = 0) -> _Data:
    """Repeat the rows of `data` at one step that divides them all, so that each keeps its weight.

    `lengths` are those of the rows, in seconds. The step also divides `divisor` seconds.
    """
    step = int(np.gcd.reduce(np.concatenate([[divisor], lengths, np.diff(seconds_of(data.index))])))
    if (lengths == step).all():
        return data
    counts = lengths // step
    require_at_most(MAX_ROWS, int(counts.sum()), f"steps of {step} seconds")
    within = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
    stamps = data.index.repeat(counts) + pd.to_timedelta(within * step, unit="s")
    return data.iloc[np.arange(len(data)).repeat(counts)].set_axis(stamps)


def hourly_means(values: pd.Series, lengths: np.ndarray) -> tuple[pd.Series, pd.DatetimeIndex]:
    """Average `values`, labelled at the start of their steps, over each UTC hour by length.

    Returns:
        The mean of each hour that the steps with a value cover in full, and the hours that they
        cover only in part.
    """
    known = values.notna().to_numpy()
    starts, lengths, numbers = seconds_of(values.index)[known], lengths[known], values[known]
    # A step is at most an hour long, so it reaches into at most one more hour.
    inside = np.minimum(lengths, _HOUR_S - starts % _HOUR_S)
    seconds = np.append(inside, lengths - inside)
    hours, piece_hour = np.unique(
        np.append(starts // _HOUR_S, starts // _HOUR_S + 1)[seconds > 0], return_inverse=True
    )
    weights = seconds[seconds > 0] / _HOUR_S
    means = np.bincount(piece_hour, np.tile(numbers.to_numpy(), 2)[seconds > 0] * weights)
    is_whole = np.bincount(piece_hour, seconds[seconds > 0]) == _HOUR_S
    stamps = (pd.Timestamp(0, tz="UTC") + pd.Index(hours) * HOUR).as_unit("us")
    return pd.Series(means, stamps, name=values.name)[is_whole], stamps[~is_whole]
