"""do-mpc, imported without its warnings: of optional features, and of its syntax if uncompiled."""

import warnings

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    from do_mpc.controller import MPC
    from do_mpc.model import Model

__all__ = ["MPC", "Model"]
