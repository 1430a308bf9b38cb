"""Currencies, and the units of electricity prices that a header, a cell or a title may name."""

import re
import unicodedata
from typing import NamedTuple

DOLLARS = ("USD", "AUD", "CAD", "NZD", "SGD", "HKD", "MXN", "CLP", "COP", "ARS", "TWD")
"""The currencies that "$" may stand for."""

# The codes of ISO 4217 that are also words, or names of units and markets, count only in capitals
# and beside a unit of energy or alone in brackets.
_WORDLIKE = "ALL AMD BAM BOB COP CUP DOP GEL LAK MAD MOP PEN RUB SOS TOP TRY SAR RSD SDG MUR"
_CODES = (
    "AED AFN AOA ARS AUD AZN BDT BGN BHD BIF BND BRL BWP BYN CAD CDF CHF CLP CNY CRC CZK DJF DKK "
    "DZD EGP ETB EUR FJD GBP GHS GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD "
    "JOD JPY KES KGS KHR KRW KWD KZT LBP LKR LRD LSL LYD MDL MGA MKD MMK MNT MRU MWK MXN MYR MZN "
    "NAD NGN NIO NOK NPR NZD OMR PAB PGK PHP PKR PLN PYG QAR RON RWF SEK SGD SRD SYP SZL THB TJS "
    "TMT TND TTD TWD TZS UAH UGX USD UYU UZS VES VND XAF XOF XPF YER ZAR ZMW"
)
_CROWNS = ("DKK", "NOK", "SEK", "ISK")
_WORDS: dict[str, tuple[str, ...]] = {code.lower(): (code,) for code in _CODES.split()} | {
    word: codes
    for words, codes in {
        "$ dollar dollars": DOLLARS,
        "us$ $us": ("USD",),
        "a$ au$": ("AUD",),
        "c$ ca$": ("CAD",),
        "nz$": ("NZD",),
        "s$": ("SGD",),
        "r$": ("BRL",),
        "€ euro euros": ("EUR",),
        "£ pound pounds": ("GBP",),
        "¥ 円": ("JPY", "CNY"),
        "yen": ("JPY",),
        "yuan rmb 元": ("CNY",),
        "₹ rs rupee rupees": ("INR", "PKR", "LKR", "NPR"),
        "₩ won 원": ("KRW",),
        "zł zl zloty złoty": ("PLN",),
        "kč kc": ("CZK",),
        "ft forint": ("HUF",),
        "kr krone kroner krona kronor": _CROWNS,
        "lei": ("RON",),
        "₺ tl": ("TRY",),
        "₽ \u0440\u0443\u0431": ("RUB",),
        "₴ грн": ("UAH",),
    }.items()
    for word in words.split()
}
_HUNDREDTHS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(["c", "ct", "cts", "cent", "cents", "¢", "snt"], ()),
    **dict.fromkeys(["eurocent", "eurocents", "eurct"], ("EUR",)),
    "usc": ("USD",),
    **dict.fromkeys(["p", "pence"], ("GBP",)),
    **dict.fromkeys(["øre", "öre", "ore"], _CROWNS),
    **{"gr": ("PLN",), "rp": ("CHF",), "paise": ("INR",)},
}
_COUNTRIES = {r"u\.?s\.?": "USD", "australian": "AUD", "canadian": "CAD", "nz|new zealand": "NZD"}
_SCALES = {"k", "m", "thousand", "thousands", "million", "millions", "mio", "tsd", "mills"}
_NOT_UNITS = {
    *("da", "rt", "dam", "rtm", "id", "spot", "hub", "zone", "node", "avg", "mean", "net", "real"),
    *("lmp", "spp", "rrp", "total", "buy", "sell", "base", "final", "grid", "price", "gross"),
}
_MWH = {"wh": 1e-6, "kwh": 1e-3, "mwh": 1.0, "gwh": 1e3}
_PRICE = re.compile(
    r"(?<![a-z])(?:lb?mp|spp|rrp|mcp|smp|hoep|rce|tariffs?|prix|precio|prezzo|preco|cena|hinta"
    r"|(?:el)?spot)(?![a-z])|price|preis|(?<![a-z])(?:el|spot)?(?:pris|prijs)(?![a-z])"
)
_ENERGY = re.compile(
    r"(?:(?<![a-z])|(?<=eur|usd|gbp|per))(?:([kmg]?) ?-?wh(?:rs?|el?)?|(kilo|mega)watt.?hours?)"
    r"(?![a-z])",
    re.IGNORECASE,
)
_TOKEN = re.compile(r"(?i:(?<![a-z])(?:us|au?|ca?|nz|[rs])\$|\$us)|[$€£¥₹₩₺₽₴¢]|[^\W\d_]+")

TYPICAL_USD = {
    **{"EUR": 1.1, "GBP": 1.3, "CHF": 1.1, "AUD": 0.66, "CAD": 0.73, "NZD": 0.61, "SGD": 0.75},
    **{"DKK": 0.145, "NOK": 0.093, "SEK": 0.095, "ISK": 0.0072, "PLN": 0.25, "CZK": 0.043},
    **{"HUF": 0.0027, "RON": 0.22, "BGN": 0.55, "TRY": 0.03, "JPY": 0.0066, "KRW": 0.00073},
    **{"CNY": 0.14, "INR": 0.012, "BRL": 0.19, "MXN": 0.055, "CLP": 0.0011, "ZAR": 0.055},
}
"""Rough dollar values of 2024. They are only suggested in a refusal, and never applied unasked."""


