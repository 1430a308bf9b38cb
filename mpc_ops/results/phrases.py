"""The phrases that head a result in the report, the terminal and notebooks."""

from typing import TYPE_CHECKING, Any

from mpc_ops.results.search_result import Search
from mpc_ops.views.labels import counted, key_label
from mpc_ops.years import show_years, whole_years
from weather import EXAMPLES

if TYPE_CHECKING:
    from mpc_ops.results.run_result import Result
    from mpc_ops.results.sweep_result import Sweep


def tally(sweep: "Sweep") -> str:
    """Return a sentence that counts a sweep's cases, and those that tripped or gave no result."""
    table = sweep.table
    counts = {"tripped": (table["operation.trips"] > 0).sum()} if sweep.operated else {}
    counts["gave no result"] = (table["status"] != "ok").sum()
    found = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
    return counted(len(table), "case") + (f": {found}." if found else ".")


def settings(varied: dict[str, Any]) -> str:
    """Describe the controller's settings in one case of a search."""
    if varied.get("operation.controller") == "paper":
        return "the paper's recipe"
    shown = {k: v for k, v in varied.items() if k.startswith("operation.") and v != "reserve"}
    return ", ".join(f"{key_label(key)} {value:g}" for key, value in shown.items())


def chosen(search: Search) -> str:
    """Describe the settings or the plant that a search chose."""
    is_reserve = search.settings.get("operation.controller") == "reserve"
    chosen_settings = settings(search.settings)
    return (
        f"a plant for the reserve controller, with {chosen_settings}"
        if is_reserve
        else chosen_settings
    )


def place(result: "Result") -> str:
    """Name the plant's site, from the example's name or from the weather files."""
    if example := result.scenario.weather.example:
        return EXAMPLES[example][0]
    names = [file.name for file in result.weather.files]
    if not names:
        return "A grid-only plant"
    files = names[0] + (f" and {len(names) - 1} more" if len(names) > 1 else "")
    return f"{files}, at {result.weather.site}" if result.weather.site else files


def period(result: "Result") -> str:
    """Describe the years that the plant was sized, tuned and operated on."""
    parts = []
    for verb, table in [("sized", result.design_hourly), ("operated", result.hourly)]:
        if table is None:
            continue
        hours = table.index
        whole = whole_years(hours)
        if "weather_year" in table:
            years = show_years(sorted(set(table["weather_year"])))
            life = counted(result.scenario.finance.lifetime_years, "year")
            if (
                simulated := table["year_of_life"].nunique()
            ) < result.scenario.finance.lifetime_years:
                life = f"{simulated} of {life}"
            parts.append(
                (f"{verb} for {life}", "a typical year" if result.weather.typical else years)
            )
        elif result.weather.typical:
            parts.append((verb, "a typical year"))
        elif verb == "sized" and (design := result.scenario.design).stretches and design.years:
            parts.append((verb, f"representative periods of {show_years(design.years)}"))
        elif whole and (~hours.year.isin(whole)).sum() <= 48:
            parts.append((verb, show_years(whole)))
        else:
            parts.append((verb, f"{hours[0]:%Y-%m-%d} to {hours[-1]:%Y-%m-%d}"))
    if result.search and result.search.training_years:
        verb = "tuned" if result.search.kind == "tune" else "chosen"
        parts.insert(-1, (verb, result.search.training_years))
    if result.risk:
        years = "a typical year" if result.weather.typical else result.risk.record_years
        parts.append(("odds learned", years))
    if len(parts) == 2 and parts[0][1] == parts[1][1]:
        return f"{parts[0][0]} and {parts[1][0]} on {parts[0][1]}"
    return ", ".join(f"{verb} on {years}" for verb, years in parts) or "a given plant"
