"""What the layout of a provider or a market implies without stating it.

A layout is only data. To add one, list it in `LAYOUTS`. Whatever a file states, and any key that
the user sets, takes precedence over its layout.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from weather.clock import Marks
from weather.parsing.table import normalise_name

SITE_STANDARD_TIME = "LST"
"""The time zone of a program that works in the standard time of the site."""


@dataclass(frozen=True)
class Layout:
    """The conventions of one provider's or market's tables."""

    name: str = ""
    has: str = ""
    """The columns that identify the layout, separated by spaces. See `_key` for the spelling."""
    title: str = ""
    """A regular expression that the header or the text around the table must hold."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """Our header for each of the layout's own. An empty one marks a column not to be read."""
    rows: Mapping[str, str] = field(default_factory=dict)
    """The rows to keep, where the file mixes the data with something else."""
    timezone: str = ""
    stamps: Marks | None = None
    short_step_stamps: Marks | None = None
    """What the stamps label if the steps are shorter than an hour, where that differs."""
    half_past_is_middle: bool = False
    """Whether stamps halfway between the starts of steps, such as 00:30, label the middle."""
    day_first: bool | None = None
    day_in_title: bool = False
    """Whether a cell of the title gives the day of a table with a column for each hour."""
    period_minutes: int | None = None
    currency: str = ""
    """The currency of its prices, with their unit of energy if that is not MWh."""
    rated_kw: str = ""
    """A regular expression for the name of the fact that gives the capacity, in kW."""
    output: str = ""
    """The column of a plant's output, where the plant may be a wind farm or a PV plant."""

    def holds_output(self, name: str) -> bool:
        """Return whether a column is the layout's `output`."""
        return bool(self.output) and _key(name) == self.output

    def header(self, name: str) -> str | None:
        """Return our header for a column, or None if the layout says nothing about it."""
        return {_key(own): ours for own, ours in self.headers.items()}.get(_key(name))

    def unit(self, name: str) -> str:
        """Return the unit in the brackets of our header for a column, or else ""."""
        return (self.header(name) or "").partition("(")[2].rstrip(")")


