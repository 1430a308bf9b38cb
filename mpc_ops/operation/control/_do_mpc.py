"""Importing do-mpc without its warnings about optional features and about its own syntax."""

import warnings

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    from do_mpc.controller import MPC
    from do_mpc.model import Model

__all__ = ["MPC", "Model"]
