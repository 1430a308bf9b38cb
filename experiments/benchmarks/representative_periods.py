"""The design LCOA on representative periods, against that on every hour of each example."""

import argparse
from typing import Any

import mpc_ops

SITES = {"Miami": "miami", "Sand Point": "sand-point", "Greensboro": "greensboro"}
STEADY, HIGH_LOAD = {"delivery.kind": "steady"}, {"design.min_load": 0.8}
PLANTS: dict[str, dict[str, Any]] = {
    "Default": {},
    "Steady delivery": STEADY,
    "Minimum load of 0.8": HIGH_LOAD,
    "Both of those": STEADY | HIGH_LOAD,
    "Windows of 100 hours": {"delivery.window_hours": 100},
    "300 MW of grid at 60 USD/MWh": {"grid.price_usd_per_mwh": 60, "grid.limit_mw": 300},
    "Concentrating solar": {"weather.concentrating": True},
    "Hybrid, six periods of life": {
        "life.price_usd_per_mwh": 50,
        "life.emissions_t_per_mwh": [0.4, 0.328, 0.256, 0.184, 0.112, 0.04],
        "life.carbon_usd_per_t": 300,
    },
}


def lcoa(settings: dict[str, Any]) -> float:
    """The design's LCOA."""
    return mpc_ops.design(settings=settings).design.lcoa_usd_per_t


def compared(settings: dict[str, Any], periods: dict[str, int]) -> str:
    """A cell of the table."""
    whole, estimate = lcoa(settings), lcoa(settings | periods)
    return f"{estimate:,.1f} against {whole:,.1f}, {100 * (estimate / whole - 1):+.1f} %"


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--stretches", type=int, default=12, help="how many periods")
parser.add_argument("--hours", type=int, default=168, help="the length of each")
options = parser.parse_args()
chosen = {"design.stretches": options.stretches, "design.stretch_hours": options.hours}

print(f"| Design LCOA, USD/t | {' | '.join(SITES)} |")
print("|---" * (len(SITES) + 1) + "|")
for plant, keys in PLANTS.items():
    if keys.get("delivery.window_hours", 0) <= options.hours:
        cells = [compared(keys | {"weather.example": site}, chosen) for site in SITES.values()]
        print(f"| {plant} | {' | '.join(cells)} |", flush=True)
