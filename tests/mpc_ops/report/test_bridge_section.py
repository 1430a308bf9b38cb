"""How the report and the terminal show a bridge."""

import re

import pytest

from mpc_ops.metrics.bridge_step import ACTUAL_LCOA, STEPS, BridgeStep
from mpc_ops.report.bridge import largest_cause, rows
from mpc_ops.report.bridge_plot import bars, bridge_plot
from mpc_ops.views.drawing import GREEN
from tests.plants import gusty


def bridge_of(*lcoas):
    """The first steps with these LCOAs. A step whose LCOA is that of the one before it is off."""
    return [
        BridgeStep(name, lcoa, 2, 8760, "off" if before == lcoa else "found", None, {}, ACTUAL_LCOA)
        for name, lcoa, before in zip(STEPS, lcoas, (0, *lcoas), strict=False)
    ]


def test_each_bar_starts_where_the_one_before_it_ends():
    drawn = bars(bridge_of(500, 490, 490, 530))

    assert [bar[:3] for bar in drawn] == [
        ("Design", None, 500),
        ("Design margins", 500, 490),
        ("Limited foresight", 490, 530),
        ("Actual", None, 530),
    ]
    assert [bar.colour == GREEN for bar in drawn] == [False, True, False, False]


@pytest.mark.parametrize(
    ("lcoas", "words"),
    [
        ((500, 460, 485, 510), "10 USD/t above the design's. The largest cause is other years'"),
        ((500, 470, 450, 490), "10 USD/t below .* design margins: that step saves 30 USD/t"),
        ((500, 490, 500), "the same as the design's"),
        ((500, 490, None, 600), "cannot be ranked"),
        ((500, 490, 495, None), "no ammonia from the step for limited foresight"),
        ((-20, -40, 10), "30 USD/t above .* adds 50 USD/t"),
    ],
)
def test_the_largest_cause_is_the_largest_in_the_direction_of_the_gap(lcoas, words):
    assert re.search(words, largest_cause(bridge_of(*lcoas)))
    assert bridge_plot(bridge_of(*lcoas)).startswith("data:image/svg+xml")


def test_trips_come_with_the_length_of_their_run_if_the_runs_differ():
    year = bridge_of(500)
    life = BridgeStep("ageing", 510, 45, 262_968, "found", None, {}, ACTUAL_LCOA)

    assert [row.trips for row in rows(year)] == ["2"]
    assert [row.trips for row in rows([*year, life])] == ["2 in 1 year", "45 in 30 years"]


@pytest.mark.parametrize("explain", ["true", "false"])
def test_the_bridge_is_shown_first_and_only_when_asked(explain, cli, tmp_path):
    gusty(48).tz_localize(None).to_csv("site.csv")
    shown = cli("run", "--weather", "site.csv", "--set", f"operation.explain={explain}").stdout
    page = (tmp_path / "results/report.html").read_text(encoding="utf-8")

    first_heading = re.search(r"<h2>(.*?)</h2>", page)[1]
    found = [
        first_heading == "From the design LCOA to the actual one",
        *("The order of the steps matters" in text for text in (page, shown)),
        bool(re.search(r"Outages +not simulated", shown)),
    ]
    assert found == [explain == "true"] * 4
