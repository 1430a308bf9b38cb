"""The command line. It imports no solver and no plotting until a command runs."""

from mpc_ops.cli.commands import main

__all__ = ["main"]