class PriceUnit(NamedTuple):
    """What a text states about the unit of a price."""

    currencies: tuple[str, ...] = ()
    """The ISO codes of the currencies that may be meant. Empty if the text names none."""
    share: float = 1.0
    """The share of one unit of the currency: 0.01 for cents."""
    mwh: float | None = None
    """The energy that the price is for, in MWh. None if the text names none."""


def unit_of(text: str, *, is_prose: bool = False) -> PriceUnit:
    """Return the currency, any hundredth of it, and the unit of energy that `text` names.

    In prose, a word with one capital is taken for a name, such as "Ron", and not for a currency.
    """
    text = _spaced(text)
    energy = _ENERGY.search(text)
    before = _TOKEN.findall(text[: energy.start()])[-3:] if energy else []
    before = [token for token in before if token.lower() not in ("per", "pro")][-2:]
    close = {*before, *re.findall(r"[(\[]\s*([^\W\d_]+)\s*[)\]]", text), text.strip()}
    after_price = re.findall(r"(?i)price (\w{3})$", text)
    found: list[tuple[str, ...]] = []
    share = 1.0
    for token in _TOKEN.findall(text):
        word = token.lower()
        # A word of one or two letters is money only beside the energy, or alone in brackets.
        counts = token in close or len(word) > 2 or not word.isascii() or "$" in word
        if word in _HUNDREDTHS and counts and (len(word) > 1 or token in before or word == "¢"):
            share = 0.01
            found.append(_HUNDREDTHS[word])
        elif word in _WORDS and counts and (token in close or not (is_prose and token.istitle())):
            found.append(_WORDS[word])
        elif token.upper() in _WORDLIKE.split() and (token in close or token in after_price):
            found += [(token.upper(),)] if token.isupper() or word not in ("all", "top") else []
    found = [codes for codes in found if codes]
    # "$" beside "AUD" is the Australian dollar. Two that cannot agree are both returned.
    shared = [code for code in found[0] if all(code in codes for codes in found)] if found else []
    currencies = tuple(shared or dict.fromkeys(codes[0] for codes in found))
    size = (energy[1] or (energy[2] or "")[:1]).lower() + "wh" if energy else None
    return PriceUnit(currencies, share, _MWH[size] if size else None)


def names_price(name: str) -> bool:
    """Return whether a header names a price."""
    name = name[:200]
    return bool(_PRICE.search(_spaced(name).lower())) or names_money(name)


def names_money(text: str, *, alone: bool = False) -> bool:
    """Return whether `text` names money for a unit of energy or, with `alone`, any money."""
    unit = unit_of(text[:200])
    has_money = bool(unit.currencies) or unit.share != 1
    return has_money and (alone or unit.mwh is not None)


def without_money(text: str) -> str:
    """Return the words of a header apart from its currency and its unit of energy."""
    words = _TOKEN.findall(_ENERGY.sub("", _spaced(text)).lower())
    return " ".join(word for word in words if word not in _WORDS | _HUNDREDTHS)


def unknown_unit(text: str) -> str | None:
    """Return the part of a header that has the form of a price's unit, but is not a known one."""
    text = _spaced(text)
    parts = re.findall(r"[(\[]([^)\]]*)", text)
    for part in [*parts, re.sub(r"[(\[][^)\]]*[)\]]?", " ", text)]:
        words = [token.lower() for token in _TOKEN.findall(part)]
        unit = unit_of(f"({part})")
        has_money = bool(unit.currencies) or unit.share != 1
        ratio = re.search(r"(\S*?)\s*(?:/|\bper\b)\s*(\S+)", part, re.IGNORECASE)
        if has_money and (_SCALES & set(words) or re.search(r"\b(?:10+|000)\b", part)):
            return part.strip()
        if ratio and has_money and unit.mwh is None:
            return part.strip()
        if ratio and not has_money and re.match(r"(?i)[kmg]?w|[gm]j|mmbtu|therm", ratio[2]):
            is_plain = re.fullmatch(r"(?i)|prices?|currency|\W+", ratio[1])
            if unit.mwh is None or not is_plain:
                return part.strip()
        is_one_word = part in parts and re.fullmatch(r"\s*(?:[^\W\d_]{1,5}\.?|[^\w\s-])\s*", part)
        if is_one_word and not has_money and unit.mwh is None and not set(words) & _NOT_UNITS:
            return part.strip()
    return None


def _spaced(text: str) -> str:
    """Separate the words of a header, so that "SpotPriceEUR" and "eur_per_mwh" have three each."""
    text = unicodedata.normalize("NFKC", text).replace("_", " ")
    for country, code in _COUNTRIES.items():
        text = re.sub(rf"(?i)\b(?:{country}) ?(?:\$|dollars?\b)", f"{code} ", text)
    text = re.sub(r"(?i)\b(c|cts?|cents?)p?(?=[km]wh)", r"\1/", text)
    text = re.sub(
        r"(?<=[a-z])(?=kWh)|(?<=[a-z]{2})(?=[A-Z])(?!Wh)|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})", " ", text
    )
    text = re.sub(r"(?i)(?<=\b[kc])(?=usd|eur|gbp)|(?:(?<=cent)|(?<=cents))(?=per)", " ", text)
    text = re.sub(r"(?i)\bper ?cent\b", "%", text)
    return re.sub(r"(?i)(?<=price)(?=[a-z]{3}\b)|(?<=eur|usd|gbp)(?=per|[km]wh)", " ", text)
