"""The controllers that `operation.controller` can name. Each is a function to a `Valuation`."""

from collections.abc import Callable

from mpc_ops.operation.control.reserve import reserve_valuation
from mpc_ops.operation.control.valuation import ControllerInputs, Valuation, papers_valuation

CONTROLLERS: dict[str, Callable[[ControllerInputs, list[str]], Valuation]] = {
    "paper": papers_valuation,
    "reserve": reserve_valuation,
}
"""Each function is given what the controller may know in advance, and a list to add notes to."""
