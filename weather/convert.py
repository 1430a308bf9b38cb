"""From the joined readings of one source and site to hourly capacity factors."""

from dataclasses import dataclass, field

import pandas as pd

from weather import typical
from weather.checks import checked
from weather.clock import HOUR, span
from weather.errors import Problems, WeatherError
from weather.hourly import shared_period, to_utc_hours
from weather.options import Options
from weather.reading import FACTORS, IRRADIANCE, Columns, height_of, wind_column
from weather.site import Site
from weather.solar import fixed_plane, global_horizontal, pv_factor, solar_factors
from weather.sun import check_clock, sun_position
from weather.wind import hub_speed, useful_heights, wind_factor

ASK_FOR_SITE = (
    "Give its coordinates as weather.latitude and weather.longitude, in a scenario file or as "
    "'--set weather.latitude=35.2 --set weather.longitude=-101.8'."
)
_MILD_AIR_C = 20.0
_SKY_PARTS = ({"ghi"}, {"bhi", "dhi"}, {"dni", "dhi"})


@dataclass
class Supply:
    """The capacity factors that one source gives."""

    factors: Columns = field(default_factory=dict)
    methods: dict[str, str] = field(default_factory=dict)
    """How each was made."""
    wind_height_m: float | None = None
    """Where the wind was measured, unless it came as a capacity factor."""
    options_used: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)


def convert(columns: Columns, site: Site | None, is_typical: bool, options: Options) -> Supply:
    """Check the columns that are of use, make them hourly, and turn them into capacity factors."""
    supply = Supply()
    used = {name: columns[name].rename(name) for name in _of_use(columns, options, supply.notes)}
    problems = Problems()
    with problems.gather():
        hourly = _hourly(used, is_typical, options, supply.notes)
    with problems.gather():
        if site is None and any(name in used for name in IRRADIANCE) and "poa" not in used:
            raise WeatherError(f"PV needs the sun's position, and no site is given. {ASK_FOR_SITE}")
    problems.raise_any()

    for name in FACTORS:
        if name in hourly:
            supply.factors[name], supply.methods[name] = hourly[name], "as given"
    if site and "solar" in hourly:
        check_clock(hourly["solar"], sun_position(hourly["solar"].index, site), site, supply.notes)
    speeds = pd.DataFrame({name: series for name, series in hourly.items() if height_of(name)})
    if len(speeds.columns):
        _add_wind(supply, speeds.dropna(), options)
    sky = pd.DataFrame({name: series for name, series in hourly.items() if name in IRRADIANCE})
    if len(sky := sky.dropna()):
        _add_sun(
            supply, _with_air(sky, hourly.get("temp_air"), speeds, supply.notes), site, options
        )
    return supply


def _of_use(columns: Columns, options: Options, notes: list[str]) -> list[str]:
    """The columns needed. A capacity factor outranks the weather it could be made from."""
    filled = []
    for name, series in columns.items():
        # Some providers write zeros for a part of the sky that they do not have.
        is_stand_in = name in ("dni", "dhi", "bhi") and not series.any() and len(series) > 24 * 7
        if series.isna().all() or (is_stand_in and "ghi" in columns):
            notes.append(f"{name} holds no values, left out.")
        else:
            filled.append(name)
    used = [name for name in filled if name in FACTORS]
    if not options.tracking and "solar_tracking" in used:
        used.remove("solar_tracking")
    if "wind" not in used:
        speeds = [wind_column(height) for height in useful_heights(filled, options)]
        # A second height is for the shear alone, which is not worth losing hours for.
        used += [name for name in speeds if columns[name].count() >= columns[speeds[0]].count()]
    if not {"solar", "solar_tracking"} & set(used):
        if any(parts <= set(filled) for parts in _SKY_PARTS):
            used += [name for name in filled if name in (*IRRADIANCE, "temp_air") and name != "poa"]
        elif "poa" in filled:
            used += [name for name in filled if name in ("poa", "temp_air")]
    if spare := [name for name in filled if name not in used and name != "temp_air"]:
        notes.append(f"Read but not used: {', '.join(spare)}.")
    return used


