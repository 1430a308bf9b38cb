"""The emulator: what really happens when the controller's proposal meets the true weather.

The emulator shares only the balances with the controller, and it never breaks one, whatever it is
asked to do. It is written so that it can be compiled: `constants` reduces the units' descriptions
to tuples of numbers, and `hour` and `order_of_merit` are plain functions of such tuples.
"""

from design import Plant
from mpc_ops.operation.emulator.constants import plant_constants
from mpc_ops.operation.emulator.hour import Hour, TripCause, run_hour
from mpc_ops.operation.state import Flows, State

__all__ = ["Emulator", "Hour", "TripCause"]


class Emulator:
    """Applies proposals to one plant.

    Args:
        plant: The plant to emulate.
        enforce_ramps: Whether the loop is kept from rising faster than its ramp limit.
    """

    def __init__(self, plant: Plant, *, enforce_ramps: bool) -> None:
        self._constants = plant_constants(plant, enforce_ramps=enforce_ramps)

    def step(
        self,
        state: State,
        available_mw: float,
        proposal: Flows,
        restart: bool,
        heat_mw: float = 0.0,
    ) -> Hour:
        """Run the plant for one hour. `run_hour` describes the arguments."""
        return run_hour(self._constants, state, available_mw, heat_mw, proposal, restart)
