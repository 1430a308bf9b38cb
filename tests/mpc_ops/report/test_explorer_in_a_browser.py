"""The explorer in a real browser. Every test also fails on a console message or a request."""

import numpy as np
import pandas as pd
import pytest

import mpc_ops
from mpc_ops.views.drawing import BLUE, ORANGE, RED
from tests.browser import DESKTOP, PHONE, chromium, opened
from tests.mpc_ops.operation.real_plant.test_all_at_once import DESIGN, EVERYTHING
from tests.mpc_ops.report.exploring import HOUR, Explorer, assert_shows
from tests.plants import calm_years, gusty, hours, operate

START, TRIP = pd.Timestamp("2011", tz="UTC"), pd.Timestamp("2013-04-11 00:00", tz="UTC")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("reports")


@pytest.fixture(scope="module")
def browser(folder):
    with chromium(folder) as started:
        yield started


@pytest.fixture(scope="module")
def busy(browser, folder):
    """Forty days with every kind of stop, a hostile file name, and prices that go below zero."""
    weather = gusty(960)
    weather.loc[np.arange(960) % 240 > 170] = 0.0
    weather.to_csv(site := folder / "<!--<script>alert(1)<.csv")
    prices = pd.Series(30 + 50 * np.sin(np.arange(960) / 5), weather.index, name="price")
    prices.to_csv(folder / "prices.csv")
    settings = {k: v for k, v in EVERYTHING.items() if k != "grid.price_usd_per_mwh"}
    settings |= {"grid.price_file": folder / "prices.csv", "plant.standby_power_share": 0.2}
    settings["operation.perfect_foresight"] = False
    result = mpc_ops.operate(design=DESIGN, weather=site, settings=settings, out=folder / "busy")
    hourly = pd.read_csv(folder / "busy/hourly.csv", index_col="time", parse_dates=True)
    return folder / "busy/report.html", result, hourly


@pytest.fixture(scope="module")
def steady(browser, folder):
    """2011 and 2013 in a steady wind, but for one calm hour that trips the loop."""
    settings = {"years": [2011, 2013], "horizon_hours": 2, "perfect_foresight": False}
    settings |= {"plant.restart_hours": 1, "plant.ramp_up_per_hour": 1}
    result = operate(calm_years(0, 0, 1).factors, settings, battery_mw=0, fuel_cell_mw=0)
    mpc_ops.save(result, folder / "steady")
    return folder / "steady/report.html"


@pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_the_values_under_the_cursor_are_those_of_the_csv(browser, busy, screen):
    path, _, hourly = busy
    with opened(browser, path, **screen) as page:
        explorer = Explorer(page)
        explorer.go_to("2019-01-13")
        point = page.touchscreen.tap if screen is PHONE else page.mouse.move
        for hour in (0, 37, 100, 167):  # of the week from 10 January
            point(*explorer.spot((hour + 0.5) / 168))
            assert explorer.cursor == pd.Timestamp("2019-01-10", tz="UTC") + hour * HOUR
            assert_shows(shown := explorer.values(), hourly.loc[explorer.cursor])
        wanted = {"available_mw", "ammonia_t", "hydrogen_t", "cavern_t", "battery_mwh"}
        assert {*wanted, "price_usd_per_mwh", "grid_import_mw", "reserve_hydrogen_t"} <= set(shown)
        assert len(shown["hydrogen_t"].partition(".")[2]) == 3
        assert page.inner_text("h1").startswith("<!--<script>alert(1)<")
        explorer.press("0", "n")
        assert explorer.text("title").startswith("Trip 1 of")
        assert page.evaluate("document.documentElement.scrollWidth") == screen["viewport"]["width"]


def test_every_stop_can_be_reached_in_order(browser, busy):
    path, result, hourly = busy
    flags = hourly[["standby", "planned_shutdown"]].assign(
        forced=hourly["outage"] - hourly["planned_shutdown"]
    )
    starts = [t for name in flags for t in flags.index[np.diff(flags[name], prepend=0) > 0]]
    starts += [pd.Timestamp(trip.time) for trip in result.operation.trip_log]
    assert min(result.operation.trips, result.operation.standby_stops, flags["forced"].sum()) > 0
    with opened(browser, path) as page:
        explorer, reached = Explorer(page), []
        page.select_option("#explorer-kind", "")
        for _ in starts:
            explorer.press("n")
            reached.append(explorer.cursor)
        assert reached == sorted(starts)
        assert page.get_attribute("#explorer-next", "aria-disabled") == "true"
        explorer.click("previous")
        assert explorer.cursor == reached[-2]
        page.select_option("#explorer-kind", "standby")
        page.select_option("#explorer-stop", index=1)
        assert explorer.cursor == hourly["standby"].idxmax()
        assert explorer.text("title").startswith(
            f"Standby stop 1 of {result.operation.standby_stops}"
        )


