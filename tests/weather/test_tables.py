"""Plain tables, as people save them."""

import gzip
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests import layouts
from tests.layouts import HOUR
from weather import WeatherError

# Over the end of a month, with days that could be months, and GHI on both sides of 1,000.
STAMPS = pd.date_range("2019-05-30", periods=120, freq="h")
TABLE = pd.DataFrame(
    {
        "wind_speed_100m": layouts.wind(STAMPS) + 0.125,
        "ghi": (layouts.sky_from(STAMPS).ghi * 1.08).round().astype(int).to_numpy(),
        "temp_air": np.arange(120) / 4 - 10,
    },
    index=STAMPS.rename("time"),
)
CLEAN = TABLE.to_csv(lineterminator="\n")


def stamped(stamps):
    return TABLE.set_axis(pd.Index(stamps, name="time")).to_csv()


def spelled(spelling):
    return stamped(STAMPS.strftime(spelling))


def renamed(*names, table=TABLE):
    return table.rename_axis(names[0]).set_axis(list(names[1:]), axis=1).to_csv()


def grouped(thousands, **options):
    return TABLE.assign(ghi=[f"{v:,}".replace(",", thousands) for v in TABLE.ghi]).to_csv(**options)


def beside(**columns):
    return pd.concat([pd.DataFrame(columns), TABLE.reset_index(drop=True)], axis=1).to_csv(
        index=False
    )


def workbook(rows, number_format=None):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on this workbook"])
    sheet = book.create_sheet("Data")
    for row in rows:
        sheet.append(row)
        sheet.cell(sheet.max_row, 2).number_format = number_format or "General"
    book.save(content)
    return content.getvalue()


