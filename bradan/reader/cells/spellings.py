"""The words that stand for a sea age, a yes or no, or one of a column's choices."""

from bradan.core.records.tables import Column
from bradan.reader.cells.text import header_key

_COMPONENTS = {
    "all": ("total", "both", "combined", "all ages", "1SW+MSW", "unsplit"),
    "1SW": ("1", "grilse", "one sea winter", "1 sea winter"),
    "MSW": (
        *("2", "3", "2SW", "3SW", "4SW", "multi sea winter", "two sea winter"),
        *("spring", "springer", "springers", "spring salmon", "spring fish"),
    ),
}
_BOOLEANS = {"true": ("yes", "y", "t", "1", "x"), "false": ("no", "n", "f", "0")}


def choices(column: Column) -> list[str]:
    """The only values that a column allows, if it has such a list."""
    return list(dict.fromkeys(spellings(column).values()))


def spellings(column: Column) -> dict[str, str]:
    """What each spelling stands for, by its `header_key`."""
    built_in = {"component": _COMPONENTS, "boolean": _BOOLEANS}.get(column.kind, {})
    if column.kind == "component" and not column.choices.keys() <= built_in.keys():
        built_in = {key: built_in[key] for key in built_in if key in ("all", *column.choices)}
    listed = [*built_in.items(), *column.choices.items()]
    return {header_key(word): choice for choice, others in listed for word in (choice, *others)}