def test_a_trip_in_the_table_leads_to_each_plan_before_it(browser, busy):
    path, result, _ = busy
    trip = result.operation.trip_log[-1]
    plans = result.plans.loc[pd.Timestamp(trip.time)]
    with opened(browser, path) as page:
        explorer = Explorer(page)
        assert explorer.pixels("available_mw", ORANGE).empty
        page.locator("a[data-trip]").last.click()
        assert trip.cause in explorer.text("title")
        assert 0 <= page.locator("#explorer-title").bounding_box()["y"] < 400
        assert not explorer.pixels("available_mw", ORANGE).empty
        for n, issued in enumerate(plans.index.unique("issued")):
            page.locator("#explorer-choices input").nth(n).check()
            assert f"{issued:%Y-%m-%d %H:%M}" in explorer.text("plan")
            for key in ("ArrowLeft", "ArrowRight"):
                explorer.press(key)
                assert_shows(
                    shown := explorer.values(planned=True), plans.loc[issued, explorer.cursor]
                )
        assert {"available_mw", "ammonia_t", "hydrogen_t", "cavern_t"} <= set(shown)


@pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_one_hour_stays_in_sight_among_years_and_a_gap_stays_empty(browser, steady, screen):
    with opened(browser, steady, **screen) as page:
        explorer = Explorer(page)
        assert explorer.range == [START, pd.Timestamp("2014", tz="UTC")]
        at = pytest.approx((TRIP - START) / HOUR / explorer.hours_shown, abs=0.03)
        load = explorer.pixels("ammonia_t", BLUE)
        assert load["x"][load["y"] < 0.1].mean() == at
        assert explorer.pixels("available_mw", RED)["x"].mean() == at
        assert not load["x"].between(0.345, 0.655).any()

        explorer.go_to("2012-06-01")
        assert explorer.text("time").endswith("not simulated")
        assert set(explorer.values().values()) == {"\N{EN DASH}"}
        explorer.click("next")
        assert explorer.cursor == TRIP
        assert explorer.values()["available_mw"] == "0.0"
        assert "shortfall from minimum load in the hour of this stop" in explorer.text("plan")


def test_a_plan_that_foresaw_a_later_shortfall_did_not_foresee_the_trip(browser, folder):
    """The wind drops in hour 8, and the forecast has it drop in hour 10."""
    truth, told = hours([0.9] * 8 + [0] * 12), hours([0.9] * 10 + [0] * 10)
    told.rename_axis("valid_time").assign(issue_time=told.index[0]).to_csv(folder / "told.csv")
    settings = {"forecast.kind": "file", "forecast.file": folder / "told.csv", "horizon_hours": 6}
    mpc_ops.save(operate(truth, settings, battery_mw=0, fuel_cell_mw=0), folder / "late")
    with opened(browser, folder / "late/report.html") as page:
        explorer = Explorer(page)
        explorer.press("N")
        assert explorer.cursor == truth.index[8]
        assert explorer.text("plan").endswith("foresaw no shortfall from minimum load.")
        page.locator("#explorer-choices input").last.check()
        assert explorer.text("plan").endswith("but only 2 hours after this stop.")


def test_a_simulated_year_names_all_the_years_of_life_that_it_stands_for(browser, folder):
    settings = {"ageing.preset": "typical", "ageing.simulated_years": 2, "horizon_hours": 1}
    mpc_ops.save(operate([0.9] * 48, settings | {"finance.lifetime_years": 3}), folder / "life")
    with opened(browser, folder / "life/report.html") as page:
        explorer = Explorer(page)
        for day, years in [("2019-06-01", "years 1 to 2"), ("2020-06-01", "year 3")]:
            explorer.go_to(day)
            assert f", {years} of life" in explorer.text("time")
        assert "holds 60 when new" in explorer.panel("battery_mwh").inner_text()