RESAVES = {
    "gzip": gzip.compress(CLEAN.encode()),
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{
        code: CLEAN.replace("temp_air", "temp_air (°C)").encode(code)
        for code in ("cp1252", "cp850", "mac_roman")
    },
    "CR": CLEAN.replace("\n", "\r"),
    "CR CR LF": CLEAN.replace("\n", "\r\r\n"),
    **{f"separator {mark!r}": CLEAN.replace(",", mark) for mark in (";", "\t", "|", ", ", "  ")},
    "sep= line": "sep=;\n" + CLEAN.replace(",", ";"),
    "all quoted": TABLE.to_csv(quoting=1),
    "each line quoted": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "decimal commas": TABLE.to_csv(sep=";", decimal=","),
    "quoted decimal commas": TABLE.to_csv(decimal=","),
    "thousands with commas": grouped(","),
    "thousands with dots": grouped(".", sep=";", decimal=","),
    "thousands with spaces": grouped("\xa0", sep=";", decimal=","),
    "typeset minus": CLEAN.replace(",-", ",\u2212"),
    "titles": 'Wind and sun at "our site\nExported 2020-01-01, 12:00\n\n' + CLEAN,
    "empty rows": CLEAN.replace("\n2019-06-01", "\n\n,,,\n2019-06-01"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "totals": CLEAN + "\nTotal,840,35000,\nSource: our mast\n",
    "repeated header": CLEAN.replace("2019-06-01 00", CLEAN.split("\n")[0] + "\n2019-06-01 00"),
    "row of units": CLEAN.replace("\n", "\n,m/s,W/m2,-\n", 1),
    "newest first": TABLE[::-1].to_csv(),
    "shuffled": TABLE.sample(frac=1, random_state=0).to_csv(),
    "time last": TABLE.reset_index().iloc[:, ::-1].to_csv(index=False),
    "row numbers": TABLE.reset_index().to_csv(),
    "unnamed index": TABLE.rename_axis(None).to_csv(),
    "capitals": CLEAN.upper(),
    "words": renamed("Date/Time (UTC)", "Wind Speed (100 m) [m/s]", "GHI W/m²", "Air temperature"),
    "other units": renamed(
        *("timestamp", "wind_speed_100m (km/h)", "ghi (J/m2)", "temp_air (K)"),
        table=TABLE * [3.6, 3600, 1] + [0, 0, 273.15],
    ),
    "units as suffixes": renamed(
        *("time_utc", "ws100_knots", "ghi_kW_m2", "temp_air_degF"),
        table=TABLE * [3600 / 1852, 1e-3, 1.8] + [0, 0, 32],
    ),
    **{
        spelling: spelled(spelling)
        for spelling in (
            *("%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%Y %H:%M", "%d.%m.%y %H:%M"),
            *("%m/%d/%y %H:%M", "%Y/%m/%d %H:%M", "%d-%b-%y %H:%M", "%a, %d %B %Y %H:%M GMT"),
            *("%B %d, %Y %I %p", "%Y%m%d%H%M", "%Y%m%dT%H%M%SZ", "%Y-%m-%dT%H:%M:%S.000Z"),
            *("%Y-%m-%d %H", "%Y-%m-%d %H%M", "%H:%M %d/%m/%Y"),
        )
    },
    "bare midnight": CLEAN.replace(" 00:00:00", ""),
    "Excel serial": stamped((STAMPS - pd.Timestamp("1899-12-30")) / (24 * HOUR)),
    "Unix seconds": stamped(STAMPS.as_unit("s").asi8),
    "offsets": stamped(STAMPS.tz_localize("UTC").tz_convert("Asia/Kolkata")),
    "zone in the header": stamped(STAMPS - 6 * HOUR).replace("time", "time (UTC-6)"),
    "date and time apart": beside(Date=STAMPS.strftime("%d/%m/%Y"), Time=STAMPS.strftime("%H:%M")),
    "date and hour apart": beside(date=STAMPS.date, hour=STAMPS.hour),
    "in parts": beside(**layouts.parts(STAMPS, "Year Month Day Hour")),
    "named rows": beside(site="A", **layouts.parts(STAMPS, "Year Month Day Hour")) + "Total,0",
    "date, hour and minute": beside(date=STAMPS.date, hour=STAMPS.hour, minute=0),
    "hours as HHMM": beside(date=STAMPS.date, time=100 * STAMPS.hour),
    "hour ending": beside(Date=STAMPS.date, **{"Hour Ending": STAMPS.hour + 1}),
    "start and end": beside(period_end=STAMPS + HOUR, period_start=STAMPS),
    "zone on the hour column": beside(**layouts.parts(STAMPS + HOUR, "Year Month Day Hour(UTC+1)")),
    **{
        header: stamped(STAMPS + hours * HOUR).replace("time", header)
        for header, hours in {
            "time (UTC\u22126)": -6,
            "time (Etc/GMT+6)": -6,
            "time (UTC+5.5)": 5.5,
            "time (+01:00)": 1,
            "Time (calendar)": 0,
            "time (GMT/BST)": 1,
            "MTU (CET/CEST)": 2,
        }.items()
    },
    "decimal height": CLEAN.replace("100m", "100.0m"),
    "logger's header": CLEAN.replace("wind_speed_100m", "WS_100m_Avg"),
    "tenths": renamed(
        *("time", "Wind speed (0.1 m/s) at 100m", "ghi", "temp (1/10 C)"), table=TABLE * [10, 1, 10]
    ),
    "units above": ",km/h\n" + (TABLE * [3.6, 1, 1]).to_csv(),
    "units in a comment": (TABLE * [3.6, 1, 1])
    .to_csv(lineterminator="\n")
    .replace("\n", "\n#,km/h\n", 1),
    "ten minutes": TABLE.reindex(pd.date_range(STAMPS[0], periods=720, freq="10min", name="time"))
    .ffill()
    .to_csv(),
    "xlsx": workbook([["Our site"], [], ["time", *TABLE], *TABLE.itertuples()]),
    "xlsx of one column": workbook([line] for line in CLEAN.splitlines()),
}


@pytest.mark.parametrize("name", RESAVES)
def test_a_resave_gives_the_same_as_the_clean_table(read, name):
    expected = read(CLEAN).factors
    np.testing.assert_allclose(20 * expected.wind, TABLE.wind_speed_100m)
    pd.testing.assert_frame_equal(read(RESAVES[name]).factors, expected)


def shares(stamps, **options):
    values = np.arange(len(stamps)) / len(stamps)
    return pd.DataFrame({"wind": values}, index=pd.Index(stamps, name="time")).to_csv(**options)


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("step", ["h", "15min"])
def test_local_time_with_daylight_saving(read, step, newest_first):
    utc = pd.date_range("2019-03-30", "2019-10-29", freq=step, tz="UTC", inclusive="left")
    header, *rows = shares(utc.tz_convert("Europe/Berlin").tz_localize(None)).splitlines()
    local = "\n".join([header, *(rows[::-1] if newest_first else rows)])

    found = read(local, timezone="Europe/Berlin").factors
    pd.testing.assert_frame_equal(found, read(shares(utc)).factors)
    with pytest.raises(WeatherError, match=r"2019-10-27 02:00 UTC is repeated.*weather\.timezone"):
        read(local)


def test_standard_time_under_a_zone_with_daylight_saving_is_refused(read):
    with pytest.raises(WeatherError, match=r"2019-03-31 02:00 does not exist.*fixed offset"):
        read(shares(pd.date_range("2019-03-31", periods=9, freq="h")), timezone="Europe/Berlin")


def test_stamps_at_the_end_of_their_step(read):
    found = read(stamped(STAMPS + HOUR), stamps="end").factors
    pd.testing.assert_frame_equal(found, read(CLEAN).factors)


@pytest.mark.parametrize("ends", [[1, 2, 4, 5], [1, 3, 4, 5]])
def test_steps_that_end_as_the_clocks_go_forward(read, ends):
    table = shares([f"2019-03-31 {hour}:00" for hour in ends])
    hours = read(table, timezone="Europe/Berlin", stamps="end").factors.index
    assert list(hours) == list(pd.date_range("2019-03-30 23:00Z", periods=4, freq="h"))


def test_a_height_may_have_decimals(read):
    assert "at 82.5 m" in read(CLEAN.replace("100m", "82.5m")).methods["wind"]


def test_a_column_of_stand_in_zeros_is_left_out(read):
    weeks = pd.date_range("2019-06-01", periods=24 * 8, freq="h")
    columns = {"time": weeks, "ghi": layouts.sky_from(weeks).ghi}
    found = read(layouts.csv(columns | {"dni": 0}))

    pd.testing.assert_frame_equal(found.factors, read(layouts.csv(columns)).factors)
    assert any("dni holds no values" in note for note in found.notes)


def test_a_patchy_second_height_costs_no_hours(read):
    patchy = TABLE.assign(wind_speed_10m=TABLE.wind_speed_100m[50:])
    assert len(read(patchy.to_csv(), shear_exponent=None).factors) == 120


def test_settings_that_change_nothing_are_pointed_out(read):
    notes = read(layouts.ninja("wind"), hub_height_m=150, day_first=True).notes
    assert any("weather.day_first, weather.hub_height_m" in note for note in notes)


def test_sub_hourly_values_are_averaged(read):
    wind = read(shares(pd.date_range("2019", periods=8, freq="15min"))).factors.wind
    assert wind.tolist() == [1.5 / 8, 5.5 / 8]


def test_an_ambiguous_date_needs_the_key_that_settles_it(read):
    day = shares([f"01/02/2019 {hour}:00" for hour in range(24)])
    with pytest.raises(WeatherError, match=r"weather\.day_first"):
        read(day)
    assert read(day, day_first=True).factors.index[0].month == 2
    assert read(day, day_first=False).factors.index[0].month == 1


@pytest.mark.parametrize(
    "table",
    [
        "time,wind (%)\n2019-01-01 00:00,45\n2019-01-01 01:00,0.5",
        "time;Wind %\n2019-01-01 00:00;45,0 %\n2019-01-01 01:00;0,5 %",
        workbook(
            [["time", "wind (%)"], ["2019-01-01 00:00", 0.45], ["2019-01-01 01:00", 0.005]], "0%"
        ),
    ],
    ids=["header", "cells", "xlsx"],
)
def test_per_cent_is_converted_once(read, table):
    assert read(table).factors.wind.tolist() == pytest.approx([0.45, 0.005])


@pytest.mark.parametrize(
    ("table", "says"),
    [
        (
            TABLE.drop(STAMPS[24:48]),
            "gap of 24 hours from 2019-05-31 00:00 UTC.*fill_gaps_hours = 24",
        ),
        (TABLE[::3], "not hourly.*3 hours apart, first at 2019-05-30 03:00"),
        (TABLE.iloc[[*range(9), *range(8, 120)]], "2019-05-30 08:00 UTC is repeated"),
        (TABLE.assign(ghi=TABLE.ghi.mask(STAMPS[7] == STAMPS)), "ghi has a gap of 1 hour"),
        (TABLE.rename(index={STAMPS[5]: STAMPS[5] + HOUR / 3}), "05:20 UTC is off the step"),
        (TABLE * [3.6, 1, 1], "wind_speed_100m averages.*km/h"),
        (TABLE * [1, 3600, 1], r"ghi is .* impossible.*'ghi \(J/m2\)'"),
        (TABLE * [1, 1e-3, 1], "kW/m2"),
        (TABLE + [0, 0, 273.15], "temp_air is 263.15.*kelvin"),  # noqa: RUF005
        (TABLE * [-1, 1, 1], "wind_speed_100m is -.* impossible"),
        (TABLE[["ghi"]].div(11).set_axis(["solar"], axis=1), "solar is .* per cent"),
        (TABLE[["ghi"]].div(11).set_axis(["wind"], axis=1), "wind is .* per cent"),
        (TABLE[["ghi"]].div(50).set_axis(["wind"], axis=1), "If it is a speed"),
        (TABLE[["ghi"]].set_axis(["wind"], axis=1), "divide it by the capacity"),
        (TABLE.shift(freq=-6 * HOUR), r"sun shines at night.*6\.0 hours before.*weather\.timezone"),
        (TABLE.rename(columns={"wind_speed_100m": "wind_speed"}), "height"),
        (TABLE.rename(columns={"temp_air": "solar_trackng"}), "Rename it 'solar_tracking'"),
        (TABLE.rename(columns={"ghi": "ghi (lux)"}), "'lux' is not a unit of ghi"),
        (TABLE.rename(columns={"temp_air": "GHI"}), "both give ghi"),
        (TABLE.rename_axis("local time"), r"local time\. Set weather\.timezone"),
        (TABLE.rename_axis("time (UTC+1/+2)"), r"Set weather\.timezone"),
        (TABLE.rename_axis("time_cst"), r"Set weather\.timezone"),
        (TABLE.rename(columns={"wind_speed_100m": "wind (m/s)"}), "Rename it 'wind_speed_100m'"),
        (CLEAN + "########,5,0,0\n", "line 122 has '########'"),
        (CLEAN.replace(",3.125,", ",99.9,"), "stands for a missing value"),
        (CLEAN.replace("-9.75", "#DIV/0!"), "line 3 has '#DIV/0!' under 'temp_air'"),
        (CLEAN.replace("05-31 03", "05-32 03"), "line 29 has '2019-05-32"),
        (CLEAN.replace("05-31 03:00:00", "05-31 03:00Z"), "no UTC offset"),
        (CLEAN.replace(".", ","), "more cells than the header"),
        ("a,b\n1,2", "no header that names wind or sun"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_fault_is_refused_by_cause(read, table, says):
    with pytest.raises(WeatherError, match=says):
        read(table if isinstance(table, str) else table.to_csv())


def test_faults_in_several_files_and_columns_come_at_once(read):
    with pytest.raises(WeatherError) as refusal:
        read((TABLE * [3.6, 3600, 1]).to_csv(), latitude=None, longitude=None)
    assert len(refusal.value.problems) == 3
    assert "weather.latitude" in refusal.value.problems[-1]


def test_a_clock_that_is_an_hour_out_is_flagged(read):
    weeks = pd.date_range("2019-06-01", periods=24 * 15, freq="h")
    late = layouts.csv({"time": weeks + HOUR, "ghi": layouts.sky_from(weeks).ghi})
    assert any("1.0 hours after solar noon" in note for note in read(late).notes)
    assert not any("noon" in note for note in read(late, stamps="end").notes)


def test_short_gaps_are_filled_on_request_and_each_is_reported(read):
    table = pd.DataFrame({"wind": np.arange(120) / 200, "solar": TABLE.ghi / 1200})
    holed = table.drop([STAMPS[3], *STAMPS[38:44]]).to_csv()
    weather = read(holed, fill_gaps_hours=6)

    np.testing.assert_allclose(weather.factors.wind, table.wind)
    np.testing.assert_allclose(weather.factors.solar.iloc[38:44], table.solar.iloc[14:20])
    assert sum("Filled" in note for note in weather.notes) == 4
    with pytest.raises(WeatherError, match="gap of 6 hours"):
        read(holed, fill_gaps_hours=5)
