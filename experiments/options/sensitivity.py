"""A tornado chart: one input at a time over Rosa & Tonelli's Table S4, on the hourly LP."""

from shared import Experiment

from mpc_ops.views.drawing import BLUE, INK, ORANGE

# The middle, low and high figure. The store's are per kWh there, at 33.3 kWh/kg.
RANGES = {
    "Cost of capital": (["finance.discount_rate"], 0.066, 0.043, 0.116),
    "PV, USD/kW": (
        ["costs.solar_usd_per_kw", "costs.solar_tracking_usd_per_kw"],
        895.3,
        602.7,
        1540.6,
    ),
    "Wind, USD/kW": (["costs.wind_usd_per_kw"], 1334, 1093, 1632),
    "Battery, USD/kWh": (["costs.battery_usd_per_kwh"], 674, 425, 1080),
    "Electrolyser, USD/kW": (["costs.electrolyser_usd_per_kw"], 1592, 644, 2705),
    "Hydrogen store, USD/kg": (["costs.hydrogen_store_usd_per_kg"], 433, 350, 666),
}
MIDDLE = {key: middle for keys, middle, _, _ in RANGES.values() for key in keys}
MIDDLE["costs.electrolyser_mwh_per_t"] = 33.3 / 0.671

cases = {"middle": MIDDLE}
for name, (keys, _, low, high) in RANGES.items():
    cases |= {f"{name}: {end:g}": MIDDLE | dict.fromkeys(keys, end) for end in (low, high)}

study = Experiment(__file__, __doc__, "rosa.toml")
costs = study.sweep({"input": cases}, design_only=True).table["design.lcoa_usd_per_t"].to_numpy()
middle, ends = costs[0], dict(zip(RANGES, costs[1:].reshape(-1, 2), strict=True))

with study.figure(3.4) as figure:
    axes, names = figure.subplots(), sorted(ends, key=lambda name: ends[name][1] - ends[name][0])
    for end, (label, colour) in enumerate([("Low end", BLUE), ("High end", ORANGE)]):
        changes = [ends[name][end] - middle for name in names]
        bars = axes.barh(names, changes, 0.6, left=middle, color=colour, label=label)
        axes.bar_label(bars, [f"{RANGES[name][2:][end]:g}" for name in names], padding=3, size=8)
    axes.axvline(middle, color=INK, linewidth=0.8)
    axes.set_xlabel(f"Design LCOA, USD/t: {middle:,.0f} with every input at its middle figure")
    axes.margins(x=0.08)
    axes.grid(axis="x")
print({name: pair.round().tolist() for name, pair in ends.items()}, "about", round(middle))
