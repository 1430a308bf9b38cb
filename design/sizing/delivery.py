"""When the customer takes the ammonia."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from design.fields import Frozen


class Delivery(Frozen):
    """When the annual output is due."""

    kind: Literal["annual", "window", "steady"] = "annual"
    """Whenever it is made ("annual"), in every "window", or "steady" from an ammonia store."""
    window_hours: Annotated[int, Field(ge=1, le=8784)] = 720
    """The length of a window, which implies that kind. Hours left over join the last one."""

    def windows(self, hours: int) -> NDArray[np.intp]:
        """The number of the window that each of so many hours is in."""
        return np.minimum(
            np.arange(hours) // self.window_hours, max(hours // self.window_hours - 1, 0)
        )
