"""The trip rate and the chance of a trip, with intervals that allow for a short record.

However many years are simulated, they hold only the evidence of the years that they were made from.
So each interval is the Jeffreys interval for a sample of about as many years as the record has.
"""

import numpy as np

from design.lp.expressions import Vector
from mpc_ops.results.risk_result import CONFIDENCE, Estimate

_TAILS = np.array([1 - CONFIDENCE, 1 + CONFIDENCE]) / 2

NEVER = Estimate(0.0, 0.0, 0.0)
"""The odds of a loop that has no minimum load, and so cannot trip."""


def chance_of_a_trip(trips: Vector, record_years: int) -> Estimate:
    """Return the share of years with a trip, from the `trips` in each simulated year."""
    from scipy import special  # It is slow to import.

    chance, years = float(np.mean(trips > 0)), _years_of_evidence(len(trips), record_years)
    ends = special.betaincinv(years * chance + 0.5, years * (1 - chance) + 0.5, _TAILS)
    return _around(chance, ends)


def trips_per_year(trips: Vector, record_years: int) -> Estimate:
    """Return the trip rate. Trips that come in clusters count as fewer events, each of several."""
    from scipy import special

    rate, years = float(trips.mean()), _years_of_evidence(len(trips), record_years)
    cluster = max(float(trips.var()) / rate, 1.0) if rate else 1.0
    ends = special.gammaincinv(years * rate / cluster + 0.5, _TAILS) * cluster / years
    chance = chance_of_a_trip(trips, record_years)
    return _around(rate, np.maximum(ends, [chance.low, chance.high]))


def _years_of_evidence(simulated_years: int, record_years: int) -> float:
    """Return the size of a sample whose variance is that of the record and the simulation."""
    return 1 / (1 / record_years + 1 / simulated_years)


def _around(estimate: float, ends: Vector) -> Estimate:
    return Estimate(estimate, min(float(ends[0]), estimate), max(float(ends[1]), estimate))
