"""The units that a column's values may be written in."""

from bradan.core.records.tables import Column
from bradan.reader.cells import header_key

PERCENT = 0.01
POUND = 0.45359237
OUNCE = POUND / 16

_FAMILIES: tuple[dict[str, float], ...] = (
    dict.fromkeys(["kg", "kgs", "kilograms"], 1.0)
    | dict.fromkeys(["lb", "lbs", "pounds"], POUND)
    | dict.fromkeys(["t", "tonnes"], 1000.0)
    | dict.fromkeys(["g", "grams"], 0.001)
    | dict.fromkeys(["oz", "ozs", "ounces"], OUNCE),
    {"m2": 1.0, "sqm": 1.0, "100m2": 100.0, "ha": 1e4, "hectares": 1e4, "km2": 1e6},
    {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0},
)
_AS_IS = dict.fromkeys(["n", "no", "nos", "number", "numbers", "fish", "deg", "degrees"], 1.0)
_SHARES = {"proportion": 1.0} | dict.fromkeys(["%", "pct", "percent"], PERCENT)
MULTIPLES = {"thousand": 1e3, "thousands": 1e3, "000s": 1e3, "million": 1e6, "millions": 1e6}


def of(column: Column) -> dict[str, float]:
    """Each unit that suits a column, with the factor that converts from it."""
    if column.kind not in ("integer", "number"):
        return {}
    own = header_key(column.unit or "")
    for family in _FAMILIES:
        if own in family:
            return {unit: size / family[own] for unit, size in family.items()}
    if column.maximum == 1:
        return _SHARES
    return _AS_IS | MULTIPLES | ({own: 1.0} if own else {})


def factor(unit: str, column: Column) -> float | None:
    """What converts from a unit to the column's own, or None if it does not suit."""
    return of(column).get(header_key(unit))


def has_rivals(column: Column) -> bool:
    """Whether a bare number could be in another unit, as a weight could be in kg or lb."""
    return any(header_key(column.unit or "") in family for family in _FAMILIES)
