"""The explorer's panels, and the columns of the hourly record that each one draws."""

from dataclasses import dataclass, field
from itertools import cycle

import pandas as pd

from design import PRICE, Plant
from design.units.description import HEAT, POWER, Store
from design.units.network import SUPPLY_COLUMNS
from mpc_ops.views.drawing import BLUE, GREEN, GREY, INK, ORANGE, SERIES
from mpc_ops.views.labels import COMPONENTS, STORES, number
from mpc_ops.views.plots import reserve_column

_IN_SERVICE = "_in_service"
_COLOURS = [colour for colour in SERIES if colour != ORANGE]
"""The colours of a panel's lines. Orange is kept for forecasts and plans."""


@dataclass(frozen=True)
class Line:
    """One column of the hourly record."""

    column: str
    label: str
    colour: str


@dataclass(frozen=True)
class Panel:
    """Some lines that share a unit of measure."""

    title: str
    lines: list[Line]
    plan_label: str | None = None
    """What to call the controller's view of the first line, if the panel shows that."""
    are_levels: bool = False
    """Whether the values are for the end of each hour. Otherwise they hold through the hour."""
    limits: dict[str, float] = field(default_factory=dict)
    """The levels to mark, by label."""
    least_top: float = 0.0
    """The value that the axis reaches even if no line does."""
    is_open: bool = True
    """Whether the panel is unfolded when the page opens."""


def panels_of(table: pd.DataFrame, plant: Plant) -> list[Panel]:
    """Return the panels for an hourly record, leaving out the units that were never used."""
    network, full_t = plant.network, plant.capacity.synthesis_t_per_h

    def used(*lines: Line) -> list[Line]:
        return [line for line in lines if line.column in table and table[line.column].any()]

    supply = [
        Line(SUPPLY_COLUMNS[POWER], "Wind and sun", BLUE),
        *used(Line("electrolyser_mw", "Electrolyser", GREEN)),
        *used(Line("curtailed_mw", "Curtailed", GREY)),
        *used(*(Line(flow.name, *flow.legend) for flow in network.flows if flow.legend)),
    ]
    shown = {line.column for line in supply}
    back_up = ["synthesis_mw", *(f.name for f in network.flows if f.name.endswith("_mw"))]
    back_up = [name for name in back_up if name not in shown and name in table]
    outages = [name for name in table if name.endswith(_IN_SERVICE)]
    panels = [
        Panel("Power, MW", supply, "Forecast"),
        Panel("Solar heat, MW", used(Line(SUPPLY_COLUMNS[HEAT], "Collected", BLUE)), "Forecast"),
        Panel(
            "Synthesis load, t/h",
            [Line("ammonia_t", "Ammonia", BLUE)],
            "Planned",
            limits={"full": full_t, "min": plant.loop.min_load * full_t},
            least_top=full_t,
        ),
        *(
            _store_panel(table, plant, store)
            for store in network.stores
            if plant.usable[store.name] and store.name in table
        ),
        Panel(
            "Ammonia in store, t",
            used(Line("ammonia_stock_t", "In store", BLUE)),
            are_levels=True,
            limits={"full": plant.capacity.ammonia_store_t},
        ),
        Panel("Price of power, USD/MWh", used(Line(PRICE, "Price", INK)), "Expected"),
        Panel(
            "Loop and back-up power, MW",
            used(*_coloured({name: _label(name, "_mw") for name in back_up})),
            is_open=False,
        ),
        Panel(
            "Share of each unit in service",
            _coloured({name: _label(name, _IN_SERVICE) for name in outages}),
            least_top=1.0,
            is_open=False,
        ),
    ]
    return [panel for panel in panels if panel.lines]


def _store_panel(table: pd.DataFrame, plant: Plant, store: Store) -> Panel:
    lines, full = [Line(store.name, "In store", BLUE)], getattr(plant.capacity, store.size)
    column, is_shared = reserve_column(plant, store)
    if column in table:
        lines.append(
            Line(column, "Reserve of all hydrogen stores" if is_shared else "Reserve", INK)
        )
    when = " when new" if store.carrier == POWER and "year_of_life" in table else ""
    title = f"{STORES[store.name]} (holds {number(full)}{when})"
    return Panel(title, lines, "Planned", are_levels=True, limits={"full": full})


def _coloured(labels: dict[str, str]) -> list[Line]:
    colours = cycle([*_COLOURS, INK])
    return [Line(column, label, next(colours)) for column, label in labels.items()]


def _label(column: str, ending: str) -> str:
    name = column.removesuffix(ending)
    return COMPONENTS.get(name, name.replace("_", " ").capitalize())
