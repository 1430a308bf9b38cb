"""Read and check the table of towns."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from design.siting import MAX_PLANTS_PER_TOWN, Terms
from mpc_ops.errors import InputError
from mpc_ops.studies.siting.coordinates import check_places
from mpc_ops.studies.siting.decimal_marks import read_numbers
from mpc_ops.studies.siting.given_costs import with_given_costs
from mpc_ops.studies.siting.input_tables import (
    Sheet,
    TableLike,
    listed,
    name_key,
    names_two_of,
    read_sheet,
    tidy_name,
)
from mpc_ops.studies.siting.mistakes import Mistakes
from mpc_ops.studies.siting.yearly_demand import demand_by_year

MAX_TOWNS = 10_000
MAX_LINES = 1_100_000
"""Most lines in the table, which allows a row for each town in each of a hundred years."""

AMMONIA, OXYGEN, IRRADIANCE = "ammonia_t_per_year", "oxygen_t_per_year", "irradiance_kw_m2"

_SPELLINGS = {
    "name": ("town", "city", "municipality", "town_name"),
    "latitude": ("lat", "latitude_deg"),
    "longitude": ("lon", "long", "lng", "longitude_deg"),
    AMMONIA: ("ammonia_t_year", "ammonia_t_y", "ammonia_t_yr"),
    IRRADIANCE: ("irradiance_kw_per_m2",),
    OXYGEN: ("oxygen_t_year", "oxygen_t_y", "oxygen_t_yr"),
    "year": (),
    "max_plants": (),
    "lcoa_usd_per_t": ("lcoa_usd_t",),
    "lcoa_at_t_per_day": (),
    "result": (),
}
_NEEDED = ("name", "latitude", "longitude", AMMONIA)
_HEADER = f"the columns name, latitude, longitude, {IRRADIANCE} and {AMMONIA}"
_RANGES = {
    "latitude": (-90, 90),
    "longitude": (-180, 360),
    AMMONIA: (0, 1e9),
    IRRADIANCE: (0.02, 0.5),
    OXYGEN: (0, 1e9),
    "year": (0, 9999),
    "max_plants": (0, MAX_PLANTS_PER_TOWN),
    "lcoa_usd_per_t": (10, 1e6),
    "lcoa_at_t_per_day": (0.01, 1e6),
}
_FIXED_COLUMNS = [name for name in _SPELLINGS if name not in ("name", "year", AMMONIA, OXYGEN)]
_IRRADIANCE_UNITS = {"kWh/m2 a day": 24, "W/m2": 1000, "kWh/m2 a year": 8766}


@dataclass(frozen=True)
class Towns:
    """The towns' fixed data, and their demand in each year of the plants' life."""

    table: pd.DataFrame
    """Each town's coordinates, irradiance, given LCOA and limit on plants, indexed by name."""
    ammonia_t: pd.DataFrame
    """Ammonia demand in each year (row) and town (column), in t/year."""
    oxygen_t: pd.DataFrame
    """Oxygen demand in each year (row) and town (column), in t/year."""
    result_files: list[Path]
    """The result files from which LCOAs were read."""


def read_towns(source: TableLike, terms: Terms, notes: list[str]) -> Towns:
    """Read and check the table of towns, and append any assumptions to `notes`.

    Raises:
        InputError: With every mistake, each under the name of its town.
    """
    given = read_sheet(source, names_two_of(_SPELLINGS), _HEADER, notes, MAX_LINES)
    sheet, mistakes = given.named(_SPELLINGS, notes), Mistakes()
    _require_columns(sheet, list(given.cells), terms)
    rows = _rows(sheet, mistakes)
    table = _one_row_per_town(rows, mistakes)
    table["max_plants"] = table["max_plants"].fillna(terms.max_plants_per_town)
    if len(cut := table.index[table["max_plants"] > terms.max_plants_per_town]):
        most = terms.max_plants_per_town
        notes.append(f"max_plants_per_town limits the max_plants of {listed(cut)} to {most}.")
    check_places(table, mistakes, notes)
    folder = Path() if isinstance(source, pd.DataFrame) else Path(os.path.expanduser(source)).parent
    table, files = with_given_costs(table, folder, terms, mistakes, notes)
    _require_figures(sheet, rows, table, mistakes)
    ammonia_t, oxygen_t = demand_by_year(rows, [AMMONIA, OXYGEN], terms, mistakes, notes)
    mistakes.raise_any()
    if not ammonia_t.to_numpy().any():
        raise InputError(f"no town wants any ammonia. Fill in {AMMONIA}.")
    if oxygen_t.to_numpy().any() and not terms.sell_oxygen:
        notes.append("No oxygen is sold. To sell it, set sell_oxygen=true.")
    return Towns(table.drop(columns=["where", "result"]), ammonia_t, oxygen_t, files)


