"""The figures that the manual prints are the code's, and each stands in one page."""

import re

import pytest

from design.economics.life_periods import MAX_PERIODS
from design.siting.terms import MAX_PLANTS_PER_TOWN
from mpc_ops.config.documents import MAX_BYTES
from mpc_ops.config.resolve import MAX_DESIGN_YEARS
from mpc_ops.config.sweep_axes import MAX_CASES
from mpc_ops.execution.workers import MAX_JOBS
from mpc_ops.studies.siting.towns import MAX_TOWNS
from tests.docs.pages import DOCS, prose_of
from tests.reference import pins
from weather import limits


@pytest.mark.parametrize(
    "figure", ["0.134", "0.144", "933.5", "1,042", "981", "894", "500 MB", "10,000 cases"]
)
def test_a_figure_stands_in_one_page(figure):
    alone = rf"(?<![\d.,]){re.escape(figure)}(?!\d|[.,] ?\d)"  # not part of a number or a pair
    pages = [page for page in DOCS.rglob("*.md") if re.search(alone, prose_of(page))]
    assert len(pages) == 1


@pytest.mark.parametrize(
    "case", ["sand-point", "sand-point-12-hours", "sand-point-tuned", "sand-point-reserve"]
)
def test_the_value_of_a_forecast_is_the_pinned_cost(case):
    cost = pins.read("examples")[case]["operation.lcoa_usd_per_t"]
    assert f" {cost:,.0f} " in prose_of(DOCS / "explanation/forecasts.md")


@pytest.mark.parametrize(
    "limit",
    [
        f"{limits.MAX_YEARS} years, between",
        f"{limits.MAX_TEXT_BYTES / 1e6:g} MB of text",
        f"{limits.MAX_ROWS / 1e6:g} million lines",
        f"{limits.MAX_COLUMNS:,} columns; {limits.MAX_CELLS / 1e6:g} million cells",
        f"{limits.MAX_EXPANSION} times its size",
        f"{limits.MAX_MEMBERS:,} files",
        f"design file | {MAX_BYTES / 1e6:g} MB",
        f"Design years | {MAX_DESIGN_YEARS},",
        f"{MAX_PERIODS} periods",
        f"{MAX_CASES:,} cases; {MAX_JOBS} local workers",
        f"{MAX_TOWNS:,} towns",
        f"{MAX_PLANTS_PER_TOWN:,} plants",
    ],
)
def test_a_limit_is_the_codes(limit):
    assert f" {limit}" in prose_of(DOCS / "reference/limits.md")
