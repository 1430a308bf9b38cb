"""The memory that the solver's driver shares with its compiled passes.

Each stage has a record of fields. The records of `LANES` consecutive stages are interleaved in one
block, so that one vector instruction works on the same field of all of them: field `f` of stage `k`
is `records[k // LANES, f, k % LANES]`. A CPU with narrower vectors, or none, takes more
instructions for the same work.

The registers are a table with a column for each lane. Their first rows are the arguments of a pass,
the next are its results, and the rest are the stage's numbers.
"""

from enum import IntEnum

LANES = 4

ARGUMENTS, RESULTS = 3, 4
"""The most arguments and results that a pass has."""
DELTA = 2
"""The argument that holds the dual regularisation, which stays the same throughout a solve."""

IS_LIVE = 0
"""The field that is 1 in the horizon's stages, and 0 in those that only fill up the last block."""
PARAMETERS = 1
"""The first field of the parameters. The variables, the duals and the outputs follow those."""


class Pass(IntEnum):
    """The passes along the horizon. `passes` says what each takes and gives."""

    START = 0
    FACTORISE_STAGES = 1
    FACTORISE_STATES = 2
    SOLVE_STATES = 3
    PREDICT = 4
    CENTRE = 5
    REDUCE_STATES = 6
    CORRECT = 7
    STEP = 8
    CHECK_STAGES = 9
    CHECK_STATES = 10
