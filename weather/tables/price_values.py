"""Convert a table's column of prices to USD/MWh, from the unit that the file or the user gives."""

import re

import numpy as np
import pandas as pd

from weather.errors import Problems, WeatherError
from weather.parsing.numbers import parse_numbers
from weather.parsing.table import LONGEST_NAME, normalise_name
from weather.tables.clock_words import spaced
from weather.tables.money import (
    DOLLARS,
    TYPICAL_USD,
    PriceUnit,
    names_money,
    names_price,
    unit_of,
    unknown_unit,
)
from weather.tables.sheet import Sheet

MAX_PRICE_USD_PER_MWH = 100_000
"""Largest magnitude of an electricity price that is accepted, in USD/MWh."""

# A line that gives an amount, such as a fee or a cap, does not give the unit of the table.
_AN_AMOUNT = re.compile(
    r"(?i)(?<![\w./-])(?!(?:19|20)\d\d)\d[\d.,]* ?(?:[^\W\d]{1,5}|[$€£]) ?(?:/|per\b)|[$€£] ?\d"
)
_ABOUT_THE_UNIT = re.compile(r"(?:price_)?(?:currency|ccy|units?|uom|measure_unit)(?:_\w+)?")
_MISSING_CODES = (-9999, -99999)  # Unlike in weather data, -99 and -999 are real values.
_MISSING_WORDS = ("n/e", "n.e.", "n.a.", "b.d.")
_MONEY_IN_CELL = r"[^\d\s.,+\-\u2212\u2013()'=\"]+(?:\s*/\s*[A-Za-z]+)?"


def usd_per_mwh(sheet: Sheet, at: int) -> tuple[pd.Series, str]:
    """Return a column's prices in USD/MWh, with NaN for none, and the unit that they were read in.

    Raises:
        WeatherError: If a cell is not a number, the unit is unknown or unlikely, or the currency
            has no exchange rate.
    """
    cells, in_cells = _without_money(sheet.table.text(at))
    problems, factors, names = Problems(), {}, []
    with problems.gather():
        prices = parse_numbers(cells, (*_MISSING_CODES, *sheet.statements.missing))
    beside = pd.Series(in_cells, cells.index, dtype=object)
    for other in unit_columns(sheet):
        beside += " " + sheet.table.text(other).str[:LONGEST_NAME]
    stated = list(beside[cells != ""].unique())
    if len(filled := [text for text in stated if text.strip()]) == 1:
        stated, beside[:] = filled, filled[0]  # A row that names no unit has that of the others.
    elif len(filled) < len(stated) and filled:
        problems.add("some of its rows name no unit, and others differ. Give each row its unit.")
    for text in stated[:20]:
        with problems.gather():
            factors[text], name, states_energy = _factor(sheet, at, text.strip())
            names.append(name)
    if len(stated) > 20:
        problems.add("its rows name more than 20 units. Give all the prices in one unit.")
    problems.raise_any()
    if not names:
        return prices, "USD/MWh"

    prices *= beside.map(factors).astype(float)
    if 0 < prices.abs().quantile(0.9) < 1 and (grouped := _may_group_thousands(cells)).any():
        prices = prices.mask(grouped, 1000 * prices)
        sheet.notes.append(
            f"{cells[grouped].iloc[0]!r} was read as thousands, since as a decimal it is too low."
        )
    if (wild := prices.abs() > MAX_PRICE_USD_PER_MWH).any():
        raise WeatherError(
            f"line {cells.index[wild.argmax()]} has {prices.iloc[wild.argmax()]:g} USD/MWh, past "
            f"the limit of {MAX_PRICE_USD_PER_MWH:,}. Correct it, or set weather.units."
        )
    if not states_energy:
        _require_likely(sheet, prices, names[0].partition("/")[0])
    used = {name.partition("/")[0].split()[0] for name in names}
    for code in sorted(sheet.keys.exchange_rates.keys() - used - {"USD"}):
        remedy = f' If they are in {code}, set weather.units = {{price = "{code}/MWh"}}.'
        sheet.notes.append(
            f"weather.exchange_rates.{code} has no effect, as the prices were read in "
            f"{' and '.join(sorted(used))}.{remedy if used == {'USD'} else ''}"
        )
    return prices, ", ".join(dict.fromkeys(names))


def _may_group_thousands(cells: pd.Series) -> np.ndarray:
    """Return which cells are like "35,000", if no cell has a mark that is clearly decimal."""
    has_mark = cells.str.contains("[.,]").to_numpy(bool)
    return has_mark & cells[has_mark].str.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}").all()


