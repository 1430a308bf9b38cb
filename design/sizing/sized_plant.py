"""What a sizing gives."""

from dataclasses import dataclass

import pandas as pd

from design.lp.expressions import Vector
from design.plant import Capacity


@dataclass(frozen=True)
class Sizing:
    """A plant, and how the LP would run it."""

    capacity: Capacity
    dispatches: list[pd.DataFrame]
    """One for each period of its life."""
    weights: Vector
    """Of their hours."""

    @property
    def dispatch(self) -> pd.DataFrame:
        """That of the first period."""
        return self.dispatches[0]
