"""The hours that the report plots, and the two weeks of them that it shows in close-up."""

from dataclasses import dataclass

import pandas as pd

from design import PRICE

_CLOSE_UP = pd.Timedelta(days=14)


@dataclass(frozen=True)
class Traces:
    """The same hours as the controller ran them and as an LP would. Either may be missing."""

    controller: pd.DataFrame | None
    lp: pd.DataFrame | None
    lp_label: str
    reason: str
    """Why these hours were chosen."""

    @property
    def main(self) -> pd.DataFrame:
        """The controller's trace, or the LP's if the plant was only sized."""
        return self.lp if self.controller is None else self.controller


def close_up(year: Traces) -> Traces | None:
    """The two weeks around the first trip or, with none, around the hardest three days."""
    table = year.main
    if table.index[-1] - table.index[0] <= _CLOSE_UP:
        return None
    if year.controller is not None and table["failed"].any():
        centre, reason = table["failed"].idxmax(), "around the year's first hour down"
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
