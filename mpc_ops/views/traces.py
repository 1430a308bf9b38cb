"""The hours that the report plots, and the two weeks of them that it shows in close-up."""

from dataclasses import dataclass

import pandas as pd

from design import PRICE

_CLOSE_UP = pd.Timedelta(days=14)


@dataclass(frozen=True)
class Traces:
    """The controller's and an LP's hourly records of the same hours. Either may be missing."""

    controller: pd.DataFrame | None
    lp: pd.DataFrame | None
    lp_label: str
    """The name of the LP's record in a plot's legend."""
    reason: str
    """A phrase that tells the reader why these hours were chosen."""

    @property
    def main(self) -> pd.DataFrame:
        """The controller's trace, or the LP's if the plant was only sized."""
        return self.lp if self.controller is None else self.controller


def close_up(year: Traces) -> Traces | None:
    """Return the two weeks of most interest, or None if the traces are no longer than that.

    The weeks surround the first hour in which the loop is down or, failing that, stands by. Without
    such an hour, they surround the most expensive day if prices vary, and otherwise the three days
    with the least power.
    """
    table = year.main
    if table.index[-1] - table.index[0] <= _CLOSE_UP:
        return None
    if year.controller is not None and table["failed"].any():
        centre, reason = table["failed"].idxmax(), "around the year's first hour down"
    elif "standby" in table and table["standby"].any():
        centre, reason = table["standby"].idxmax(), "around the year's first stop into standby"
    elif PRICE in table and table[PRICE].nunique() > 1:
        centre, reason = (
            table[PRICE].rolling(24, center=True).mean().idxmax(),
            "around the dearest day",
        )
    else:
        supply_mw = table.filter(["available_mw", "turbine_mw"]).sum(axis=1)
        centre = supply_mw.rolling(72, center=True).mean().idxmin()
        reason = "around the three days with the least power"
    first = min(max(centre.floor("D") - _CLOSE_UP / 2, table.index[0]), table.index[-1] - _CLOSE_UP)
    cut = [None if t is None else t[first : first + _CLOSE_UP] for t in (year.controller, year.lp)]
    return Traces(cut[0], cut[1], year.lp_label, reason)