def _factor(sheet: Sheet, at: int, beside: str) -> tuple[float, str, bool]:
    """Return the factor to USD/MWh, the unit's name, and whether the unit of energy is stated."""
    rates, given = sheet.keys.exchange_rates, sheet.keys.units.get("price")
    header = sheet.name(at)[:LONGEST_NAME] if sheet.has_header else ""
    own = [f"({given})"] if given else [header, f"({beside})" if beside else ""]
    units = [unit_of(text) for text in own]
    if given and names_money(header, alone=True) and unit_of(header) != units[0]:
        sheet.notes.append(f"weather.units says {given}, and is followed over {header!r}.")
    around, implied = _stated_around(sheet), unit_of(sheet.layout.currency)
    for text in own:
        # A cell that is there to give the unit must not be passed over as a remark.
        is_blank = text is not header and text and unit_of(text) == PriceUnit()
        if unknown := unknown_unit(text) or (is_blank and text.strip("()")):
            known = next((u.currencies[0] for u in (*units, around) if u.currencies), "USD")
            cause = f"the unit in {text.strip('()') if text is not header else text!r} is unknown"
            raise _ask_unit(
                sheet,
                f"{cause}: {unknown!r:.60} is not money for a MWh or kWh.",
                known,
                unit_of(text).share,
                unit_of(text).mwh,
            )

    named = [unit.currencies for unit in units if unit.currencies]
    if len(named) == 2 and not set(named[0]) & set(named[1]):
        cause = f"its header says {named[0][0]}, but its rows say {named[1][0]}."
        raise _ask_unit(sheet, cause, named[1][0])
    codes: tuple[str, ...] = ()
    for more in (*named, around.currencies, implied.currencies):
        codes = tuple(code for code in codes if code in more) or codes or more
    share = min(unit.share for unit in units)
    mwh = next((unit.mwh for unit in units if unit.mwh), None)
    if mwh is None and share == 1 and (around.mwh or around.share != 1):
        share, mwh = around.share, around.mwh
    code = _one_currency(sheet, PriceUnit(codes, share, mwh))
    if mwh is None and share != 1:
        raise _ask_unit(sheet, "its prices are in cents, but not for what.", code, share, 1e-3)
    states_all = bool(named or around.currencies) and mwh is not None
    mwh = mwh or implied.mwh

    name = _unit_name(code, share, mwh)
    if not states_all:
        why = f", as in {sheet.layout.name}'s files" if sheet.layout.currency else ""
        sheet.notes.append(
            f"It does not state the whole unit of its prices, so they were read as {name}{why}; "
            "weather.units sets another unit."
        )
    if code == "USD":
        return share / (mwh or 1), name, mwh is not None
    if code not in rates:
        cause = f"it gives prices in {code}."
        if code not in TYPICAL_USD:
            raise WeatherError(
                f"{cause} Set weather.exchange_rates = {{{code} = RATE}}, with the USD that one "
                f"{code} is worth in place of RATE."
            )
        remedy = (
            f"Give the USD that one {code} is worth, at the rate of your study. In 2024, roughly:"
        )
        raise sheet.refusal(cause, "exchange_rates", {code: TYPICAL_USD[code]}, remedy)
    sheet.notes.append(f"Its prices were converted at {rates[code]:g} USD for one {code}.")
    return rates[code] * share / (mwh or 1), name, mwh is not None


def _one_currency(sheet: Sheet, unit: PriceUnit) -> str:
    codes, rates = unit.currencies, sheet.keys.exchange_rates
    if not codes and unit.share != 1 and (others := [code for code in rates if code != "USD"]):
        cause = f"its prices are in cents, which could be those of USD or of {others[0]}."
        raise _ask_unit(sheet, cause, others[0], unit.share, unit.mwh or 1e-3)
    if codes == DOLLARS:
        # A rate is for this column only if no other column has a use for it.
        named = {unit_of(name[:LONGEST_NAME]).currencies for name in sheet.table.names[:50]}
        foreign = {code for code in rates if code != "USD" and (code,) not in named}
        code = min(foreign) if len(foreign) == 1 and foreign <= set(DOLLARS) else "USD"
        sheet.notes.append(
            f"It does not say which country's dollars or pesos it means, so they were read as "
            f"{code}; weather.units names another currency."
        )
        return code
    if not codes:
        return "USD"
    rated = [code for code in codes if code in rates]
    if len(codes) == 1 or len(rated) == 1:
        return (rated or codes)[0]
    cause = f"its prices could be in {' or '.join(codes)}."
    if rated or codes[0] not in TYPICAL_USD or "USD" in codes:
        raise _ask_unit(sheet, cause, (rated or codes)[0], unit.share, unit.mwh)
    remedy = "Give weather.exchange_rates for the one that is meant. In 2024, roughly:"
    raise sheet.refusal(cause, "exchange_rates", {codes[0]: TYPICAL_USD[codes[0]]}, remedy)


