"""What `weather` and `prices` return: the data that was read, which can also show itself.

These are subclasses, as the package `weather` draws nothing and imports nothing of `mpc_ops`.
"""

from typing import TYPE_CHECKING

import pandas as pd

from mpc_ops.views.labels import counted, number
from mpc_ops.views.notebook import Table, summary_html
from weather import FileAccount, Prices, Weather

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class WeatherResult(Weather):
    """A `Weather` with a plot, and with a summary table in a notebook."""

    def plot(self) -> "Figure":
        """Plot capacity factors over time, by month, by hour of the day and as duration curves.

        Returns:
            A Matplotlib figure. A notebook shows it, and a script can call `savefig` or `show`.
        """
        from mpc_ops.views.weather_plot import resource_plot  # Matplotlib is slow to import.

        return resource_plot(self)

    def _repr_html_(self) -> str:
        rows = [
            [name, number(mean, 3), self.methods.get(name, "")]
            for name, mean in self.factors.mean().items()
        ]
        tables = [Table(["Capacity factor", "Mean", "Method"], rows), _files_table(self.files)]
        return summary_html(f"Weather of {_hours(self.factors)}", tables, self.notes, self.credits)


class PricesResult(Prices):
    """`Prices` with a plot, and with a summary table in a notebook."""

    def plot(self) -> "Figure":
        """Plot the prices over time, by month, by hour of the day and as a duration curve.

        Returns:
            A Matplotlib figure. A notebook shows it, and a script can call `savefig` or `show`.
        """
        from mpc_ops.views.price_plot import price_plot  # Matplotlib is slow to import.

        return price_plot(self)

    def _repr_html_(self) -> str:
        hourly = self.hourly.iloc[:, 0]
        levels = {"Mean": hourly.mean(), "Lowest": hourly.min(), "Highest": hourly.max()}
        rows = [[label, number(level, 2)] for label, level in levels.items()]
        tables = [Table(["Price", "USD/MWh"], rows), _files_table(self.files)]
        return summary_html(f"Prices of {_hours(self.hourly)}", tables, self.notes)


def _hours(table: pd.DataFrame) -> str:
    first, last = (f"{hour:%Y-%m-%d %H:%M}" for hour in table.index[[0, -1]])
    return f"{counted(len(table), 'hour')}, {first} to {last} UTC"


def _files_table(files: tuple[FileAccount, ...]) -> Table:
    rows = [[file.name, file.source, file.clock, file.units] for file in files]
    return Table(["File", "Format", "Clock", "Units"], rows)
