"""Time for each year of a long replay against that of one year, and the replay's memory.

    python experiments/benchmarks/long_replay.py [WEATHER_FILE]

Without a file, it is the Miami year 17 times over. Each timing is all of `operate`: reading,
operating, and writing every file. One-year runs come before and after. It needs a Unix.
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import mpc_ops
from mpc_ops.years import whole_years


def many_years() -> pd.DataFrame:
    """The user's capacity factors, or the example's repeated."""
    if len(sys.argv) > 1:
        return mpc_ops.weather(sys.argv[1]).factors
    year = mpc_ops.weather(mpc_ops.load_scenario({"weather": {"example": "miami"}}).weather.paths)
    hours = pd.date_range("2000", "2017", freq="h", tz="UTC", inclusive="left", name="time")
    return year.factors.iloc[np.arange(len(hours)) % 8760].set_axis(hours)


def main() -> None:
    factors = many_years()
    years = whole_years(factors.index)
    sized = mpc_ops.design(weather=factors.loc[str(years[0])])

    def seconds_a_year(weather: pd.DataFrame) -> float:
        with tempfile.TemporaryDirectory() as name:
            weather.to_csv(path := Path(name, "site.csv"))
            settings, began = {"operation.perfect_foresight": False}, time.perf_counter()
            mpc_ops.operate(design=sized, weather=path, settings=settings, out=Path(name, "out"))
            return (time.perf_counter() - began) * 8760 / len(weather)

    single = [seconds_a_year(factors.loc[str(year)]) for year in years[:3]]
    replay = seconds_a_year(factors)
    single += [seconds_a_year(factors.loc[str(year)]) for year in years[-3:]]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print("| Years | Seconds a year | One year alone | Ratio | Peak MB |\n|---|---|---|---|---|")
    print(
        f"| {len(years)} | {replay:.1f} | {np.mean(single):.1f} | {replay / np.mean(single):.2f} "
        f"| {peak / (1e6 if sys.platform == 'darwin' else 1e3):.0f} |"
    )


if __name__ == "__main__":
    main()