def _unit_name(code: str, share: float, mwh: float | None) -> str:
    energy = {1e-6: "Wh", 1e-3: "kWh", 1e3: "GWh"}.get(mwh or 1, "MWh")
    return f"{code}{' cents' if share != 1 else ''}/{energy}"


def _ask_unit(
    sheet: Sheet, cause: str, code: str, share: float = 1, mwh: float | None = None
) -> WeatherError:
    unit = {"price": _unit_name(code, share, mwh)}
    return sheet.refusal(cause, "units", unit, "Give the unit, as in")


def _require_likely(sheet: Sheet, prices: pd.Series, money: str) -> None:
    """Refuse prices that have no unit of energy, and are evidently not for a MWh."""
    if abs(prices.mean() - 1) < (0.1 if sheet.has_header else 0.5) and prices.quantile(0.05) >= 0:
        cause = "its values average about 1, like multipliers. Multiply them by the mean price."
        raise WeatherError(
            f'{cause} If they are prices, set weather.units = {{price = "USD/MWh"}}.'
        )
    if 0 < prices.abs().quantile(0.9) < 1:
        raise _ask_unit(sheet, "its prices look too low for USD/MWh.", money, mwh=1e-3)


def _stated_around(sheet: Sheet) -> PriceUnit:
    """Return the unit that the lines around the table give, preferring those about prices."""
    every = [line for line in sheet.statements.text.split("\n") if not _AN_AMOUNT.search(line)]
    lines = [line for line in every if names_money(line)] or [
        line
        for line in every
        if (unit_of(line, is_prose=True).currencies and len(line) < 40) or is_about_price(line)
    ]
    energy = [line for line in every if re.match(r"(?i)\W*unit", line)]
    return unit_of(" ; ".join([*lines, *energy])[:2000], is_prose=True)


def is_about_price(line: str) -> bool:
    return names_price(line) or bool(re.search("(?i)currency|lmps", line))


def unit_columns(sheet: Sheet) -> list[int]:
    """Return the columns whose cells give the currency or the unit of each row's price."""
    found = []
    for at in (at for at in sheet.positions if sheet.kind(at) == "text"):
        first = next((cell for cell in sheet.table.cells[at].iloc[:100] if cell), "")
        is_named = _ABOUT_THE_UNIT.fullmatch(normalise_name(spaced(sheet.name(at)[:LONGEST_NAME])))
        is_money = names_money(first) or (first in TYPICAL_USD and not sheet.layout.currency)
        is_a_unit = (is_named or is_money) and not re.search(r"\d", first)
        found += [at] if is_a_unit or (is_named and "currency" in is_named[0]) else []
    return found


def _without_money(cells: pd.Series) -> tuple[pd.Series, np.ndarray]:
    """Return the cells as bare numbers, and the currency or unit that each one held."""
    codes, distinct = pd.factorize(cells)
    numbers, money = list(distinct), [""] * len(distinct)
    for at, cell in enumerate(distinct):
        if cell.lower() in _MISSING_WORDS:
            numbers[at] = ""
        elif (sign := re.search(_MONEY_IN_CELL, cell[:100])) and names_money(sign[0], alone=True):
            number = cell.replace(sign[0], "").strip()
            # A spreadsheet's accounting format writes zero as a currency and a dash.
            numbers[at], money[at] = "0" if number == "-" else number, sign[0]
    bare = pd.Series(np.array(numbers, object)[codes], cells.index, dtype=object, name=cells.name)
    return bare, np.array(money, object)[codes]


def holds_money(sheet: Sheet, at: int) -> bool:
    """Return whether a column's cells are amounts with a currency, such as "12.5 EUR"."""
    numbers, money = _without_money(sheet.table.text(at).iloc[:50])
    return bool((numbers.str.contains(r"\d") & (money != "")).any())
