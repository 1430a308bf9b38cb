"""The command line: its commands, options, terminal output and exit statuses.

No solver or plotting library is imported until a command runs.
"""

from mpc_ops.cli.commands import main

__all__ = ["main"]
