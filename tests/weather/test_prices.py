import numpy as np
import pandas as pd
import pytest

from weather import Options, WeatherError, read_prices

HOURS = pd.date_range("2016-11-05", periods=72, freq="h", tz="UTC", name="time")
PRICES = pd.Series(np.resize([24.5, -99, 0, 1250.75, 31, -999, 18.25], 72), HOURS, name="price")
LOCAL = PRICES.tz_convert("America/Chicago")  # whose clocks go back on the 6th


def read(tmp_path, text, **options):
    (tmp_path / "p.csv").write_text(text, encoding="utf-8")
    return read_prices(tmp_path / "p.csv", Options(**options), [])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (PRICES.to_csv(), {}),
        (PRICES[::-1].to_csv(sep=";", decimal=","), {}),
        (LOCAL.to_csv(), {}),
        (LOCAL.tz_localize(None).rename("LMP ($/MWh)").to_csv(), {"timezone": "America/Chicago"}),
        (PRICES.shift(freq="h").rename_axis("Interval ending (UTC)").to_csv(), {}),
        ((PRICES / 10).rename("Price (ct/kWh)").to_csv(), {}),
        ((PRICES / 1000).rename("price_usd_per_kwh").to_csv(), {}),
        ((PRICES / 1000).to_frame().assign(unit="USD/kWh").to_csv(), {}),
        (PRICES.rename("LBMP ($/MWHr)").to_csv().replace("Hr)\n", "Hr)\n,$\n"), {}),
        (
            "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice\n"
            + "".join(f"{t:%m/%d/%Y},{t.hour + 1},HB_WEST,{p}\n" for t, p in PRICES.items()),
            {},
        ),
        (PRICES.map("${:,.2f}".format).to_csv(), {}),
        ("Hub prices\n\n" + PRICES.to_csv().replace("price\n", "price\n,USD/MWh\n"), {}),
        (pd.concat([PRICES - 3, (PRICES + 3).shift(freq="30min")]).sort_index().to_csv(), {}),
    ],
)
def test_prices_are_read_however_they_are_saved(tmp_path, text, options):
    found = read(tmp_path, text, **options)
    assert found.index.tolist() == HOURS.tolist()
    assert found.tolist() == pytest.approx(PRICES.tolist())


def test_a_clock_half_an_hour_off_shares_its_prices_between_hours(tmp_path):
    text = "time,price\n2019-01-01 06:00+05:30,10\n2019-01-01 07:00+05:30,30\n"
    assert read(tmp_path, text).to_dict() == {pd.Timestamp("2019-01-01 01:00Z"): 20}


def test_an_empty_cell_is_an_hour_with_no_price(tmp_path):
    assert len(read(tmp_path, PRICES.mask(PRICES == 31).to_csv())) == 62


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (PRICES.rename("Price (EUR/MWh)").to_csv(), "in EUR.*exchange_rates"),
        (PRICES.rename("SpotPriceDKK").to_csv(), "in DKK"),
        (PRICES.to_frame().assign(currency="EUR").to_csv(), "in EUR"),
        ("Day-ahead prices in EUR/MWh\n" + PRICES.to_csv(), "in EUR"),
        (PRICES.rename("price (p/kWh)").to_csv(), "in GBP"),
        (PRICES.rename("price ($/GJ)").to_csv(), "unit in .* is unknown"),
        (PRICES.rename("price (kUSD/MWh)").to_csv(), "unit in .* is unknown"),
        (PRICES.rename("value").to_csv(), "a 'time' and a 'price' column"),
        (PRICES.to_frame().assign(lmp=1).to_csv(), "could each be the price"),
        ((PRICES / 2000).to_csv(), "too low for USD/MWh"),
        ((PRICES * 1000).to_csv(), "past the limit"),
        (LOCAL.tz_localize(None).to_csv(), "is repeated"),
        ((PRICES * np.nan).to_csv(), "no price for any"),
        (PRICES[::3].to_csv(), "not hourly"),
    ],
)
def test_prices_that_could_be_misread_are_refused(tmp_path, text, says):
    with pytest.raises(WeatherError, match=says):
        read(tmp_path, text)