def _hourly(columns: Columns, is_typical: bool, options: Options, notes: list[str]) -> Columns:
    problems, hourly = Problems(), {}
    for name, series in columns.items():
        with problems.gather():
            columns[name] = checked(series, notes)
    if is_typical:
        columns = {name: typical.wrapped(series) for name, series in columns.items()}

    if (temp_air := columns.pop("temp_air", None)) is not None:
        try:
            hourly["temp_air"] = to_utc_hours(temp_air, options.fill_gaps_hours, notes)
        except WeatherError:  # it moves PV by 0.4 % a kelvin, so a gap is no reason to refuse
            hourly["temp_air"] = temp_air.dropna().tz_convert("UTC").resample("h").mean()
    with problems.gather():
        for name, series in (shared_period(columns, notes) if columns else {}).items():
            with problems.gather():
                hourly[name] = to_utc_hours(series, options.fill_gaps_hours, notes)
    problems.raise_any()
    if is_typical:
        return {name: series[series.index.year == typical.YEAR] for name, series in hourly.items()}
    return hourly


def _with_air(
    sky: pd.DataFrame, temp_air: pd.Series | None, speeds: pd.DataFrame, notes: list[str]
) -> pd.DataFrame:
    """Irradiance, with the temperature and wind that cool the panels."""
    weather = sky.assign(temp_air=float("nan") if temp_air is None else temp_air)
    weather["temp_air"] = weather["temp_air"].ffill(limit=1).bfill(limit=1)
    if missing := weather["temp_air"].isna().sum():
        when = "" if temp_air is None else f" for {span(missing * HOUR)}"
        notes.append(f"There is no air temperature{when}: PV takes it as {_MILD_AIR_C:g} C.")
    for name in speeds:
        weather[name] = speeds[name].reindex(sky.index).fillna(speeds[name].mean())
    return weather.fillna({"temp_air": _MILD_AIR_C})


def _add_wind(supply: Supply, speeds: pd.DataFrame, options: Options) -> None:
    speed, how = hub_speed(speeds, options)
    turbine = "Salmon's 3 MW turbine" if options.power_curve is None else "your power curve"
    supply.factors["wind"] = wind_factor(speed, options)
    supply.methods["wind"] = f"{how}; {turbine}; wake loss {100 * options.wake_loss:g} %"
    supply.options_used |= {"hub_height_m", "shear_exponent", "roughness_m"}
    supply.options_used |= {"power_curve", "wake_loss"}
    supply.wind_height_m = useful_heights(speeds.columns, options)[0]


def _add_sun(supply: Supply, weather: pd.DataFrame, site: Site | None, options: Options) -> None:
    pv = f"PVWatts; losses {100 * options.pv_loss:g} %"
    supply.options_used.add("pv_loss")
    if "poa" in weather or site is None:
        supply.factors["solar"] = pv_factor(weather["poa"], weather, options)
        supply.methods["solar"] = f"mean {weather['poa'].mean():.1f} W/m2 in the file's plane; {pv}"
        return
    sun = sun_position(weather.index, site)
    ghi = global_horizontal(weather, sun)
    check_clock(ghi, sun, site, supply.notes)
    supply.factors |= solar_factors(weather, sun, site, options)
    supply.options_used |= {"tilt_deg", "azimuth_deg", "tracking_max_angle_deg"}
    tilt, azimuth = fixed_plane(site, options)
    supply.methods["solar"] = (
        f"mean GHI {ghi.mean():.1f} W/m2; tilt {tilt:.0f}, azimuth {azimuth:.0f} degrees; {pv}"
    )
    if options.tracking:
        supply.methods["solar_tracking"] = f"north-south axis with backtracking; {pv}"
