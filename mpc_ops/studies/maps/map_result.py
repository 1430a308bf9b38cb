"""The result that `map` returns."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from mpc_ops.errors import InputError
from mpc_ops.results.run_result import stamp
from mpc_ops.studies.maps import words
from mpc_ops.studies.maps.estimate import TimeEstimate
from mpc_ops.studies.maps.ranking import Ranking
from mpc_ops.studies.maps.records import FIGURES, PLACE_KEYS, SPAN_KEYS, STATUSES, Record
from mpc_ops.views.notebook import summary_html

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

MAP_KEYS = {"counts": "The number of places that have each status."}
"""The meaning of each key of `Map.summary` that is not a field of `Map`."""


@dataclass(frozen=True)
class Map:
    """The results in every cell of a grid, or at every site of a list."""

    places: list[Record] = field(repr=False)
    """A record for each cell or site, in the order of `map.csv`."""
    ranking: Ranking | None
    """How the order of the places changes once they are operated. None if they were only sized, if
    no two differ in design LCOA, or if no plant made ammonia."""
    computed: int
    """The number of places that were sized or operated in this call."""
    reused: int
    """The number of places whose results were read whole from the cache."""
    notes: tuple[str, ...]
    """Messages on the input and on failed places, and the places' own notes, each given once."""
    hashes: dict[str, str] = field(repr=False)
    """The SHA-256 hash of each input file, by file name or, where names clash, by path."""
    is_rectangle: bool = field(repr=False)
    """Whether the places are cells that fill rows of latitude and columns of longitude."""
    noun: str = field(repr=False)
    """What a place is called: "cell" in a grid, or "site" in a list."""
    estimate: TimeEstimate | None = None
    """The expected time, if only that was asked for, in which case the map is unfinished."""

    @property
    def counts(self) -> dict[str, int]:
        """Return the number of places that have each status."""
        found = Counter(place["status"] for place in self.places)
        return {status: found[status] for status in STATUSES}

    @cached_property
    def table(self) -> pd.DataFrame:
        """Return the places as a table, as in `map.csv`.

        Returns:
            One row per cell or site, with its coordinates, `status`, `reason`, figures and
            capacities. A figure that a place lacks is NaN.
        """
        table = pd.DataFrame(self.places)
        where = [key for key in PLACE_KEYS if key != "name" or key in table]
        figures = [key for key in FIGURES if key in table]
        if not figures:  # No place was solved, but readers of the files still look for these.
            figures = ["design_lcoa_usd_per_t", "actual_lcoa_usd_per_t", "trips"]
        table = table.reindex(columns=[*where, *figures, *(k for k in SPAN_KEYS if k in table)])
        table = table.astype(dict.fromkeys(figures, float) | {"reason": object})
        # An optional unit that only some places build has a size of zero in the others.
        sizes = {at: p["capacity"] for at, p in enumerate(self.places) if "capacity" in p}
        capacities = pd.DataFrame.from_dict(sizes, orient="index", dtype=float).fillna(0.0)
        return table.fillna({"reason": ""}).join(capacities.add_prefix("capacity."))

    @property
    def dataset(self) -> "xr.Dataset":
        """Return the places as an xarray Dataset, as in `map.nc`.

        Returns:
            A dataset by `latitude` and `longitude` for a grid, or by `site` for a list.
        """
        from mpc_ops.studies.maps.netcdf import as_dataset  # xarray is slow to import.

        return as_dataset(self.table, is_rectangle=self.is_rectangle)

    @property
    def summary(self) -> dict[str, Any]:
        """Return the content of `summary.json`.

        Returns:
            A dict with the `format` and `version` of the file, `counts`, `ranking`, `places`,
            `notes` and the hashes of the `inputs`. If only the expected time was asked for, it has
            `estimate` and `notes` in place of the results.
        """
        if self.estimate:
            estimate = {"seconds": self.estimate.seconds, **asdict(self.estimate)}
            return {**stamp(), "estimate": estimate, "notes": list(self.notes)}
        return {
            **stamp(),
            "counts": self.counts,
            "ranking": self.ranking and asdict(self.ranking),
            "places": self.places,
            "notes": list(self.notes),
            "inputs": self.hashes,
        }

    def plot(self) -> "Figure":
        """Draw maps of the design LCOA, the actual LCOA, the gap between them and the trips.

        Returns:
            A Matplotlib figure. A notebook shows it, and a script can call `savefig` or `show`.

        Raises:
            InputError: If no place has an LCOA, or only the time was estimated.
        """
        from mpc_ops.studies.maps.plots import maps_figure  # Matplotlib is slow to import.

        if self.estimate:
            raise InputError("Only the time was estimated. Run the map without estimate_only.")
        if not self.counts["ok"]:
            raise InputError(f"No {self.noun} has an LCOA to plot. The table gives each reason.")
        return maps_figure(self.table, is_rectangle=self.is_rectangle)

    def _repr_html_(self) -> str:
        if self.estimate:
            return summary_html(self.estimate.sentence(self.noun), [], self.notes)
        sentences = words.tally(self), words.period(self.table), words.choice(self)
        return summary_html(" ".join(sentences).strip(), [words.leaders(self)], self.notes)
