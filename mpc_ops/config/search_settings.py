"""What a user can set on a search."""

from typing import Annotated

from pydantic import Field

from design.fields import Frozen

_Rate = Annotated[float, Field(ge=0, le=8760)]


class SearchSettings(Frozen):
    """What 'mpc-ops tune' and 'mpc-ops robust' may accept, on the training years."""

    max_trips_per_year: _Rate = 0.1
    """0.1 is one trip in ten years. One freak lull can make 0 very dear."""
    max_ramp_violations_per_year: _Rate | None = None
    """If unset, they are reported but not limited."""
