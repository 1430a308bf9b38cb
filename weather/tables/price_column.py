"""Choose a table's column of prices."""

import re

from weather.errors import WeatherError
from weather.parsing.table import LONGEST_NAME
from weather.tables.clock_words import spaced
from weather.tables.money import (
    names_money,
    names_price,
    unit_of,
    without_money,
)
from weather.tables.price_values import holds_money, is_about_price, unit_columns
from weather.tables.sheet import Sheet, listed

_COMPONENT = re.compile(r"congestion|loss|component|system.?energy|marginal.?cost|raise|lower|adju")
_OTHER_THAN_POWER = re.compile(
    r"(?<![a-z])(?:gas|h2|hydrogen|co2|carbon|eua|coal|oil|ammonia|nh3|fuel|reserve|spin|shadow)"
    r"(?![a-z])|price.?(?:area|zone|type|node|id|code|status)$"
)
_SURELY_A_PRICE = re.compile(r"(?<![a-z])(?:lb?mp|spp|rrp|tariff|prix|precio)(?![a-z])|price|preis")


def price_column(sheet: Sheet, times: frozenset[int]) -> int:
    """Return the position of the column of prices.

    Raises:
        WeatherError: If no column is known to hold prices, or several could be meant.
    """
    if "price" in sheet.named:
        return sheet.named["price"]
    if sheet.hours_at is not None:  # The columns beside those of the hours summarise the day.
        return sheet.hours_at
    free = [at for at in sheet.positions if at not in times]
    numeric = [at for at in free if sheet.kind(at) == "number"]
    implied = [at for at in numeric if sheet.layout.header(sheet.name(at)) == "price"]
    named = [at for at in free if names_price(sheet.name(at))]
    named = [at for at in named if sheet.layout.header(sheet.name(at)) != ""]
    named = [at for at in named if not _is_other_than_power(sheet.name(at))]
    found = implied or [at for at in named if at in numeric]
    found = found or [at for at in named if not sheet.kind(at) or holds_money(sheet, at)]
    found = [at for at in found if not _COMPONENT.search(sheet.name(at).lower())] or found
    found = _in_one_currency(sheet, _without_vague_names(sheet, found))
    if len(found) > 1:  # Two columns may give the same prices, as for buying and for selling.
        cells = sheet.table.cells
        found = found[:1] if all(cells[at].equals(cells[found[0]]) for at in found) else found
    if len(found) == 1:
        return found[0]
    if found:
        names = [sheet.name(at) for at in found]
        both = " and ".join(map(repr, names)) if len(names) == 2 else listed(names)
        cause = f"{both} could each be the price."
        # A daily mean or index may stand beside the price, and has far fewer distinct values.
        counts = {at: sheet.table.cells[at].iloc[:5000].nunique() for at in found}
        first = next(at for at in found if counts[at] >= max(counts.values()) / 4)
        raise sheet.refusal(cause, "columns", {"price": sheet.label(first)}, "Choose one, as in")

    numeric = sheet.likely_values(numeric)
    numeric.sort(key=lambda at: _is_other_than_power(sheet.name(at)))
    is_stated = not sheet.has_header or any(map(is_about_price, sheet.statements.text.split("\n")))
    is_stated = is_stated or bool(sheet.layout.currency or unit_columns(sheet))
    if len(numeric) == 1 and is_stated:
        return numeric[0]
    cause = (
        "it is not a table of prices as it stands, with a 'time' and a 'price' column. "
        + sheet.columns_found()
    )
    if not (choices := numeric or named):
        raise WeatherError(f"{cause} Give it a column of numbers named 'price'.")
    raise sheet.refusal(cause, "columns", {"price": sheet.label(choices[0])}, "Name it, as in")


def _is_other_than_power(name: str) -> bool:
    return bool(_OTHER_THAN_POWER.search(spaced(name).lower()))


def _in_one_currency(sheet: Sheet, found: list[int]) -> list[int]:
    """Of columns in several currencies, keep those in USD or else in a currency with a rate."""
    codes = {at: unit_of(sheet.name(at)[:LONGEST_NAME]).currencies for at in found}
    series = {without_money(sheet.name(at)[:LONGEST_NAME]) for at in found}
    if not all(codes.values()) or len(series) > 1:
        return found
    for wanted in (sheet.keys.exchange_rates.keys(), {"USD"}, {"EUR"}):
        for code in wanted:
            if kept := [at for at in found if code in codes[at]]:
                return kept
    return found


def _without_vague_names(sheet: Sheet, found: list[int]) -> list[int]:
    """Return only the column 'price', if no other name is sure to mean a price."""
    names = {at: sheet.name(at).lower() for at in found}
    sure = [at for at, name in names.items() if _SURELY_A_PRICE.search(name) or names_money(name)]
    return sure if [names[at] for at in sure] == ["price"] else found
