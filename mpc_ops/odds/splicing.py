"""Making one lull deeper or milder, out of other real hours of the same year and season."""

import numpy as np
from numpy.typing import NDArray

from design.lp.expressions import Vector
from mpc_ops.odds.lulls import Lull
from mpc_ops.operation.variation import Splice

_DAY = 24
_SEASON_DAYS = 30
"""Hours are copied from at most this many days away, so that the sun stands about as high."""
_LONGEST_COPY_HOURS = 10 * _DAY
_MOST_COPIES = 4


class Splicer:
    """Changes the depth of lulls in one year of a record.

    Args:
        draw_mw: What minimum load takes from store in each hour of the year.
        first_hour: The number of the year's first hour, counted from 1970.
    """

    def __init__(self, draw_mw: Vector, first_hour: int) -> None:
        self._first_hour, self._hours = first_hour, len(draw_mw)
        self._drawn = np.concatenate([[0], draw_mw.cumsum()])
        self._fall_ahead = np.maximum.accumulate(self._drawn[::-1])[::-1] - self._drawn

    def splices(self, lull: Lull, depth_mwh: float) -> list[Splice]:
        """Return the splices that give a lull this depth, or as near it as the season allows.

        The lull's positions count from the year's first hour.
        """
        if depth_mwh > lull.depth_mwh:
            return self._lengthened(lull.end, depth_mwh - lull.depth_mwh)
        return self._cut_short(lull, lull.depth_mwh - depth_mwh)

    def _lengthened(self, end: int, more_mwh: float) -> list[Splice]:
        """Follow a lull with the poor spell that adds this depth soonest, or with several."""
        splices: list[Splice] = []
        while len(splices) < _MOST_COPIES and (
            hours := min(_LONGEST_COPY_HOURS, self._hours - end)
        ):
            sources, added_mwh = self._spells(end, hours)
            # The real weather goes on after the copy, and may deepen the lull further.
            reached_mwh = added_mwh + self._fall_ahead[end + 1 : end + hours + 1]
            is_enough = reached_mwh >= more_mwh
            if is_enough.any():
                last = int(is_enough.any(axis=0).argmax())
                row = int(np.where(is_enough[:, last], reached_mwh[:, last], np.inf).argmin())
                return [*splices, self._splice(end, last + 1, sources[row])]
            row, last = divmod(int(added_mwh.argmax()), hours)
            if added_mwh[row, last] <= 0:
                break
            splices.append(self._splice(end, last + 1, sources[row]))
            end, more_mwh = end + last + 1, more_mwh - added_mwh[row, last]
        return splices

    def _cut_short(self, lull: Lull, less_mwh: float) -> list[Splice]:
        """Replace a lull's last hours with a middling spell of those that deepen it least."""
        first = max(lull.start, 0)
        is_past = self._drawn[first + 1 : lull.end + 1] > self._drawn[lull.end] - less_mwh
        if not is_past.any():
            return []
        start = first + int(is_past.argmax())
        sources, added_mwh = self._spells(start, lull.end - start)
        deepest_mwh = np.maximum(added_mwh.max(axis=1), 0)
        mildest = np.flatnonzero(deepest_mwh <= deepest_mwh.min())
        row = mildest[added_mwh[mildest, -1].argsort(kind="stable")[len(mildest) // 2]]
        return [self._splice(start, lull.end - start, sources[row])]

    def _spells(self, start: int, hours: int) -> tuple[NDArray[np.intp], Vector]:
        """Return the first hour of each spell that could be copied here, and its running draw."""
        sources = start + _DAY * np.arange(-_SEASON_DAYS, _SEASON_DAYS + 1)
        sources = sources[(sources >= 0) & (sources + hours <= self._hours)]
        ends = sources[:, None] + np.arange(1, hours + 1)
        return sources, self._drawn[ends] - self._drawn[sources, None]

    def _splice(self, start: int, hours: int, source: np.intp) -> Splice:
        return Splice(self._first_hour + start, hours, self._first_hour + int(source))
