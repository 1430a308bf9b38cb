"""One site's weather, written out in each provider's layout and by its conventions."""

import functools
import json

import numpy as np
import pandas as pd
import pvlib
import xarray as xr

# Far from the middle of its time zone, UTC-6, so that no two clocks agree by accident.
LATITUDE, LONGITUDE, ZONE = 35.25, -101.75, -6
HOUR = pd.Timedelta(hours=1)
DAYS = pd.date_range("2019-06-10", periods=96, freq="h")


def wind(utc):
    """Between 3 and 11 m/s, the same for the whole of a UTC hour and of any year."""
    return 3 + (utc.day_of_year * 24 + utc.hour).to_numpy() * 37 % 81 / 10


def sky_at(utc):
    """A clear sky at these instants."""
    sun = pvlib.solarposition.spa_python(utc.tz_localize("UTC"), LATITUDE, LONGITUDE)
    up = np.cos(np.radians(sun.zenith.to_numpy())).clip(0)
    dni, dhi = 900 * up**0.3, 100 * up**0.5
    return pd.DataFrame({"ghi": dni * up + dhi, "dni": dni, "dhi": dhi, "bhi": dni * up}).round(1)


def sky_from(utc):
    """Its mean over the hour that starts at each stamp."""
    return (sum(sky_at(utc + HOUR * share) for share in (1 / 6, 1 / 2, 5 / 6)) / 3).round(1)


def csv(columns, **options):
    return pd.DataFrame(columns).to_csv(index=False, lineterminator="\n", **options)


def plain(utc=DAYS):
    sky = sky_from(utc)
    return csv({"time": utc, "wind_speed_100m": wind(utc), "ghi": sky.ghi, "temp_air": 25})


def era5_fields(utc):
    sky = sky_from(utc - HOUR) * 3600
    fields = {"u100": 0.6 * wind(utc), "v100": -0.8 * wind(utc), "t2m": np.full(len(utc), 298.15)}
    return fields | {"ssrd": sky.ghi.to_numpy(), "fdir": sky.bhi.to_numpy()}


def gridded(fields, utc, names=("valid_time", "latitude", "longitude"), east=LONGITUDE):
    """Three by three cells, north first. Only the middle one holds the weather."""
    only_middle = np.zeros((3, 3))
    only_middle[1, 1] = 1
    axes = utc, LATITUDE + np.array([0.25, 0, -0.25]), east + np.array([-0.25, 0, 0.25])
    variables = {name: (names, np.multiply.outer(v, only_middle)) for name, v in fields.items()}
    return xr.Dataset(variables, dict(zip(names, axes, strict=True)))


def netcdf(dataset, folder, **options):
    dataset.to_netcdf(folder / "scratch.nc", **options)
    return (folder / "scratch.nc").read_bytes()


def era5_new(folder, utc=DAYS, only=None):
    data = gridded(era5_fields(utc), utc).assign_coords(number=0)
    data = data.assign_coords(expver=("valid_time", ["0001"] * len(utc)))
    return netcdf(data[only] if only else data, folder)


def era5_old(folder, utc=DAYS):
    data = gridded(era5_fields(utc), utc, ("time", "latitude", "longitude"), LONGITUDE + 360)
    final = data.time < utc[60]
    data = xr.concat([data.where(final), data.where(~final)], pd.Index([1, 5], name="expver"))
    packing = {
        name: {
            "dtype": "int16",
            "_FillValue": -32767,
            "scale_factor": float(values.max() - values.min()) / 65000,
            "add_offset": float(values.max() + values.min()) / 2,
        }
        for name, values in data.items()
    }
    return netcdf(data.transpose("time", ...), folder, encoding=packing, format="NETCDF3_64BIT")


def era5_land(folder, utc=DAYS):
    fields = era5_fields(utc)
    total = pd.Series(fields["ssrd"]).groupby((utc - HOUR).date).cumsum().to_numpy()
    land = {"u10": fields["u100"], "v10": fields["v100"], "ssrd": total}
    return netcdf(gridded(land, utc), folder)


def era5_csv(utc=DAYS):
    return csv(
        {"valid_time": utc, **era5_fields(utc), "latitude": LATITUDE, "longitude": LONGITUDE}
    )