LAYOUTS = (
    # Markets
    Layout(
        "AEMO",
        "settlementdate rrp",
        headers={"rrp": "price"},
        rows={"I": "D"},
        timezone="UTC+10",
        stamps="end",
        currency="AUD",
    ),
    *(
        Layout(
            "ERCOT",
            f"{day} {flag}",
            timezone="America/Chicago",
            stamps="end",
            day_first=False,
            currency="USD",
        )
        for day in ("deliverydate", "operday")
        for flag in ("repeatedhourflag", "dstflag")
    ),
    Layout(
        "NYISO",
        "timestamp ptid lbmp",
        timezone="America/New_York",
        short_step_stamps="end",
        day_first=False,
        currency="USD",
    ),
    Layout(
        "PJM",
        "pnodename",
        rows={"row_is_current": "true"},
        day_first=False,
        currency="USD",
    ),
    Layout("SPP", "gmtintervalend", day_first=False, currency="USD"),
    Layout(
        "CAISO",
        "intervalstarttimegmt lmptype",
        headers=dict.fromkeys(["mw", "value", "prc"], "price"),
        rows={"LMP_TYPE": "LMP"},
        currency="USD",
    ),
    Layout(
        "MISO",
        "node type value he1",
        rows={"Value": "LMP"},
        timezone="UTC-5",
        day_first=False,
        currency="USD",
    ),
    Layout(
        "ISO New England",
        "hourending locationalmarginalprice",
        rows={"H": "D"},
        timezone="America/New_York",
        day_first=False,
        currency="USD",
    ),
    Layout("IESO", "hoep", timezone="UTC-5", stamps="end", currency="CAD"),
    Layout(
        "AESO",
        "date price 30ravg",
        headers={"price": "price", "30ravg": ""},
        timezone="America/Edmonton",
        day_first=False,
        currency="CAD",
    ),
    Layout("CENACE", "hora clavedelnodo", timezone="America/Mexico_City", currency="MXN"),
    Layout(
        "CCEE",
        "mesreferencia pldhora",
        headers={"mesreferencia": "month", "pldhora": "price"},
        timezone="UTC-3",
        currency="BRL",
    ),
    Layout(
        "EMI",
        "tradingperiod pointofconnection",
        timezone="Pacific/Auckland",
        period_minutes=30,
        currency="NZD",
    ),
    Layout(
        "Elexon",
        "settlementdate settlementperiod",
        timezone="Europe/London",
        day_first=True,
        period_minutes=30,
        currency="GBP",
    ),
    # The second spelling is the Korean header as it reads in a Western code page.
    Layout("KPX", title="(?m)^(?:기간|±â°£); 0?1", timezone="UTC+9", currency="KRW/kWh"),
    *(Layout("PSE", has, timezone="Europe/Warsaw", currency="PLN") for has in ("rce", "rcepln")),
    Layout("OTE", "den hodina", timezone="Europe/Prague"),
    Layout("SMARD", "datumvon datumbis", timezone="Europe/Berlin"),
    *(
        Layout("SMARD", has, "(?:Original|Calculated) resolutions", timezone="Europe/Berlin")
        for has in ("startdate enddate", "date start end")
    ),
    Layout("SMARD", "datum anfang ende", timezone="Europe/Berlin"),
    *(
        Layout(
            "HUPX",
            f"deliveryday {product} baseloadprice",
            headers={product: role, "baseloadprice": ""},
            timezone="Europe/Budapest",
            currency="EUR",
        )
        for product, role in [("producth", "hour"), ("productqh", "period")]
    ),
    Layout("ENTSO-E", "mtu", day_first=True),
    Layout("Nord Pool", title=r"Elspot Prices", timezone="Europe/Oslo", day_first=True),
    Layout("GME", "ora pun", headers={"pun": "price"}, timezone="Europe/Rome", currency="EUR"),
    Layout(
        "OMIE",
        title=r"^MARGINALPDBC",
        headers={
            f"column {number}": name
            for number, name in enumerate(["year", "month", "day", "period", "", "price"], 1)
        },
        timezone="Europe/Madrid",
        currency="EUR",
    ),
    Layout(
        "OMIE",
        title=r"^OMIE - Mercado",
        timezone="Europe/Madrid",
        day_first=True,
        day_in_title=True,
    ),
    # Weather
    Layout(
        "PVWatts",
        "acsystemoutput",
        headers={"acsystemoutput": "solar (W)", "windspeed": "", "planeofarrayirradiance": ""},
        timezone=SITE_STANDARD_TIME,
        stamps="start",
        rated_kw="DC System Size",
    ),
    Layout(
        "SAM", "systempowergenerated", timezone=SITE_STANDARD_TIME, output="systempowergenerated"
    ),
    *(
        Layout(
            "PVsyst",
            has,
            title,
            headers={"windvel": "wind_speed_10m"} | ({"egrid": "solar"} if "egrid" in has else {}),
            timezone=SITE_STANDARD_TIME,
            half_past_is_middle=True,
            day_first=True,
        )
        for has, title in [
            ("globhor", ""),
            ("globinc", ""),
            ("date egrid", "^PVSYST"),
            ("date", "^PVSYST"),
            ("month day hour", "(?i)pvsyst|(?:Meteo|TMY|Weather data) hourly data"),
        ]
    ),
    Layout(
        "SolarAnywhere",
        "observationtime",
        headers={"windspeed": "wind_speed_10m"},
        stamps="end",
        day_first=False,
    ),
    *(
        Layout("Solargis", has, "(?i)solargis", {"ws": "wind_speed_10m"}, stamps="middle")
        for has in ("date time ghi", "day time ghi", "date time dni")
    ),
    Layout(
        "CAMS",
        "observationperiod",
        headers={name: f"{name} (Wh/m2)" for name in ("ghi", "dhi", "bni")},
        timezone="UTC",
    ),
    Layout(
        "MERRA-2",
        "u50m v50m",
        headers={"t2m": "temp_air (K)"},
        timezone="UTC",
        half_past_is_middle=True,
    ),
    Layout(
        "MERRA-2",
        "swgdn",
        headers={"t2m": "temp_air (K)"},
        timezone="UTC",
        half_past_is_middle=True,
    ),
    Layout(
        "SoDa",
        "uttime shortwaveirradiation",
        headers={"shortwaveirradiation": "ghi (Wh/m2)", "temperature": "temp_air (K)"},
        timezone="UTC",
        stamps="end",
    ),
    Layout(
        "KNMI",
        "stn yyyymmdd hh",
        headers={"fh": "wind_speed_10m (0.1 m/s)", "q": "ghi (J/cm2)", "t": "temp_air (0.1 C)"},
        timezone="UTC",
    ),
    Layout("Meteostat", "wspd wpgt", headers={"wspd": "wind_speed_10m (km/h)"}),
    Layout("HOMER", "time globalsolar", timezone=SITE_STANDARD_TIME, day_first=False),
    Layout("Vortex", "yyyymmdd hhmm m", headers={"m": "wind_speed", "t": "temp_air"}),
    Layout("windpowerlib", "variablename", headers={"temperature2m": "temp_air (K)"}),
    Layout("Campbell Scientific", title="^TOA5", stamps="end"),
)


def layout_of(names: list[str], text: str) -> Layout:
    """Return the first layout that fits a table's header and the text above it, or an empty one."""
    keys, text = set(map(_key, names)), f"{text}\n{'; '.join(names)}"
    fits = (each for each in LAYOUTS if keys >= set(each.has.split()))
    return next((each for each in fits if re.search(each.title, text)), Layout())


def _key(name: str) -> str:
    """Return a header in lower-case letters and digits, without what it has in brackets."""
    return normalise_name(re.sub(r"[(\[][^)\]]*[)\]]", "", name[:200])).replace("_", "")
