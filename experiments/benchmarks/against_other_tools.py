"""The table of speeds in docs/explanation/performance.md, measured side by side in one run.

    pip install ".[bench]"
    python experiments/benchmarks/against_other_tools.py [WEATHER_FILE ...]

It takes about a quarter of an hour. Each range is over the sites: by default, the three examples.
"""

import argparse
import math
import subprocess
import sys
import time
from collections.abc import Iterable

import in_pypsa
import pandas as pd
from closed_loops import TimedRun, around_the_lull, race

import mpc_ops

HEAVY = {"casadi", "do_mpc", "piqp", "highspy", "matplotlib", "scipy", "pandas", "numpy", "dask"}
PYPSA_STEPS = 48
TIME_LIMIT = 50
"""HiGHS gets this many times as long as our design took."""


def row(work: str, against: str, pairs: Iterable[tuple[float, float]], unit: str) -> str:
    """Our times, the other's and their ratios, from pairs of seconds."""
    ours, theirs = zip(*pairs, strict=True)
    ratios = [slow / fast for fast, slow in zip(ours, theirs, strict=True)]

    def span(values: Iterable[float], factor: float) -> str:
        ends = (float(f"{factor * end:.3g}") for end in (min(values), max(values)))
        return " to ".join(dict.fromkeys(f"{end:,g}" for end in ends))

    times = (f"{span(each, 1e3 if unit == 'ms' else 1)} {unit}" for each in (ours, theirs))
    return f"| {work} | {against} | {' | '.join(times)} | {span(ratios, 1)} |"


def against_ipopt(plants: list[mpc_ops.Result], hours: int) -> tuple[str, str]:
    """The row, and how well the two agree."""
    races = [
        race(
            TimedRun(sized, lull, storage_weight=k),
            TimedRun(sized, lull, storage_weight=k, solver="ipopt"),
        )
        for sized in plants
        for lull in [around_the_lull(sized, hours)]
        for k in (0.5, 0.1)
    ]
    times = row("A step, 24 h horizon", "do-mpc with IPOPT", (each[:2] for each in races), "ms")
    differs = max(abs(r.fast["ammonia_t"].sum() / r.slow["ammonia_t"].sum() - 1) for r in races)
    same = "the same" if all(r.fast["failed"].equals(r.slow["failed"]) for r in races) else "other"
    trips = sum(each.fast["trip_cause"].count() for each in races)
    return (
        times,
        f"IPOPT's output is within {differs:.0e}, with {same} hours down in {trips} trips.",
    )


def against_a_rolling_horizon(plants: list[mpc_ops.Result], hours: int) -> str:
    """Ours runs before and after PyPSA, which has the first hours only."""
    pairs = []
    for sized in plants:
        ours = TimedRun(sized, sized.weather.factors[:hours])
        before_s = ours()[0]
        theirs_s = in_pypsa.step_seconds(sized, sized.weather.factors[:PYPSA_STEPS])
        pairs.append(((before_s + ours()[0]) / 2 / hours, theirs_s))
    return row("The same", "PyPSA's rolling horizon", pairs, "ms")


def against_a_longer_horizon(plants: list[mpc_ops.Result], hours: int) -> str:
    """The row."""
    races = [
        race(TimedRun(sized, lull), TimedRun(sized, lull, horizon_hours=168), laps=5)
        for sized in plants
        for lull in [around_the_lull(sized, hours)]
    ]
    return row("The same", "Our step at 168 h", (each[:2] for each in races), "ms")


def against_highs(sized: mpc_ops.Result) -> tuple[str, str]:
    """The row for one site, and how well the two agree on what HiGHS can finish."""
    year = sized.weather.factors.loc[pd.DataFrame(sized.design_hourly).index]
    began = time.perf_counter()
    mpc_ops.design(sized.scenario, weather=sized.weather)
    ours_s = time.perf_counter() - began
    theirs_s, lcoa = in_pypsa.design(sized, year, TIME_LIMIT * ours_s)
    against = "PyPSA with HiGHS" + ", stopped unfinished" * (lcoa is None)
    times = row("A one-year design", against, [(ours_s, theirs_s)], "s")

    ours = mpc_ops.design(weather=year[:336]).design.lcoa_usd_per_t
    theirs = in_pypsa.design(sized, year[:336], math.inf)[1]
    return times, f"On two weeks, our design costs {ours:.3f} USD/t and PyPSA's {theirs:.3f}."


def imports_for_help() -> str:
    """Say what `mpc-ops --help` loads."""
    command = [sys.executable, "-X", "importtime", "-m", "mpc_ops", "--help"]
    began = time.perf_counter()
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    heavy = HEAVY & {line.rpartition("|")[2].strip() for line in lines}
    loads = ", ".join(sorted(heavy)) or "no solver, plotting or array library"
    return f"`mpc-ops --help` takes {time.perf_counter() - began:.2f} s, and imports {loads}."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help="one site each")
    parser.add_argument("--hours", type=int, default=1500)
    arguments = parser.parse_args()
    sites = [{"weather.files": name} for name in arguments.files]
    sites = sites or [{"weather.example": name} for name in ("miami", "sand-point", "greensboro")]
    plants = [mpc_ops.design(settings=site) for site in sites]

    step, step_agrees = against_ipopt(plants, arguments.hours)
    rolling = against_a_rolling_horizon(plants, arguments.hours)
    longer = against_a_longer_horizon(plants, arguments.hours)
    design, design_agrees = against_highs(plants[0])
    print("\n| Our work | Against | Ours | Theirs | Ratio |\n|---|---|---|---|---|")
    print(step, rolling, longer, design, sep="\n")
    print("", step_agrees, design_agrees, imports_for_help(), sep="\n")


if __name__ == "__main__":
    main()
