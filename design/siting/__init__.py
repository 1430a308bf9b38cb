"""Choose where to build plants in a region, after Solia (2025). Start reading at `search.py`."""

from design.siting.plan import OXYGEN, Plan
from design.siting.region import Region, great_circle_km
from design.siting.search import Outcome, search
from design.siting.sites import Sites
from design.siting.terms import DAYS_PER_YEAR, MAX_PLANTS_PER_TOWN, Terms

__all__ = [
    "DAYS_PER_YEAR",
    "MAX_PLANTS_PER_TOWN",
    "OXYGEN",
    "Outcome",
    "Plan",
    "Region",
    "Sites",
    "Terms",
    "great_circle_km",
    "search",
]
