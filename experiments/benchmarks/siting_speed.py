"""How long `locate` takes to a gap of 1 %: flat demand, rising demand, and ten times the towns.

    python experiments/benchmarks/siting_speed.py [TOWNS_CSV]

Without a file, it is the made-up region. Times cover reading a DataFrame and the search, but not
imports or the report. It needs a Unix.
"""

import resource
import sys
import time

import numpy as np
import pandas as pd

import mpc_ops

DEMAND = "ammonia_t_per_year"
REGIMES = {"Small": {}, "Medium": {"max_plant_t_per_day": 500, "max_plants_per_town": 1}}


def rising(towns: pd.DataFrame) -> pd.DataFrame:
    """Demand that rises evenly from 80 % in the first year to all of it in the seventh."""
    first = towns.assign(year=1, **{DEMAND: 0.8 * towns[DEMAND]})
    return pd.concat([first, towns.assign(year=7)])


def tenfold(towns: pd.DataFrame, demand_share: float) -> pd.DataFrame:
    """Ten copies of each town, scattered some 40 km about it."""
    many = pd.concat(towns.assign(name=towns["name"] + f" ({copy})") for copy in range(10))
    many[["latitude", "longitude"]] += np.random.default_rng(0).normal(0, 0.3, (len(many), 2))
    return many.assign(**{DEMAND: demand_share * many[DEMAND]})


def main() -> None:
    given = sys.argv[1] if len(sys.argv) > 1 else None
    towns = mpc_ops.locate(given, settings={"gap": 0.5}).towns
    cases = {
        "Flat": towns,
        "Rising": rising(towns),
        "Flat, shared out": tenfold(towns, 0.1),
        "Flat, ten times as much": tenfold(towns, 1),
        "Rising, ten times as much": rising(tenfold(towns, 1)),
    }
    print("| Towns | Demand | Regime | Seconds | Gap, % | LCOA, USD/t | Plants | Peak MB so far |")
    print("|---" * 8 + "|")
    for label, table in cases.items():
        for regime, settings in REGIMES.items():
            began = time.perf_counter()
            siting = mpc_ops.locate(table, settings=settings)
            seconds = time.perf_counter() - began
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
            print(
                f"| {len(siting.towns):,} | {label} | {regime} | {seconds:.1f} "
                f"| {100 * siting.gap:.2f} | {siting.lcoa_usd_per_t:.2f} | {len(siting.plants)} "
                f"| {megabytes:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
