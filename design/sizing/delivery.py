"""The delivery schedule, which says when the customer takes the ammonia."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from design.fields import Frozen


class Delivery(Frozen):
    """The schedule on which the annual output is due."""

    kind: Literal["annual", "window", "steady"] = "annual"
    """The schedule on which ammonia is delivered.

    With "annual" it is taken whenever it is made. With "window" an amount is due in every delivery
    window. With "steady" it is taken at a constant rate from an ammonia store.
    """
    window_hours: Annotated[int, Field(ge=1, le=8784)] = 720
    """The length of a delivery window, in hours. Setting it implies delivery.kind = "window".

    Any hours that are left over join the last window.
    """

    def windows(self, hours: int) -> NDArray[np.intp]:
        """Assign consecutive hours to delivery windows. Hours left over join the last window.

        Args:
            hours: The number of hours.

        Returns:
            The number of the window that each hour is in, counted from 0.
        """
        return np.minimum(
            np.arange(hours) // self.window_hours, max(hours // self.window_hours - 1, 0)
        )