def era5_grib(utc=DAYS):
    import eccodes

    messages, codes = [], {"u100": 228246, "v100": 228247, "ssrd": 169}
    grid = {"Ni": 3, "Nj": 3, "iDirectionIncrementInDegrees": 0.25, "bitsPerValue": 24}
    grid |= {"jDirectionIncrementInDegrees": 0.25}
    for end, sign in (("First", 1), ("Last", -1)):
        grid[f"latitudeOf{end}GridPointInDegrees"] = LATITUDE + sign * 0.25
        grid[f"longitudeOf{end}GridPointInDegrees"] = LONGITUDE - sign * 0.25
    for name, values in gridded(era5_fields(utc), utc)[list(codes)].items():
        for stamp, cells in zip(utc, values.to_numpy(), strict=True):
            # Radiation comes from forecasts made at 06 and 18 UTC.
            lead = (stamp.hour - 7) % 12 + 1 if name == "ssrd" else 0
            made = stamp - lead * HOUR
            keys = {"paramId": codes[name], "dataDate": int(f"{made:%Y%m%d}"), "step": lead}
            message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib1")
            for key, value in (grid | keys | {"dataTime": made.hour * 100}).items():
                eccodes.codes_set(message, key, value)
            eccodes.codes_set_values(message, cells.ravel())
            messages.append(eccodes.codes_get_message(message))
            eccodes.codes_release(message)
    return b"".join(messages)


def atlite(folder, utc=DAYS):
    sky = sky_from(utc - HOUR)
    fields = {"wnd100m": wind(utc), "temperature": np.full(len(utc), 298.15)}
    fields |= {"influx_direct": sky.bhi.to_numpy(), "influx_diffuse": sky.dhi.to_numpy()}
    return netcdf(gridded(fields, utc, ("time", "y", "x")), folder)


def atlite_sarah(folder, utc=DAYS):
    """Radiation from SARAH, the mean of two instants half an hour apart, and the rest from ERA5."""
    sky = (sky_at(utc) + sky_at(utc + HOUR / 2)) / 2
    fields = {"wnd100m": wind(utc), "temperature": np.full(len(utc), 298.15)}
    fields |= {"influx_direct": sky.bhi.to_numpy(), "influx_diffuse": sky.dhi.to_numpy()}
    cutout = gridded(fields, utc, ("time", "y", "x")).assign_attrs(module=["sarah", "era5"])
    for name, variable in cutout.items():
        variable.attrs["module"] = "sarah" if "influx" in name else "era5"
    return netcdf(cutout, folder)


def open_meteo_reply(utc=DAYS, offset=ZONE):
    """The labels are ahead of UTC by only the whole hours of the offset, as in the service."""
    sky = sky_from(utc - HOUR)
    hourly = {
        "time": ("iso8601", (utc + int(offset) * HOUR).strftime("%Y-%m-%dT%H:%M")),
        "wind_speed_100m": ("km/h", wind(utc) * 3.6),
        "temperature_2m": ("°F", np.full(len(utc), 77.0)),
        "shortwave_radiation": ("W/m²", sky.ghi),
        "direct_radiation": ("W/m²", sky.bhi),
        "diffuse_radiation": ("W/m²", sky.dhi),
    }
    return {
        "latitude": LATITUDE,
        "longitude": LONGITUDE,
        "utc_offset_seconds": int(offset * 3600),
        "hourly_units": {name: unit for name, (unit, _) in hourly.items()},
        "hourly": {name: values.tolist() for name, (_, values) in hourly.items()},
    }


def open_meteo_json(utc=DAYS, offset=ZONE):
    return json.dumps(open_meteo_reply(utc, offset))


def open_meteo_csv(offset=ZONE):
    reply = open_meteo_reply(offset=offset)
    units = reply["hourly_units"]
    columns = {k if k == "time" else f"{k} ({units[k]})": v for k, v in reply["hourly"].items()}
    return (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        f"{LATITUDE},{LONGITUDE},1100.0,{offset * 3600:.0f},America/Chicago,CST\n\n{csv(columns)}"
        "\ntime,rain_sum (mm)\n2019-06-10,0.0\n"
    )


