"""Sizing on weighted stretches against sizing on every hour: cost and time, side by side."""

import time
from typing import Any

import mpc_ops

LIFE = {
    "life.price_usd_per_mwh": 50,
    "life.emissions_t_per_mwh": [0.4, 0.328, 0.256, 0.184, 0.112, 0.04],
    "life.carbon_usd_per_t": 300,
}
PLANTS: dict[str, dict[str, Any]] = {"Hybrid, six periods": LIFE, "Islanded": {}}


def sized(settings: dict[str, Any]) -> tuple[float, float]:
    """The design's LCOA, and the seconds that it took."""
    start = time.perf_counter()
    return mpc_ops.design(settings=settings).design.lcoa_usd_per_t, time.perf_counter() - start


print("| Plant | Site | Every hour: USD/t, seconds | 12 weeks: USD/t | Off by | Times as fast |")
print("|---|---|---|---|---|---|")
for plant, keys in PLANTS.items():
    for site in ("miami", "sand-point", "greensboro"):
        whole, slow = sized(keys | {"weather.example": site})
        estimate, fast = sized(keys | {"weather.example": site, "design.stretches": 12})
        off = f"{100 * (estimate / whole - 1):+.1f} %"
        cells = (
            plant,
            site,
            f"{whole:.1f}, {slow:.0f}",
            f"{estimate:.1f}",
            off,
            f"{slow / fast:.1f}",
        )
        print(f"| {' | '.join(cells)} |", flush=True)
