"""Sizing on eleven years: the ideal facility beside the general LP, and a plant with storage.

    python experiments/benchmarks/design_years.py [WEATHER_FILE]

Without a file, it is the Miami year, shifted by a day for each year. It needs a Unix.
"""

import resource
import sys
import time
from dataclasses import replace

import numpy as np
import pandas as pd

import mpc_ops
from design import Loop, Requirements, SizingProblem, cost_usd_per_t, size_plant
from mpc_ops.years import in_years, whole_years

YEARS = 11


def eleven_years() -> pd.DataFrame:
    """The first whole years of the user's file, or made from the example."""
    if len(sys.argv) > 1:
        factors = mpc_ops.weather(sys.argv[1]).factors
        return in_years(factors, whole_years(factors.index)[:YEARS])
    year = mpc_ops.weather(mpc_ops.load_scenario({"weather": {"example": "miami"}}).weather.paths)
    hours = pd.date_range("2000", str(2000 + YEARS), freq="h", tz="UTC", inclusive="left")
    return year.factors.iloc[np.arange(len(hours)) % 8736].set_axis(hours)


def main() -> None:
    factors = eleven_years()
    ideal = SizingProblem(needs=Requirements(ideal=True, curtailment_usd_per_mwh=25))
    no_stores = dict.fromkeys(
        ["hydrogen_store_t", "battery_mw", "battery_mwh", "fuel_cell_mw"], 0.0
    )
    needs = Requirements(max_capacity=no_stores, curtailment_usd_per_mwh=25)
    briefs = {
        "Ideal facility": ideal,
        "The same, as the general LP": replace(ideal, needs=needs, loop=Loop().unlimited()),
        "A plant with storage": SizingProblem(loop=Loop(min_load=0.4)),
    }
    print("| Design | Seconds | LCOA, USD/t | Peak MB so far |\n|---|---|---|---|")
    for label, brief in briefs.items():
        began = time.perf_counter()
        plant = size_plant(factors, brief).capacity
        seconds = time.perf_counter() - began
        lcoa = sum(cost_usd_per_t(plant, brief.costs, brief.finance, 1e6).values())
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
        print(f"| {label} | {seconds:.2f} | {lcoa:.3f} | {megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main()
