"""Removing the bias of archived forecasts, by quantile mapping on the training years.

A forecast comes from another model and grid cell than the weather, so it may be too windy or too
sunny throughout. The power curve turns one error in speed into a different error at each level of
output, which a single offset or ratio would not remove.
"""

import numpy as np
import pandas as pd

from design.lp.expressions import Vector
from mpc_ops.config.schema import Scenario
from mpc_ops.years import in_years, show_years, years_of
from weather.archive import Archive

LEAST_DAYS = 14
"""The fewest days of forecasts and weather, side by side, from which a bias is estimated."""

_QUANTILES = 50


def without_bias(
    archive: Archive, scenario: Scenario, factors: pd.DataFrame, notes: list[str]
) -> pd.DataFrame:
    """Return the archive's capacity factors, corrected as `forecast.remove_bias` asks.

    The correction is learned from the training hours that are not operated. Only if those are too
    few, and the user has set `operation.training_years` or `forecast.remove_bias`, is it learned
    from operated hours too.

    Args:
        archive: The archived forecasts.
        scenario: A resolved scenario, which gives the training years and the operated years.
        factors: The actual hourly capacity factors of all those years.
        notes: Gains what was taken out and where it was learned, or why nothing was.

    Returns:
        Capacity factors from 0 to 1, with the index and the columns of `archive.factors`.
    """
    forecasts, asked, settings = archive.factors, scenario.forecast.remove_bias, scenario.operation
    wanted = {None: archive.converted, True: tuple(forecasts), False: ()}[asked]
    training = in_years(factors, settings.training_years)
    operated = in_years(factors, settings.years).index
    samples = [training[~training.index.isin(operated)]]
    if asked or settings.training_years:
        samples.append(training)

    corrected, changes, lacking = {}, dict[str, list[str]](), []
    for name in (name for name in wanted if name in factors):
        for sample in samples:
            pairs = _pairs(forecasts[name], sample[name])
            if pairs.index.nunique() >= 24 * LEAST_DAYS:
                break
        else:
            lacking.append(name)
            continue
        levels = quantile_map(pairs["forecast"].to_numpy(), pairs["actual"].to_numpy())
        values = np.interp(forecasts[name], *levels)
        # No correction makes the sun shine at night.
        corrected[name] = values if name == "wind" else np.where(forecasts[name] == 0, 0.0, values)
        where = show_years(years_of(pairs.index.unique()))
        where += "" if sample is samples[0] else ", in sample, as those hours are operated too"
        changes.setdefault(where, []).append(
            f"{name} {pairs['forecast'].mean():.1%} against {pairs['actual'].mean():.1%}"
        )

    notes += [
        f"The bias of forecast.file was taken out, as learned on {where}. Its mean capacity "
        f"factor there, against the weather's, was: {'; '.join(means)}."
        for where, means in changes.items()
    ]
    if lacking:
        notes.append(_why_not(lacking, may_use_operated=len(samples) > 1))
    return forecasts.assign(**corrected)


def quantile_map(forecast: Vector, actual: Vector) -> tuple[Vector, Vector]:
    """Return the rising curve that gives forecasts the distribution of what happened.

    Args:
        forecast: Forecast capacity factors, from 0 to 1.
        actual: The actual capacity factors of the same hours.

    Returns:
        Forecast levels from 0 to 1, and the corrected level for each, to interpolate between.
        Beyond the levels that were forecast, the correction fades to nothing at 0 and at 1.
    """
    forecast, actual = np.sort(forecast), np.sort(actual)
    # A level that many forecasts share, such as no output or full output, forms its own group.
    cuts = forecast[np.linspace(0, len(forecast) - 1, _QUANTILES + 1).astype(int)]
    edges = np.union1d(forecast.searchsorted(cuts, "left"), forecast.searchsorted(cuts, "right"))
    given, due = (np.add.reduceat(each, edges[:-1]) / np.diff(edges) for each in (forecast, actual))
    if given[0] > 0:
        given, due = np.append(0, given), np.append(0, due)
    if given[-1] < 1:
        given, due = np.append(given, 1), np.append(due, 1)
    return given, due


def _pairs(forecasts: pd.Series, actual: pd.Series) -> pd.DataFrame:
    """Return each forecast of an hour in `actual` beside what happened, indexed by that hour."""
    issued, valid = (forecasts.index.get_level_values(level) for level in (0, 1))
    pairs = {"forecast": forecasts.to_numpy(), "actual": actual.reindex(valid).to_numpy()}
    return pd.DataFrame(pairs, valid)[valid >= issued].dropna()


def _why_not(names: list[str], *, may_use_operated: bool) -> str:
    cause = (
        f"Any bias in the {', '.join(names)} of forecast.file is left in, as it covers under "
        f"{LEAST_DAYS} days of the training years"
    )
    if may_use_operated:
        return f"{cause}. Add forecasts for those years, or change operation.training_years."
    return (
        f"{cause} that are not operated. Give weather and forecasts for a year outside "
        "operation.years, or set forecast.remove_bias = true to learn the bias in sample."
    )
