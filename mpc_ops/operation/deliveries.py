"""A delivery contract in operation: what is due when, and what went short.

Both kinds are one ledger. Ammonia made joins a stock, and what is due leaves it. The stock is the
ammonia store or, for windows, what has been made since the window began. Ammonia that finds no room
is sold on its own, and still counts as production.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from design import Capacity
from design.lp.expressions import Vector
from mpc_ops.config.delivery_settings import DeliverySettings
from mpc_ops.operation.state import NOISE

LEDGER_COLUMNS = {
    "due_t": "Ammonia that the contract called for at the end of the hour.",
    "undelivered_t": "The part of that ammonia which could not be delivered.",
    "ammonia_stock_t": "Ammonia in store or, for windows, made since the window began.",
}
"""The columns that a contract adds to the hourly record, and the meaning of each."""

_LEAD = 0.1
"""A plant that depends on the weather aims to finish each window this much of it early."""
_BUFFER_HOURS = 168
"""The offtake that a plant aims to keep in its store, up to half of it."""


@dataclass(frozen=True)
class Contract:
    """Each vector is for the end of every hour operated, and of a horizon more."""

    due_t: Vector
    room_t: Vector
    aim_t: Vector
    """The stock that keeps later deliveries on course."""
    start_t: float
    weight: float

    def after(self, stock_t: float, made_t: float, hour: int) -> tuple[float, float]:
        """The stock after an hour, and what could not be delivered in it."""
        left_t = stock_t + made_t - self.due_t[hour]
        return min(max(left_t, 0.0), self.room_t[hour]), max(-left_t, 0.0)

    def ledger(self, made_t: pd.Series) -> pd.DataFrame:
        """A row for each hour of a run."""
        stock_t, rows = self.start_t, []
        for hour, made in enumerate(made_t.tolist()):
            stock_t, short_t = self.after(stock_t, made, hour)
            due_t = self.due_t[hour]
            rows.append((due_t, short_t * (short_t > NOISE * due_t), stock_t))
        return pd.DataFrame(rows, made_t.index, list(LEDGER_COLUMNS))


def contract_for(
    terms: DeliverySettings, t_per_h: float, plant: Capacity, hours: int, horizon_hours: int
) -> Contract | None:
    """The contract for a run of so many hours; None if ammonia is taken whenever it is made."""
    if terms.kind == "annual":
        return None
    if terms.kind == "steady":
        store_t = plant.ammonia_store_t
        levels = t_per_h, store_t, min(store_t / 2, _BUFFER_HOURS * t_per_h)
        due, room, aim = (np.full(hours + horizon_hours, level) for level in levels)
        return Contract(due, room, aim, terms.initial_store_share * store_t, terms.shortfall_weight)

    windows = terms.windows(hours)
    length = np.bincount(windows)[windows]
    elapsed = np.arange(hours) - windows * terms.window_hours + 1
    is_open, total_t = elapsed < length, t_per_h * length
    lead = _LEAD * plant.has_own_power
    on_course = np.minimum(elapsed / length / (1 - lead), 1)
    due, room, aim = (
        np.pad(total_t * share, (0, horizon_hours))
        for share in (~is_open, is_open, is_open * on_course)
    )
    return Contract(due, room, aim, 0.0, terms.shortfall_weight)
