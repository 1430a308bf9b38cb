import re

import pytest

import mpc_ops
from mpc_ops.output.plotted_year import one_year
from mpc_ops.output.run_folder import report_html
from mpc_ops.views.traces import close_up
from tests.plants import gusty, operate

NO_BACK_UP = {"battery_mw": 0, "battery_mwh": 0, "fuel_cell_mw": 0}


def text_of(page):
    return " ".join(re.sub(r"<(style|script).*?</\1>|<[^>]+>", " ", page, flags=re.DOTALL).split())


def test_the_page_needs_nothing_else_and_starts_with_the_result():
    result = mpc_ops.run(weather=gusty(400))
    page = report_html(result)

    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page)
    )
    assert page.count("<img") == 2
    order = ["Actual LCOA", "Cost breakdown", "Hydrogen, load and power", "Assumptions"]
    assert sorted(order, key=text_of(page).index) == order
    assert f"Actual LCOA {result.operation.lcoa_usd_per_t:,.0f} USD/t" in text_of(page)


def test_each_trip_is_listed_with_its_cause():
    wind = [0.9] * 5 + [0] + [0.9] * 60 + [0] + [0.9] * 3
    text = text_of(report_html(operate(wind, **NO_BACK_UP)))

    assert "2019-01-01 05:00 Too little back-up power 24 " in text
    assert "2019-01-03 18:00 Too little back-up power 4 " in text


@pytest.mark.parametrize("count", [1, 30])
def test_a_plant_that_makes_nothing_still_gets_a_page(count):
    result = operate([0] * count, {"initial_hydrogen_share": 0})
    assert "nothing was made" in report_html(result)


def test_a_file_name_stays_text(tmp_path):
    path = tmp_path / "<img src=x onerror=alert(1)> {{ 7 * 7 }} $^$.csv"
    gusty(24).to_csv(path)
    page = report_html(mpc_ops.design(weather=path))

    assert "<img src=x" not in page
    assert "&lt;img src=x onerror=alert(1)&gt; {{ 7 * 7 }}" in page


def test_the_plots_show_the_year_and_the_weeks_of_the_trip():
    result = operate([0.9] * 900 + [0] + [0.9] * 300, start="2019-12-20", **NO_BACK_UP)
    year = one_year(result)

    assert set(year.controller.index.year) == {2020}
    assert year.lp.index.equals(year.controller.index)
    assert close_up(year).controller.failed.sum() == 24
