"""Run the command line as `python -m mpc_ops`."""

from mpc_ops.cli import main

main()