def test_a_flow_fills_its_hour_and_a_level_is_reached_at_the_end(browser, folder):
    """With no wind from 02:00 to 03:00, the store of hydrogen is lowest at 03:00."""
    result = operate([0.9, 0.9, 0, 0.9], {"horizon_hours": 2}, hydrogen_store_t=20)
    assert result.hourly["hydrogen_t"].argmin() == 2
    mpc_ops.save(result, folder / "dip")
    with opened(browser, folder / "dip/report.html") as page:
        explorer = Explorer(page)
        power, level = (explorer.pixels(name, BLUE) for name in ("available_mw", "hydrogen_t"))
        calm = power["x"][power["y"] < 0.05]
        assert (calm.min(), calm.max()) == pytest.approx((2 / 4, 3 / 4), abs=0.01)
        assert level["x"][level["y"].idxmin()] == pytest.approx(3 / 4, abs=0.02)
        assert page.is_hidden("#explorer-stops")


def test_the_mouse_the_buttons_and_the_keys_zoom_and_pan(browser, steady):
    with opened(browser, steady) as page:
        explorer, mouse = Explorer(page), page.mouse
        whole = explorer.hours_shown

        def drag(start, end):
            mouse.move(*explorer.spot(start))
            mouse.down()
            mouse.move(*explorer.spot(end), steps=2)
            mouse.up()

        def share_shown():
            return pytest.approx([(t - START) / HOUR / whole for t in explorer.range], abs=0.004)

        drag(0.2, 0.6)
        assert share_shown() == [0.2, 0.6]
        page.keyboard.down("Shift")
        drag(0.75, 0.5)
        page.keyboard.up("Shift")
        assert share_shown() == [0.3, 0.7]
        page.keyboard.down("Control")
        mouse.wheel(0, -200)
        page.keyboard.up("Control")
        explorer.settle()
        assert share_shown() == [0.4, 0.6]
        explorer.click("later")
        assert share_shown() == [0.5, 0.7]
        explorer.press("Shift+ArrowLeft", "-")
        assert share_shown() == [0.3, 0.7]
        explorer.go_to("2013-12-31")
        explorer.press(*"+" * 8)
        assert explorer.hours_shown in (2, 3)  # The ends are rounded outward.
        explorer.press(*["ArrowLeft"] * 3)
        assert explorer.range[0] == explorer.cursor == pd.Timestamp("2013-12-30 21:00", tz="UTC")
        explorer.click("all")
        assert explorer.hours_shown == whole


def test_fingers_pinch_and_swipe(browser, steady):
    with opened(browser, steady, **PHONE) as page:
        explorer, session = Explorer(page), page.context.new_cdp_session(page)
        whole = explorer.hours_shown

        def touch(*moments):
            for n, shares in enumerate([*moments, ()]):
                kind = "touchEnd" if not shares else "touchMove" if n else "touchStart"
                points = [dict(zip("xy", explorer.spot(each), strict=True)) for each in shares]
                session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
                explorer.settle()
            return pytest.approx([(t - START) / HOUR / whole for t in explorer.range], abs=0.02)

        assert touch((0.3, 0.7), (0.2, 0.8), (0.1, 0.9)) == [0.25, 0.75]
        assert touch((0.7,), (0.5,), (0.3,)) == [0.45, 0.95]


def test_a_design_shows_its_dispatch_and_prints_within_the_page(browser, folder):
    sized = mpc_ops.design(weather=gusty(72), out=folder / "design")
    with opened(browser, folder / "design/report.html") as page:
        explorer = Explorer(page)
        explorer.press("ArrowRight")
        assert_shows(explorer.values(), sized.design_hourly.iloc[36])
        page.emulate_media(media="print")
        assert page.is_hidden("#explorer-in")
        assert page.locator("#explorer canvas").first.is_visible()
        assert page.pdf().startswith(b"%PDF")


def test_without_javascript_the_pictures_remain(browser, busy):
    with opened(browser, busy[0], java_script_enabled=False) as page:
        assert page.is_visible("img[alt^='Hydrogen in store']")
        assert "needs JavaScript" in page.inner_text("#explorer")
        assert page.is_hidden("#explorer-body")
