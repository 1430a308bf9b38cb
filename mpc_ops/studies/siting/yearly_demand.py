"""Extend the demand in the years that a table gives to every year of the plants' life."""

import numpy as np
import pandas as pd

from design.siting import Terms
from mpc_ops.studies.siting.input_tables import listed
from mpc_ops.studies.siting.mistakes import Mistakes


def demand_by_year(
    rows: pd.DataFrame, columns: list[str], terms: Terms, mistakes: Mistakes, notes: list[str]
) -> list[pd.DataFrame]:
    """Return a table by year (row) and town (column) for each of the demand `columns`.

    The plants' life starts in the first year given, or in year 1 if there is none. Demand is
    interpolated linearly between the years given, and stays constant after the last.
    """
    dated = rows["year"].notna().any()
    names = rows["name"].unique()
    rows = rows.dropna(subset="year") if dated else rows.assign(year=1)
    rows = rows.astype({"year": int})
    repeated = rows.duplicated(["name", "year"])
    for where, year in rows.loc[repeated, ["where", "year"]].to_numpy():
        remedy = "Merge the rows, or give two towns different names"
        text = f" for {year}. {remedy}" if dated else f". {remedy}, or add a year column"
        mistakes.add("repeated", where, f"an earlier row has the same name{text}")
    rows = rows[~repeated]
    if rows.empty:
        return [pd.DataFrame() for _ in columns]

    years = np.unique(rows["year"])
    for name, own in rows.groupby("name", sort=False)["year"]:
        if len(own) < len(years):
            text = f"it has no row for {listed(np.setdiff1d(years, own))}, as other towns do"
            mistakes.add("years", f"{name:.60}", f"{text}. Add one, with 0 if it wants nothing")
    life = pd.RangeIndex(years[0], years[0] + terms.lifetime_years, name="year")
    if dated:
        notes += _how_filled(years, life)

    demands = []
    for column in columns:
        given = rows.pivot(index="year", columns="name", values=column).reindex(columns=names)
        if (patchy := given.isna().any() & given.notna().any()).any():
            notes.append(f"Empty {column} is taken as 0 in some years for {listed(names[patchy])}.")
        every = given.fillna(0.0).reindex(life.union(given.index)).interpolate("index")
        demands.append(every.loc[life])
    return demands


def _how_filled(years: np.ndarray, life: pd.RangeIndex) -> list[str]:
    notes, end = [], life[-1]
    if len(between := np.setdiff1d(life[life < years[-1]], years)):
        notes.append(f"Demand in {listed(between)} is on a straight line between the years given.")
    if years[-1] < end:
        notes.append(f"Demand stays at that of {years[-1]} until the plants' life ends in {end}.")
    if years[-1] > end:
        notes.append(
            f"The plants' life ends in {end}, so later demand is not met. To meet it, set "
            f"lifetime_years={years[-1] - years[0] + 1}."
        )
    return notes
