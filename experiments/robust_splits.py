"""Whether the trip rate that `robust` is asked for comes true in years that it has not seen.

    python experiments/robust_splits.py --weather FILE [FILE ...]

Each file is one site. `robust` is run on an `error` forecast with each third of the years held
out in turn. It prints a row for each third, and the trips of all together.
"""

import argparse
import math
from pathlib import Path

import mpc_ops
from mpc_ops.years import show_years, whole_years


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weather", type=Path, nargs="+", required=True, help="a file a site")
    print("| Site | Held out | Margin | Floor | Trips a year, foretold | Trips | LCOA, USD/t |")
    print("|---|---|---|---|---|---|---|")
    years, foretold, trips = 0, 0.0, 0
    for file in parser.parse_args().weather:
        weather = mpc_ops.weather(file)
        whole = list(whole_years(weather.factors.index))
        third = math.ceil(len(whole) / 3)
        for held_out in (whole[:third], whole[third:-third], whole[-third:]):
            settings = {"forecast.kind": "error", "operation.perfect_foresight": False}
            found = mpc_ops.robust(
                weather=weather, settings=settings | {"operation.years": held_out}
            )
            assert found.search
            assert found.search.odds
            assert found.operation
            rate, real = found.search.odds.trips_per_year.estimate, found.operation
            margin = found.search.settings.get("operation.reserve_margin", "The recipe")
            floor = found.search.settings.get("operation.reserve_floor_share", "None")
            print(
                f"| {file.name.partition('.')[0]} | {show_years(held_out)} | {margin} | {floor} "
                f"| {rate:.3f} | {real.trips} | {real.lcoa_usd_per_t:.1f} |",
                flush=True,
            )
            years, trips = years + len(held_out), trips + real.trips
            foretold += len(held_out) * rate
    print(f"{trips} trips in {years} years, against {foretold:.1f} foretold")


if __name__ == "__main__":
    main()
