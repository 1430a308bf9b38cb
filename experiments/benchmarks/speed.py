"""The table of speeds in docs/explanation/performance.md, measured side by side in one run.

    python experiments/benchmarks/speed.py [--weather FILE] [--pypsa]

It needs a git clone with the `dev` extra, and takes about a quarter of an hour. The steps are timed
at the three example sites. The long runs take a file of at least six whole years, which by default
is 17 years made from Miami's. `--pypsa` adds two rows, and needs the `bench` extra.
"""

import argparse
import math
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd
from closed_loops import TimedRun, around_the_lull, race
from whole_commands import ROOT, checked_out, measured, years_of_weather

import mpc_ops
from design.compiling.cache import FOLDER_VARIABLE
from mpc_ops.years import whole_years

RELEASE = "f4093ea"
"""The commit of version 0.1.0."""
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
    import in_pypsa

    pairs = []
    for sized in plants:
        ours = TimedRun(sized, sized.weather.factors[:hours])
        before_s = ours()[0]
        theirs_s = in_pypsa.step_seconds(sized, sized.weather.factors[:PYPSA_STEPS])
        pairs.append(((before_s + ours()[0]) / 2 / hours, theirs_s))
    return row("A step, 24 h horizon", "PyPSA's rolling horizon", pairs, "ms")


def against_a_longer_horizon(plants: list[mpc_ops.Result]) -> str:
    """Both run through the whole year."""
    races = [
        race(TimedRun(sized, year), TimedRun(sized, year, horizon_hours=168), laps=7)
        for sized in plants
        for year in [sized.weather.factors]
    ]
    return row("A step, 24 h horizon", "Our step at 168 h", (each[:2] for each in races), "ms")


def against_highs(sized: mpc_ops.Result) -> tuple[str, str]:
    """The row for one site, and how well the two agree on what HiGHS can finish."""
    import in_pypsa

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


def against_the_release(weather: Path, folder: Path, repeats: int) -> Iterator[str]:
    """Yield a row for each whole command. This code runs before and after each of the release's."""
    release, site = checked_out(RELEASE, folder / "release"), f"--weather={weather}"
    years = whole_years(mpc_ops.weather(weather).factors.index)
    # The release sizes the plant, as it cannot read a later version's file.
    measured(["design", site], folder, release, out=folder / "plant")
    keys = [
        "operation.controller=reserve",
        "forecast.kind=error",
        "operation.perfect_foresight=false",
    ]
    commands = {
        "`mpc-ops run`": ["run"],
        f"`operate`, {len(years)} years": [
            "operate",
            site,
            "--design=plant/design.json",
            *(f"--set={key}" for key in keys),
        ],
        "`sweep`, 27 cases": ["sweep", str(ROOT / "experiments" / "paper" / "table1.toml")],
        "`design`, 6 years": ["design", site, f"--set=design.years={years[0]}-{years[5]}"],
    }
    for work, words in commands.items():
        measured(words, folder)  # This fills the cache of machine code.
        ours, pairs = measured(words, folder).seconds, []
        for _ in range(repeats):
            theirs = measured(words, folder, release).seconds
            before, ours = ours, measured(words, folder).seconds
            pairs.append(((before + ours) / 2, theirs))
        yield row(work, "Version 0.1.0", pairs, "s")


def first_and_longest_runs(year: pd.DataFrame, folder: Path) -> str:
    """Say how long the first run on a machine takes, and how much memory a century takes."""
    cold = measured(["run"], folder, {FOLDER_VARIABLE: str(folder / "empty cache")})
    century = years_of_weather(year, 100, folder / "century.csv")
    longest = measured(["run", f"--weather={century}"], folder)
    return f"With an empty cache, `mpc-ops run` takes {cold}. A 100-year run takes {longest}."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weather", type=Path, help="the site of the long runs")
    parser.add_argument("--hours", type=int, default=1500, help="the steps to time IPOPT for")
    parser.add_argument("--repeats", type=int, default=2, help="the runs of each older command")
    parser.add_argument("--pypsa", action="store_true", help="compare with PyPSA too")
    arguments = parser.parse_args()
    examples = ("miami", "sand-point", "greensboro")
    plants = [mpc_ops.design(settings={"weather.example": name}) for name in examples]
    year = plants[0].weather.factors

    print("| Our work | Against | Ours | Theirs | Ratio |\n|---|---|---|---|---|")
    step, agrees = against_ipopt(plants, arguments.hours)
    print(step, against_a_longer_horizon(plants), sep="\n", flush=True)
    remarks = [agrees]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        weather = arguments.weather or years_of_weather(year, 17, folder / "site.csv")
        for line in against_the_release(weather.resolve(), folder, arguments.repeats):
            print(line, flush=True)
        remarks.append(first_and_longest_runs(year, folder))
    if arguments.pypsa:
        design, agrees = against_highs(plants[0])
        print(against_a_rolling_horizon(plants, arguments.hours), design, sep="\n")
        remarks.append(agrees)
    print("", *remarks, sep="\n")


if __name__ == "__main__":
    main()
