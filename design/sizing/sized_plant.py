"""The result of sizing a plant."""

from dataclasses import dataclass

import pandas as pd

from design.lp.expressions import Vector
from design.plant import Capacity


@dataclass(frozen=True)
class Sizing:
    """A sized plant, and the hourly dispatch that the LP found for it.

    Attributes:
        capacity: The size of each unit.
        dispatches: An hourly table of flows and storage levels for each period of the plant's life.
        weights: The weight of each row of a dispatch in an annual mean. The weights average 1.
    """

    capacity: Capacity
    dispatches: list[pd.DataFrame]
    weights: Vector

    @property
    def dispatch(self) -> pd.DataFrame:
        """The hourly dispatch in the first period of the plant's life."""
        return self.dispatches[0]
