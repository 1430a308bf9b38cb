"""The keys of the scenario's [risk] table."""

from typing import Annotated

from pydantic import Field

from design.fields import Frozen


class RiskSettings(Frozen):
    """The simulated years from which 'mpc-ops risk', 'tune' and 'robust' take their odds."""

    years: Annotated[int, Field(ge=1, le=100_000)] = 200
    """The number of years to simulate, which is rounded up to whole replays of the weather record.
    More years steady the figures, but cannot make up for a short record.
    """
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    """The seed of the simulated years' lulls, forecast errors and outages."""
