"""Building the do-mpc controller that every solver uses."""

import warnings

from design import Plant
from mpc_ops.config.controller_settings import ControllerSettings
from mpc_ops.operation.control._do_mpc import MPC
from mpc_ops.operation.control.model import PlantModel
from mpc_ops.operation.control.objective import objective
from mpc_ops.operation.control.valuation import Valuation


def build_mpc(plant: Plant, settings: ControllerSettings, valuation: Valuation, k_r: float) -> MPC:
    """Return a do-mpc controller with the plant's model, objective and limits.

    The compiled solver reads the controller as it is. The other solvers first need `set_up`.

    Args:
        plant: The plant to control.
        settings: The horizon, and whether the ramp limits are enforced.
        valuation: The values of stored energy, and any reserves, market and delivery contract.
        k_r: The weight on ramps, scaled to the size of `plant`.
    """
    built = PlantModel(plant, valuation, enforce_ramps=settings.enforce_ramps)
    model = built.model
    mpc = MPC(model)
    mpc.settings.n_horizon = settings.horizon_hours
    mpc.settings.t_step = 1
    mpc.settings.use_terminal_bounds = True  # Otherwise the last state has no bounds.
    mpc.settings.store_lagr_multiplier = False
    mpc.settings.store_solver_stats = []
    mpc.settings.supress_ipopt_output()

    hourly, final = objective(model, plant, settings, valuation, k_r)
    mpc.set_objective(lterm=hourly, mterm=final)
    mpc.set_rterm()  # k_R is in the objective, but do-mpc sleeps unless this is called

    for (kind, name), at_most in built.upper.items():
        mpc.bounds["lower", kind, name] = 0
        mpc.bounds["upper", kind, name] = at_most
    fastest_fall = plant.loop.ramp_down_per_hour if settings.enforce_ramps else 1.0
    mpc.bounds["lower", "_u", "ramp_t"] = -fastest_fall * plant.capacity.synthesis_t_per_h
    for name in built.at_most_zero:
        mpc.set_nl_cons(name, model.aux[name], ub=0)
    return mpc


def set_up(mpc: MPC) -> None:
    """Write out a controller's problem over its whole horizon, which is slow for a long one."""
    unset = mpc.get_tvp_template()
    mpc.set_tvp_fun(lambda _: unset)
    with warnings.catch_warnings():
        # CasADi 3.8 objects to the way do-mpc checks its bounds with numpy.
        warnings.filterwarnings("ignore", category=FutureWarning, module="casadi")
        mpc.setup()
    mpc.set_initial_guess()
