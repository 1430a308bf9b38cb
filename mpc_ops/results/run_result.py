"""The result that `run`, `design`, `operate`, `tune`, `robust` and `risk` return."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

import pandas as pd

from design.economics.cash_flows import OTHER_RUNNING_COSTS
from mpc_ops.built.design_summary import Design
from mpc_ops.built.reading import DesignLike
from mpc_ops.config.schema import FORMAT, Scenario
from mpc_ops.metrics.life_metrics import PeriodFigures, accounts
from mpc_ops.metrics.operation_summary import Operation
from mpc_ops.results.phrases import chosen, period, place
from mpc_ops.results.risk_result import Risk
from mpc_ops.results.search_result import Search
from mpc_ops.results.summary_tables import headline, plant_table, risk_tables
from mpc_ops.storage.files import hash_table
from mpc_ops.views.notebook import summary_html
from weather import Weather

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STAMP_KEYS = {
    "format": "The version of the file's layout. A file of a newer format is refused as input.",
    "version": "The version of mpc-ops that wrote the file.",
}
"""The meaning of each key of `stamp`."""

SUMMARY_KEYS = {
    "sized_for": "All that the plant was sized or priced with.",
    "inputs.capacity factors": "The SHA-256 hash of the hourly capacity factors that were used.",
}
"""The meaning of each key of `Result.summary` that is not a field of `Result`."""

CASH_FLOW_COLUMNS = {
    "basis": '"design" or, if the plant was operated and made ammonia, "actual".',
    "year": "The year of the plant's life, counting from 1.",
    "ammonia_t": "Ammonia made in the year.",
    "revenue_usd": "Sales of that ammonia at the LCOA of the row's basis.",
    "power_usd": "The net cost of power. Unlike `grid.power_usd`, it leaves out carbon.",
    "carbon_usd": "The carbon price paid on the power bought.",
    "upkeep_usd": "O&M, water, and any costs given by `costs.per_year`.",
    "tax_usd": "Tax on revenue less running costs and depreciation. A loss earns tax back.",
    "repayment_usd": "The annuity that repays the capital cost, with interest.",
    "net_usd": "Revenue less running costs, tax and repayment.",
    "present_usd": "`net_usd`, discounted. Its sum for a basis is the NPV, which is zero.",
    "depreciation_usd": "The capital cost written off in the year. It affects only the tax.",
    "emissions_t": "CO2 from the power bought. It is empty if the grid has no emission rate.",
    "stop_usd": "The cost of trips and of stops into standby, if there is any.",
    "replacement_usd": "The cost of new stacks and battery cells, if there is any.",
}
"""The meaning of each column of `Result.cash_flows` and `cash-flows.csv`."""


@dataclass(frozen=True)
class Result:
    """A plant's design and, unless the plant was only sized, its performance in operation."""

    design: Design
    """The plant's capacities, and its cost if it makes its design output."""
    operation: Operation | None
    """The plant's simulated performance under the controller. None if it was only sized, and
    after `risk`.
    """
    notes: tuple[str, ...]
    """Messages on input that was repaired, assumed or ignored, and on how to read the results."""
    scenario: Scenario = field(repr=False)
    """The scenario with every default filled in. Running it again gives the same numbers."""
    weather: Weather = field(repr=False)
    """The site's hourly capacity factors, from 0 to 1, and how they were read."""
    hashes: dict[str, str] = field(repr=False)
    """The SHA-256 hash of each input file, by file name or, where names clash, by path."""
    hourly: pd.DataFrame | None = field(repr=False)
    """The simulated operation, with one row per hour in UTC, as in `hourly.csv`. Column names end
    in their units. None if the plant was only sized.
    """
    design_hourly: pd.DataFrame | None = field(repr=False)
    """The hourly dispatch that the sizing LP planned with perfect foresight, for the same period of
    the plant's life as `hourly`. Column names end in their units. None if the plant was given and
    not sized in this run.
    """
    search: Search | None = None
    """The candidates that `tune` or `robust` tried, and its choice. None for other commands."""
    risk: Risk | None = None
    """The odds that `risk` found. None for other commands."""
    plans: pd.DataFrame | None = field(default=None, repr=False, kw_only=True)
    """What the controller had forecast and planned before each trip and each stop into standby.

    The index is the hour of the `stop`, the hour in which a plan was `issued`, and the `time` that
    was planned for, all in UTC. The columns are named as in `hourly`: the forecasts of power, heat
    and price, and the planned flows and levels. The planned ones are NaN if no solver found a plan.
    None if the plant was not operated.
    """

    @property
    def summary(self) -> dict[str, Any]:
        """Return the content of `summary.json`.

        Returns:
            A dict with the `format` and `version` of the file, `design`, `operation`, `notes`, the
            settings that the plant was `sized_for`, the hashes of the `inputs` and, after `tune` or
            `robust`, `search`. After `risk` it has `risk`.
        """
        search = self.search and self.operation and self.search.to_dict(self.operation)
        return {
            **stamp(),
            "design": self.design.to_dict(),
            "operation": self.operation and self.operation.to_dict(),
            **({"search": search} if search else {}),
            **({"risk": self.risk.to_dict()} if self.risk else {}),
            "notes": list(self.notes),
            "sized_for": self._sized_for,
            "inputs": self.hashes | {"capacity factors": hash_table(self.weather.factors)},
        }

    @property
    def cash_flows(self) -> pd.DataFrame:
        """Return the plant's cash flows in each year of its life.

        Returns:
            A table indexed by `basis` and `year`, which counts from 1. The basis is "design" or, if
            the plant was operated and made ammonia, "actual". On each basis, ammonia is sold at the
            LCOA of that basis. Columns ending in `_usd` are in USD, and those in `_t` in tonnes.
        """
        tables, finance = {}, self.scenario.finance
        for basis, each in [("design", self.design), ("actual", self.operation)]:
            if isinstance(each, Design | Operation) and each.lcoa_usd_per_t is not None:
                whole = PeriodFigures(1, finance.lifetime_years, each.annual_ammonia_t, each.grid)
                costs = self.scenario.costs
                if isinstance(each, Operation):
                    whole, costs = (
                        replace(whole, stop_usd=each.stop_usd),
                        self.scenario.actual_costs,
                    )
                tables[basis] = accounts(
                    each.periods or [whole],
                    self.design.capacity,
                    costs,
                    finance,
                    each.lcoa_usd_per_t,
                )
        return pd.concat(tables, names=["basis"]).fillna(dict.fromkeys(OTHER_RUNNING_COSTS, 0.0))

    @property
    def design_file(self) -> dict[str, Any]:
        """Return the content of `design.json`.

        Returns:
            A dict with the `format` and `version` of the file, the figures of `design`, and the
            settings that the plant was `sized_for`. `operate` accepts it as its `design` argument.
        """
        return {**stamp(), **self.design.to_dict(), "sized_for": self._sized_for}

    def plot(self, start: str | date | None = None, end: str | date | None = None) -> "Figure":
        """Plot the stores, the load and the power over time or, after `risk`, the odds.

        A plant that was only sized shows the LP's dispatch. More than 45 days show daily values.

        Args:
            start: The first hour, as in "2019", "2019-07-20" or "2019-07-20 06:00", or as a date or
                a timestamp. It is in UTC unless it has a time zone. None starts at the beginning.
            end: The last hour, likewise. A year, a month or a day is included whole.

        Returns:
            A Matplotlib figure. A notebook shows it, and a script can call `savefig` or `show`.

        Raises:
            InputError: If a date cannot be read, or the result has nothing to plot in those hours.
        """
        from mpc_ops.results.run_plot import run_plot  # Matplotlib is slow to import.

        return run_plot(self, start, end)

    def _repr_html_(self) -> str:
        odds = risk_tables(self.risk) if self.risk else ()
        choice = f". Chosen: {chosen(self.search)}" if self.search else ""
        tables = [headline(self), *odds, plant_table(self.design)]
        return summary_html(f"{place(self)}: {period(self)}{choice}", tables, self.notes)

    @property
    def _sized_for(self) -> dict[str, Any]:
        assert self.design.built
        return self.design.built.sized_for


def plant_in(design: Result | DesignLike | None) -> DesignLike | None:
    """Return the `Design` of a `Result`, or any other `design` argument unchanged."""
    return design.design if isinstance(design, Result) else design


def stamp() -> dict[str, Any]:
    """Return the format number and the mpc-ops version, with which every JSON file starts."""
    return {"format": FORMAT, "version": _version()}


@cache
def _version() -> str:
    return version("mpc-ops")  # It searches the disk, and sweeps ask for it in every case.
