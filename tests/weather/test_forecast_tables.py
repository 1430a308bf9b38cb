"""The layouts of forecast archives."""

import pandas as pd
import pytest

from weather import Options, WeatherError, read_archive
from weather.table_keys import TableKeys, with_overrule

ISSUES = pd.DatetimeIndex(["2019-01-14 06:00", "2019-01-14 18:00"])
H = pd.Timedelta(hours=1)


@pytest.fixture
def archive(tmp_path):
    def archive(header, row, **keys):
        rows = [row(issue, lead, lead / 10) for issue in ISSUES for lead in (1, 2, 3)]
        (tmp_path / "f.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
        options = Options(power_curve=[(0, 0), (20, 1)], wake_loss=0, shear_exponent=0)
        return read_archive(tmp_path / "f.csv", options, [], keys=TableKeys(**with_overrule(keys)))

    return archive


LAYOUTS = {
    "lead in hours": ("issue_time,lead_hours,wind", lambda i, n, v: f"{i}Z,{n},{v}", {}),
    "lead in minutes": ("Run;Lead (min);Wind forecast", lambda i, n, v: f"{i};{60 * n};{v}", {}),
    "lead as a duration": ("init,step,wind", lambda i, n, v: f"{i},{n * H},{v}", {}),
    "lead as a clock": ("init,horizon,wind", lambda i, n, v: f"{i},{n}:00,{v}", {}),
    "a lead beside the valid time": (
        "issued,lead,time,wind",
        lambda i, n, v: f"{i},{n},{i + n * H},{v}",
        {},
    ),
    "a date and an hour": (
        "issue_time,Date,Hour,wind",
        lambda i, n, v: f"{i},{i + n * H:%Y-%m-%d,%H},{v}",
        {},
    ),
    "valid times that mark the end": (
        "issue time (UTC+1),valid time ending (UTC+1),wind (%)",
        lambda i, n, v: f"{i + H},{i + (n + 2) * H},{100 * v}",
        {},
    ),
    "wind speed": (
        "issue_time,valid_time,Wind speed 100 m (km/h)",
        lambda i, n, v: f"{i},{i + n * H},{72 * v}",
        {},
    ),
    "every key": (
        "a,b,model,c",
        lambda i, n, v: f"{i - 6 * H},{n},ours,{50_000 * v}\n{i - 6 * H},{n},theirs,0",
        {
            "columns": {"issue_time": "a", "lead_hours": "b", "wind": "c"},
            "rows": {"model": "ours"},
            "units": {"wind": "kW"},
            "rated_mw": {"wind": 50},
            "timezone": "UTC-6",
        },
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_value_has_its_issue_and_its_hour(archive, name):
    header, row, keys = LAYOUTS[name]
    expected = {(i, i + n * H): n / 10 for i in ISSUES.tz_localize("UTC") for n in (1, 2, 3)}
    assert archive(header, row, **keys).wind.to_dict() == pytest.approx(expected)


def test_a_refusal_names_the_keys_of_the_forecast_and_they_settle_it(archive):
    header = "a,b,member,wind (MW)"

    def row(issue, lead, value):
        return "\n".join(f"{issue},{issue + lead * H},{m},{100 * value}" for m in ("x", "y"))

    with pytest.raises(WeatherError, match=r"--set 'forecast\.columns") as refusal:
        archive(header, row)
    assert refusal.value.settings.keys() == {"columns", "rows", "rated_mw"}
    assert len(archive(header, row, **refusal.value.settings)) == 6


def test_a_lead_that_is_no_number_names_its_line(archive):
    with pytest.raises(WeatherError, match="line 4 has 'x'"):
        archive("issue_time,lead,wind", lambda i, n, v: f"{i},{'x' if n == 3 else n},{v}")
