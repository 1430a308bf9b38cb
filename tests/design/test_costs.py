import pytest

from design import Capacity, Costs, Finance, capex_usd, cost_usd_per_t


@pytest.mark.parametrize(
    ("rate", "years", "annuity"),
    [(0.07, 30, 0.080586), (0.10, 25, 0.110168), (0.05, 1, 1.05), (0, 20, 0.05), (1e-18, 20, 0.05)],
)
def test_annuity_matches_interest_tables(rate, years, annuity):
    finance = Finance(discount_rate=rate, lifetime_years=years)
    assert finance.annuity == pytest.approx(annuity, abs=1e-6)


def test_cost_of_a_tonne_by_hand():
    size = Capacity(wind_mw=100, battery_mw=10, battery_mwh=40, hydrogen_store_t=2)
    parts = cost_usd_per_t(size, Costs(), Finance(), annual_ammonia_t=50_000)

    assert parts["wind"] == pytest.approx(143.545e6 * 0.1005864 / 50_000)
    assert parts["battery"] == pytest.approx((2.41e6 + 13.24e6) * 0.1155864 / 50_000)
    assert parts["hydrogen_store"] == pytest.approx(1e6 * 0.1005864 / 50_000)
    assert parts["water"] == pytest.approx(2 * 9 * 3 / 17)
    assert sum(capex_usd(size, Costs()).values()) == pytest.approx(160.195e6)


def test_a_figure_overrides_its_preset():
    costs = Costs(preset="salmon-2050", wind_usd_per_kw=1000)

    assert (costs.wind_usd_per_kw, costs.solar_usd_per_kw) == (1000, 240.14)
    assert costs.electrolyser_mwh_per_t == 46
    assert costs.overrides() == {"preset": "salmon-2050", "wind_usd_per_kw": 1000}