def _require_columns(sheet: Sheet, given: list[str], terms: Terms) -> None:
    missing = [name for name in _NEEDED if name not in sheet.cells]
    if not {IRRADIANCE, "lcoa_usd_per_t", "result"} & set(sheet.cells):
        missing.append(IRRADIANCE)
    if terms.sell_oxygen and OXYGEN not in sheet.cells:
        missing.append(f"{OXYGEN}, which sell_oxygen needs")
    if missing:
        raise InputError(
            f"it has no column {listed(missing, 6)}. Its columns are {listed(given, 12)}. "
            "Add or rename one, and give its figures in the unit that the name says."
        )


def _rows(sheet: Sheet, mistakes: Mistakes) -> pd.DataFrame:
    """Parse the rows that have a name. Missing columns and invalid numbers become NaN."""
    names = sheet.cells["name"].map(tidy_name)
    keys = names.map(name_key)
    if (count := keys.nunique()) > MAX_TOWNS:
        raise InputError(f"it has {count:,} towns, past the limit of {MAX_TOWNS:,}. Merge some.")
    numeric = [name for name in _RANGES if name in sheet.cells]
    rows, faults = read_numbers(sheet, numeric, small=("latitude", "longitude", IRRADIANCE))
    rows = rows.reindex(columns=list(_RANGES))
    rows["name"] = names.groupby(keys).transform("first")
    rows["result"] = sheet.cells["result"].replace("", None) if "result" in sheet.cells else None
    rows["where"] = [f"{name:.60} ({line})" if name else line for line, name in names.items()]

    for column in numeric:
        values, (lowest, highest) = rows[column], _RANGES[column]
        wrong = (values < lowest) | (values > highest)
        wrong |= (values % 1 > 0) & (column in ("year", "max_plants"))
        if column == IRRADIANCE:
            wrong &= rows["max_plants"] != 0
        faults += [(at, column, _out_of_range(column, rows.loc[at])) for at in rows.index[wrong]]
    for at, column, why in faults:
        mistakes.add(column, rows.at[at, "where"], f"its {column} {why}")
    for at, column, _ in faults:
        rows.at[at, column] = np.nan
    for at in rows.index[names == ""]:
        mistakes.add("name", at, "the town has no name. Give it one, or delete the row")
    return rows[names != ""]


def _out_of_range(column: str, row: pd.Series) -> str:
    value, (lowest, highest) = row[column], _RANGES[column]
    if column == "latitude" and abs(row["longitude"]) <= 90 and abs(value) <= 180:
        return f"of {value:g} is past the pole. Latitude and longitude look swapped: swap them back"
    if column == IRRADIANCE:
        for unit, per_kw in _IRRADIANCE_UNITS.items():
            if 0.08 <= value / per_kw <= 0.35:
                return f"of {value:g} looks like {unit}. Divide by {per_kw} for a mean in kW/m2"
        return (
            f"of {value:g} is not a plausible 24-hour mean in kW/m2, which is about 0.2. Correct "
            "it, or set max_plants to 0 if nothing can be built there"
        )
    if value < 0 == lowest:
        return f"of {value:g} is negative. Write 0 or more"
    kind = "a whole number" if column in ("year", "max_plants") else "a number"
    return f"of {value:g} is out of range. Write {kind} from {lowest:g} to {highest:,.0f}"


def _one_row_per_town(rows: pd.DataFrame, mistakes: Mistakes) -> pd.DataFrame:
    """Collapse each town's rows into one, and record a mistake if their fixed data differ."""
    towns = rows.groupby("name", sort=False)
    table = towns[[*_FIXED_COLUMNS, "where"]].first()
    if rows["year"].notna().any():
        for name, differs in (towns[_FIXED_COLUMNS].nunique() > 1).iterrows():
            if differs.any():
                mistakes.add(
                    "differs",
                    table.at[name, "where"],
                    f"its rows differ in {listed(differs.index[differs])}. Only demand may change "
                    "by year; if these are two towns, give them different names",
                )
    return table


def _require_figures(
    sheet: Sheet, rows: pd.DataFrame, table: pd.DataFrame, mistakes: Mistakes
) -> None:
    """Record a mistake for each required value that is missing.

    An invalid cell is NaN too, but it is not reported twice: `Mistakes` keeps the first message.
    """
    for column in ("latitude", "longitude"):
        for where in table["where"][table[column].isna()]:
            text = f"it has no {column}. Give its coordinates in degrees, south and west negative"
            mistakes.add(column, where, text)
    for where in rows["where"][rows[AMMONIA].isna()]:
        mistakes.add(AMMONIA, where, f"it has no {AMMONIA}. Write 0 if it wants none")
    if "year" in sheet.cells:
        for where in rows["where"][rows["year"].isna()]:
            mistakes.add("year", where, "it has no year. Give one in every row, or drop the column")
    unpriced = table[[IRRADIANCE, "lcoa_usd_per_t", "result"]].isna().all(axis=1)
    for where in table["where"][unpriced & (table["max_plants"] > 0)]:
        text = (
            f"it has no {IRRADIANCE}. Give that, lcoa_usd_per_t or result, or set max_plants to 0 "
            "if nothing can be built there"
        )
        mistakes.add(IRRADIANCE, where, text)
