"""do-mpc, imported without its warnings about optional features that we do not use."""

import warnings

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", module="do_mpc")
    from do_mpc.controller import MPC
    from do_mpc.model import Model

__all__ = ["MPC", "Model"]