def ninja(kind, utc=DAYS):
    params = {"lat": str(LATITUDE), "lon": str(LONGITUDE), "capacity": "50"}
    params |= {"tracking": "0"} if kind == "pv" else {"height": "100"}
    output = sky_from(utc).ghi / 20.4 if kind == "pv" else wind(utc) * 50 / 20
    table = csv({"time": utc, "local_time": utc + ZONE * HOUR, "electricity": output})
    return f"# Renewables.ninja\n# Units: time in UTC\n# {json.dumps({'params': params})}\n{table}"


def parts(stamps, names):
    fields = (stamps.year, stamps.month, stamps.day, stamps.hour, stamps.minute)
    return dict(zip(names.split(), fields, strict=False))


def nasa_power(clock="LST", utc=DAYS):
    stamps = utc - (7 if clock == "LST" else 0) * HOUR  # the band around 105 W
    values = {"WS50M": wind(utc), "ALLSKY_SFC_SW_DWN": sky_from(utc).ghi, "T2M": 25}
    return (
        "-BEGIN HEADER-\nNASA/POWER Source Native Resolution Hourly Data\n"
        f"Dates (month/day/year): 06/10/2019 through 06/13/2019 in {clock}\n"
        f"Location: Latitude  {LATITUDE}   Longitude {LONGITUDE} \n"
        "ALLSKY_SFC_SW_DWN  All Sky Surface Shortwave Downward Irradiance (Wh/m^2)\n"
        f"WS50M  Wind Speed at 50 Meters (m/s)\n-END HEADER-\n"
        + csv(parts(stamps, "YEAR MO DY HR") | values)
    )


def nsrdb(clock=ZONE, utc=DAYS):
    middle = utc + HOUR / 2
    sky = sky_at(middle)
    values = {"GHI": sky.ghi, "DHI": sky.dhi, "DNI": sky.dni, "Wind Speed": 1.5, "Temperature": 25}
    return (
        "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\n"
        f"NSRDB,1,{LATITUDE},{LONGITUDE},{clock},1100,{ZONE}\n"
        + csv(parts(middle + clock * HOUR, "Year Month Day Hour Minute") | values)
    )


def sam_csv(utc=DAYS):
    sky = sky_from(utc)
    values = {"GHI": sky.ghi, "DNI": sky.dni, "DHI": sky.dhi, "Tdry": 25, "Wspd": wind(utc)}
    return (
        "Source,Location ID,City,State,Country,Latitude,Longitude,Time Zone,Elevation\n"
        f"TMY3,1,Made up,TX,USA,{LATITUDE},{LONGITUDE},{ZONE},1100\n"
        + csv(parts(utc + ZONE * HOUR, "Year Month Day Hour") | values)
    )


def wind_toolkit(utc=DAYS):
    values = {"wind speed at 100m (m/s)": wind(utc), "wind direction at 100m (deg)": 180}
    return (
        f"SiteID,1,Site Timezone,{ZONE},Data Timezone,0,Longitude,{LONGITUDE},Latitude,{LATITUDE}\n"
        + csv(parts(utc + HOUR / 2, "Year Month Day Hour Minute") | values)
    )


def srw(year=2019):
    local = pd.date_range(str(year), str(year + 1), freq="h", inclusive="left")
    local = local[(local.month != 2) | (local.day != 29)]
    rows = csv({"t": 25, "speed": wind(local - ZONE * HOUR), "d": 180}, header=False)
    return (
        f"1,city,TX,USA,{year},{LATITUDE},{LONGITUDE},1100,1,8760\nMade up\n"
        f"Temperature,Speed,Direction\nC,m/s,Degrees\n100,100,100\n{rows}"
    )


@functools.cache
def typical(offset):
    """A year of hours on a clock, by their start; a leap year and others lend it months."""
    stamps = pd.date_range("1990", periods=8760, freq="h")
    utc = stamps - offset * HOUR
    return stamps, np.array([1988, 1996, 1981])[stamps.month % 3], wind(utc), sky_from(utc)


