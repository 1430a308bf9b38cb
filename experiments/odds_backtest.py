"""Whether the odds that `risk` learns from some years of a site come true in its other years.

    python experiments/odds_backtest.py --weather FILE [FILE ...]

Each file is one site, with ten whole years or more. Each record is split three ways. On each split,
three lean plants are sized for the first training year, given odds from the training years, and
operated on the others. It prints a table by site, by plant and by split, and for all together.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import mpc_ops
from mpc_ops.years import whole_years

SHORT_SPLIT_YEARS = 5
RESERVE: dict[str, Any] = {"operation.controller": "reserve"}
OPERATED: dict[str, dict[str, Any]] = {
    "Paper's controller, `error` forecast": {"forecast.kind": "error"},
    "Reserve of 1, `error` forecast, outages": RESERVE
    | {"operation.reserve_margin": 1.0, "forecast.kind": "error", "outages.preset": "typical"},
    "Reserve of 1.25, exact forecast": RESERVE,
}
DESIGN_MIN_LOADS = dict(zip(OPERATED, (0.35, 0.25, 0.3), strict=True))
"""The minimum load that each plant is sized for. The paper's recipe, which is safer, takes 0.4."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weather", type=Path, nargs="+", required=True, help="a file a site")
    parser.add_argument("--years", type=int, default=100, help="the years to simulate for a case")
    parser.add_argument("--csv", type=Path, help="where to save a row for each year tested")
    arguments = parser.parse_args()
    years = pd.DataFrame(
        row for file in arguments.weather for row in tested_years(file, arguments.years)
    )
    if arguments.csv:
        years.to_csv(arguments.csv, index=False)
    print("| | Years | With a trip, foretold | Observed | Standard error | Below P90 | Below P99 |")
    print("|---|---|---|---|---|---|---|")
    for key in ("site", "plant", "split"):
        for label, group in years.groupby(key, sort=False):
            print(table_row(str(label), group))
    print(table_row("**All**", years))


def tested_years(file: Path, simulated_years: int) -> Iterator[dict[str, Any]]:
    """Yield each held-out year of each split and plant, with the odds that were given for it."""
    weather = mpc_ops.weather(file)
    whole = list(whole_years(weather.factors.index))
    splits = {
        "From the first five years": whole[:SHORT_SPLIT_YEARS],
        "From the last five years": whole[-SHORT_SPLIT_YEARS:],
        "From every other year": whole[1::2],
    }
    for split, training in splits.items():
        for name, operated in OPERATED.items():
            plant = lean_plant(weather, training[0], name)
            settings = operated | {"operation.training_years": training}
            odds = mpc_ops.risk(
                design=plant, weather=weather, settings=settings | {"risk.years": simulated_years}
            ).risk
            held_out = [year for year in whole if year not in training]
            settings |= {"operation.years": held_out, "operation.perfect_foresight": False}
            real = mpc_ops.operate(design=plant, weather=weather, settings=settings).operation
            assert odds
            assert real
            for year, made in real.years.items():
                yield {
                    "site": file.name.partition(".")[0],
                    "split": split,
                    "plant": name,
                    "year": year,
                    "chance": odds.chance_of_a_trip.estimate,
                    "rate": odds.trips_per_year.estimate,
                    "trips": made.trips,
                    "p90_t": odds.annual_ammonia_t.one_year.p90,
                    "p99_t": odds.annual_ammonia_t.one_year.p99,
                    "made_t": made.annual_ammonia_t,
                }


def lean_plant(weather: mpc_ops.Weather, year: int, name: str) -> dict[str, Any]:
    """Size a plant for one year. For the reserve controller, a fuel cell can hold minimum load."""
    settings = {"design.years": year, "design.min_load": DESIGN_MIN_LOADS[name]}
    sized = mpc_ops.design(weather=weather, settings=settings)
    sizes, scenario = dict(sized.design.capacity), sized.scenario
    if "operation.controller" in OPERATED[name]:
        loop_mw = sizes["synthesis_t_per_h"] * scenario.costs.synthesis_mwh_per_t
        sizes["fuel_cell_mw"] = max(sizes["fuel_cell_mw"], scenario.plant.min_load * loop_mw)
    return {"capacity": sizes, "annual_ammonia_t": sized.design.annual_ammonia_t}


def table_row(label: str, years: pd.DataFrame) -> str:
    chance, made_t = years["chance"], years["made_t"]
    cells = [
        label,
        f"{len(years)}",
        f"{chance.sum():.1f}",
        f"{(years['trips'] > 0).sum()}",
        f"{(chance * (1 - chance)).sum() ** 0.5:.1f}",
        f"{100 * (made_t < years['p90_t']).mean():.1f} %",
        f"{100 * (made_t < years['p99_t']).mean():.1f} %",
    ]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    main()
