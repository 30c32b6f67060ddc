"""Units as people write them, and their size in each field's own."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache

_MILE = Fraction("1.609344")
_HOUR = "h|hr|hrs|hour|hours"
_SHARE: dict[str, Fraction | int] = {"share|fraction|0-1": 1, "%|percent|pct": Fraction(1, 100)}
_SIZES: dict[str, dict[str, Fraction | int]] = {
    "km": {
        "km|kms|kilometre|kilometres|kilometer|kilometers": 1,
        "m|metre|metres|meter|meters": Fraction(1, 1000),
        "mi|mile|miles": _MILE,
        "ft|feet": _MILE / 5280,
    },
    "h": {
        f"{_HOUR}|h:mm|hh:mm|h:mm:ss|hh:mm:ss": 1,
        "min|mins|minute|minutes|m": Fraction(1, 60),
        "s|sec|secs|second|seconds": Fraction(1, 3600),
        "d|day|days": 24,
    },
    "kW": {"kw": 1, "mw": 1000, "w": Fraction(1, 1000)},
    "kWh": {"kwh": 1, "mwh": 1000, "gwh": 10**6, "wh": Fraction(1, 1000), "mj": Fraction(5, 18)},
    "kWh/km": {
        "kwh/km": 1,
        "mwh/km": 1000,
        "wh/km": Fraction(1, 1000),
        "kwh/100km": Fraction(1, 100),
        "kwh/mi|kwh/mile": 1 / _MILE,
    },
    "km/h": {"km/h|km/hr|km/hour|kmh|kph|kmph": 1, "mph|mi/h": _MILE, "m/s": Fraction(18, 5)},
    "share": _SHARE,
    "share/h": {
        **_SHARE,
        "share/h|1/h|/h|/hour": 1,
        "%/h|%/hr|%/hour": Fraction(1, 100),
    },
    "°": {"°|deg|degree|degrees|°n|°e": 1, "°s|°w": -1},
    "batteries": {"battery|batteries|container|containers": 1},
    "million": {
        "m|mn|mm|mil|mill|mio|million|millions": 1,
        "k|000|000s|thousand|thousands": Fraction(1, 1000),
        "b|bn|billion|billions": 1000,
    },
    "": {"count|no|number|qty|pcs|units|#|x|battery|batteries": 1},
}
_FACTORS = {
    unit: {name: Fraction(size) for names, size in sizes.items() for name in names.split("|")}
    for unit, sizes in _SIZES.items()
}
_CURRENCY = re.compile(
    r"(?:us|au?|ca?|nz)?\$|dollars?|euros?|[€£¥₹]"
    r"|usd|aud|cad|nzd|eur|gbp|chf|cny|rmb|jpy|inr|zar|brl|sek|nok|dkk|pln"
)
# The size of a currency that is named without "million" or the like.
PLAIN_MONEY = Fraction(1, 10**6)


@lru_cache(maxsize=4096)
def factor(written: str, unit: str) -> Fraction | None:
    """How many of a field's ``unit`` one ``written`` unit is, or None if it does not suit."""
    key = _key(written)
    if unit == "million" and _CURRENCY.search(key):
        key = _CURRENCY.sub("", key).removesuffix("of")
        if not key:
            return PLAIN_MONEY
    return _FACTORS[unit].get(key)


def is_unit(written: str) -> bool:
    return any(factor(written, unit) for unit in _FACTORS)


def currency(written: str) -> str:
    """The currency that a unit names, with every dollar as ``$``."""
    found = _CURRENCY.search(_key(written))
    name = found[0].upper() if found else ""
    if "$" in name or name.startswith(("DOLLAR", "USD", "AUD", "CAD", "NZD")):
        return "$"
    return {"EUR": "€", "GBP": "£"}.get(name[:3], name)


def choices(unit: str) -> str:
    """The units that suit a field, for a message."""
    if unit == "million":
        return "$M, $k or $"
    return ", ".join(names.partition("|")[0] for names in _SIZES[unit]) if unit else "no unit"


def scaled(number: float, size: Fraction) -> float:
    """The product without binary rounding, so that 15% is exactly 0.15."""
    return number if size == 1 else float(Fraction(repr(number)) * size)


def _key(written: str) -> str:
    text = unicodedata.normalize("NFKC", written).casefold().replace("_", " ").strip()
    text = re.sub(r"\bper\b", "/", text.removeprefix("in "))
    return re.sub(r"[\s.'’()\[\]]", "", text)