def tmy3():
    stamps, years, speed, sky = typical(ZONE)
    columns = {
        "Date (MM/DD/YYYY)": stamps.strftime("%m/%d/") + years.astype(str),
        "Time (HH:MM)": [f"{hour + 1:02}:00" for hour in stamps.hour],
        "GHI (W/m^2)": sky.ghi,
        "DNI (W/m^2)": sky.dni,
        "DHI (W/m^2)": sky.dhi,
        "Dry-bulb (C)": 25.0,
        "Wspd (m/s)": speed,
    }
    return f'723630,"MADE UP, NORTH",TX,{ZONE}.0,{LATITUDE},{LONGITUDE},1100\n{csv(columns)}'


def epw():
    stamps, years, speed, sky = typical(ZONE)
    columns = dict.fromkeys(range(35), 0) | {0: years, 1: stamps.month, 2: stamps.day}
    columns |= {
        3: stamps.hour + 1,
        4: 60,
        6: 25.0,
        13: sky.ghi,
        14: sky.dni,
        15: sky.dhi,
        21: speed,
    }
    return (
        f"LOCATION,Made up,TX,USA,TMY3,723630,{LATITUDE},{LONGITUDE},{ZONE}.0,1100\n"
        "DESIGN CONDITIONS,0\nTYPICAL/EXTREME PERIODS,0\nGROUND TEMPERATURES,0\n"
        "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0\nCOMMENTS 1,\nCOMMENTS 2,\n"
        f"DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31\n{csv(columns, header=False)}"
    )


def tmy2():
    stamps, _, speed, sky = typical(ZONE)
    lines = [" 23047 TWO WORDS              TX  -6 N 35 15 W 101 45  1100"]
    for stamp, metres, (ghi, dni, dhi, _) in zip(stamps, speed, sky.to_numpy(), strict=True):
        line = f" 62{stamp:%m%d}{stamp.hour + 1:02}{'0' * 8}{ghi:04.0f}A0{dni:04.0f}A0{dhi:04.0f}A0"
        line = f"{line:0<67}0250"
        lines.append(f"{f'{line:0<95}{metres * 10:03.0f}':0<142}")
    return "\n".join(lines) + "\n"


def pvgis_typical():
    stamps, years, speed, _ = typical(0)
    sky = sky_at(stamps + 0.1 * HOUR)
    time = years.astype(str) + stamps.strftime("%m%d:%H%M")
    return {"time(UTC)": time, "T2m": 25.0, "G(h)": sky.ghi, "Gd(h)": sky.dhi, "WS10m": speed}


PVGIS_SITE = f"Latitude (decimal degrees):\t{LATITUDE}\nLongitude (decimal degrees):\t{LONGITUDE}\n"
PVGIS_FOOTER = "\nT2m: 2-m air temperature (degree Celsius)\n\nPVGIS (c) European Union, 2001-2025"


def pvgis_tmy_csv():
    offset = "Irradiance Time Offset (h): 0.1\nmonth,year\n1,1996\n"
    return PVGIS_SITE + offset + csv(pvgis_typical()) + PVGIS_FOOTER


def pvgis_tmy_json():
    place = {"latitude": LATITUDE, "longitude": LONGITUDE, "irradiance_time_offset": 0.1}
    rows = pd.DataFrame(pvgis_typical()).to_dict("records")
    return json.dumps({"inputs": {"location": place}, "outputs": {"tmy_hourly": rows}})


def pvgis_hourly(utc=DAYS):
    instants = utc + HOUR / 6
    sky = sky_at(instants)
    columns = {"time": instants.strftime("%Y%m%d:%H%M"), "Gb(i)": sky.bhi, "Gd(i)": sky.dhi}
    columns |= {"Gr(i)": 0.0, "T2m": 25.0, "WS10m": wind(utc)}
    return f"{PVGIS_SITE}\nSlope: 0 deg. \nAzimuth: 0 deg. \n{csv(columns)}{PVGIS_FOOTER}"


def pvgis_hourly_reply(utc=DAYS):
    instants = utc + HOUR / 6
    rows = {"time": instants.strftime("%Y%m%d:%H%M"), "G(i)": sky_at(instants).ghi}
    rows = pd.DataFrame(rows | {"T2m": 25.0, "WS10m": wind(utc)}).to_dict("records")
    place = {"latitude": LATITUDE, "longitude": LONGITUDE}
    inputs = {"location": place, "mounting_system": {"fixed": {"slope": {"value": 0}}}}
    return {"inputs": inputs, "outputs": {"hourly": rows}}
