"""The keys of the scenario's [search] table."""

from typing import Annotated

from pydantic import Field

from design.fields import Frozen

_Rate = Annotated[float, Field(ge=0, le=8760)]


class SearchSettings(Frozen):
    """The limits that 'mpc-ops tune' and 'mpc-ops robust' must meet, by the training years."""

    max_trips_per_year: _Rate = 0.1
    """The most trips (forced shutdowns of the synthesis loop) per year that a search accepts, by
    the odds that `risk` gives: 0.1 is one trip in ten years. With 0, no simulated year may trip,
    which can make the plant very expensive.
    """
    max_ramp_violations_per_year: _Rate | None = None
    """The most violations of the ramp limits per year that a search accepts. If unset, violations
    are reported but not limited.
    """
