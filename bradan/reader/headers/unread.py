"""The columns that nothing reads. One that looks like fish must not be dropped in silence."""

import re
from collections.abc import Collection, Sequence
from functools import partial
from typing import Literal, NamedTuple, TypeAlias

from bradan.core.records.tables import COMPONENT, InputTable
from bradan.reader.cells.text import (
    Cell,
    header_key,
    is_blank,
    is_empty,
    is_figure,
    plain,
    shown,
    words,
)
from bradan.reader.cells.totals import is_average, is_summary, mentions_summary
from bradan.reader.cells.vocabulary import (
    FATES,
    KINDS_OF_FISH,
    OTHER_SPECIES,
    SALMON,
    SEA_AGES,
    word_set,
)
from bradan.reader.findings import setting
from bradan.reader.headers.layout import Layout, labels_of

Likeness: TypeAlias = Literal[
    "fish", "species", "sea age", "fate", "kind", "revision", "time", "table", "state"
]

SAMPLE = 60
"""How many of an unread column's different values are looked at."""

_COUNTING = KINDS_OF_FISH | word_set(
    "fish count counts counted catch catches caught qty quantity up down upstream downstream"
)
_YOUNG = ("smolt", "smolts", "parr", "fry")
_NUMBERS = word_set("n no nos nr num number numbers antall nombre cr candr large small")
_NOT_FISH = word_set(
    "id tag licence license permit phone ref code site serial weight wt length size kg lb lbs oz "
    "cm mm % pct percent proportion share rate ratio per effort days hours anglers rods date time "
    "year age depth temp temperature eggs area m2 sd se cv error"
)
_NOT_COUNTS = _NOT_FISH | word_set(
    "season week month day beat section zone region district channel row rank version egg flow "
    "discharge level height water rainfall"
)
_TROUT = word_set("st bt trout seatrout browntrout whitetrout finnock sewin")
_NOT_THE_RUN = word_set("kelt kelts smolt farmed escapee ranched")
_REVISED = word_set("revised revision corrected amended updated adjusted new final")
_DURATION = word_set("time min mins minutes secs seconds hours hrs duration effort running")
_TIMED = {"minutes": "in minutes", "operating": "the share of the time that the counter ran"}
_OUTAGE = re.compile(
    r"\b(closed|shut|broken?|faulty|offline|outage|incomplete|unreliable|out of (action|order))\b"
)
_EDITS = {
    "revision": "Keep one column, with the figures that hold.",
    "table": "Put it under the first.",
    "kind": "Remove the rows of kelts, farmed fish and the like.",
}
_WHAT = {
    "fish": "numbers of fish",
    "revision": "figures that replace those beside them",
    "time": "the time spent",
    "table": "the start of a second table",
}
_PROSE = word_set("angler name surname observer by")
_HEADERS: dict[Likeness, Collection[str]] = {
    "species": ("species", "sp", "spp", "espece", "art", "taxon", "fishspecies", "speciescode"),
    "sea age": (*map(header_key, COMPONENT.synonyms), "sw", "seawinters", "component", "sjøalder"),
    "fate": ("fate", "outcome", "disposition", "disposal", "killedorreleased", *FATES),
}
_VALUES: dict[Likeness, frozenset[str]] = {
    "sea age": SEA_AGES,
    "species": SALMON | OTHER_SPECIES,
    "fate": FATES,
}


class Unread(NamedTuple):
    """A column that a mapping did not read, with what it looks like and how to read it."""

    header: Cell
    likeness: Likeness | None = None
    remedy: str = ""
    is_guess: bool = False
    """Only its values or its position suggest the likeness, so it need not stop the load."""


def examine(table: InputTable, layout: Layout, position: int, sample: Sequence[Cell]) -> Unread:
    """What an unread column looks like, by its header and its first few different values."""
    header, values = layout.headers[position], [cell for cell in sample if not is_blank(cell)]
    is_of_fish = table.time or any(column.kind == "component" for column in table.columns)
    if not values or not is_of_fish:
        return Unread(header)
    if twins := [name for at, name in layout.read.items() if layout.headers[at] == header]:
        is_another_table = twins == [table.place]  # otherwise, the mapping has chosen by position
        remedy = "columns by position, in a second entry"
        return Unread(header, "table", remedy, True) if is_another_table else Unread(header)
    if kind := _kind(header, values):
        is_all_salmon = kind == "species" and len(sample) < SAMPLE and all(map(_is_salmon, values))
        if is_all_salmon or _column_for(kind, table) in layout.found:
            return Unread(header)
        return Unread(header, kind, _remedy(kind, header, table, values))
    if table.value and _REVISED.intersection(words(header)) and _are_whole(values):
        return Unread(header, "revision")
    if _is_fish(header, values, table, layout):
        return Unread(header, "fish", _remedy_for_fish(header, table, layout))
    return _guess(table, layout, position, values)


def _guess(table: InputTable, layout: Layout, position: int, values: list[Cell]) -> Unread:
    """What a column may be, though its header does not plainly say so."""
    header = layout.headers[position]
    guess = partial(Unread, header, is_guess=True)
    timed = [name for name in _TIMED if name in table.names and name not in layout.found]
    if timed and _DURATION.intersection(words(header)) and _are_amounts(values):
        return guess("time", f"columns.{timed[0]} = {shown(header)} if it is {_TIMED[timed[0]]}")
    if _may_be_fish(position, values, table, layout):
        return guess("fish", _remedy_for_fish(header, table, layout))
    if "species" not in layout.found and _TROUT & set(map(header_key, values)):
        return guess("species", _remedy("species", header, table, values))
    if others := [shown(cell) for cell in values if header_key(cell) in _NOT_THE_RUN]:
        return guess("kind", f"drop = {{ {shown(header)} = [{', '.join(others)}] }}")
    # Warnings are stored, and the rest of a remark may name someone.
    remarks = (found[0] for found in map(_OUTAGE.search, map(plain, values)) if found)
    if (table.is_annual or "operating" in table.names) and (remark := next(remarks, None)):
        return guess("state", _about_outage(header, remark, table))
    return Unread(header)


def _are_whole(values: list[Cell]) -> bool:
    return all(plain(cell).replace(",", "").isdecimal() for cell in values)


def _are_amounts(values: list[Cell]) -> bool:
    """Whether they are numbers, and not times of day."""
    return all(re.fullmatch(r"[\d.,]+%?", plain(cell)) for cell in values)


def refusal(alike: Sequence[Unread], *, is_fault: bool) -> str:
    """The message for a sheet's unread columns of one likeness."""
    first, headers = alike[0], [shown(unread.header) for unread in alike]
    tops = {shown(labels_of(unread.header)[:2][-1]) for unread in alike}
    ignore = f"ignore = [{', '.join(sorted(tops) if len(tops) < len(alike) else headers)}]"
    what = _WHAT.get(first.likeness or "", f"the {first.likeness} of the fish")
    named = f"{headers[0]} looks" if len(alike) == 1 else f"{', '.join(headers)} look"
    fix = f"{first.remedy}, or else {ignore}" if first.remedy else ignore
    edit = _EDITS.get(first.likeness or "", "Correct the header, or remove the column.")
    verb = "would not be" if is_fault else "is not" if len(alike) == 1 else "are not"
    return f"{named} like {what}, and {verb} read. {edit} {setting(fix)}"


def _kind(header: Cell, values: list[Cell]) -> Likeness | None:
    key, has_text = header_key(header), not all(map(is_figure, values))
    for kind, headers in _HEADERS.items():
        if (key in headers and (has_text or key not in FATES)) or kind.replace(" ", "") in key:
            return kind
    if not _PROSE.isdisjoint(words(header)):
        return None
    for kind, telling in _VALUES.items():
        alike = [cell for cell in values if len(words(cell)) < 4 and telling & set(words(cell))]
        if len(alike) * 2 >= len(values):
            return kind
    return None


def _is_salmon(cell: Cell) -> bool:
    return bool(words(cell)) and (SALMON | SEA_AGES).issuperset(words(cell))


def _is_fish(header: Cell, values: list[Cell], table: InputTable, layout: Layout) -> bool:
    parts = set(words(header))
    figures = [plain(cell) for cell in values if is_figure(cell)]
    if len(figures) * 2 < len(values) or parts & _NOT_FISH or is_average(header):
        return False
    if is_summary(header):
        # Beside only one figure, a total may hold fish that no other column has.
        kinds = {
            column.name: column.kind for column in table.columns if column.name not in table.key
        }
        return sum(kinds.get(name) == "integer" for name in layout.read.values()) == 1
    is_number = header_key(header) in _NUMBERS or words(header)[:2] in (
        ("no", "of"),
        ("number", "of"),
    )
    young = _YOUNG if "component" in table.names else ()  # which no count of adults holds
    return bool(parts & _COUNTING.difference(young)) or (is_number and not _is_row_number(values))


def _may_be_fish(position: int, values: list[Cell], table: InputTable, layout: Layout) -> bool:
    """Whole numbers beside a table's figures, under a header that does not explain them."""
    header = layout.headers[position]
    if not table.value or not _are_whole(values) or mentions_summary(header):
        return False
    if _NOT_COUNTS.intersection(words(header)) or position < min(layout.read, default=0):
        return False
    if layout.strips:
        return position > min(at for strip in layout.strips.values() for at in strip.values())
    return not is_empty(header) and not _is_row_number(values)


def _is_row_number(values: list[Cell]) -> bool:
    figures = [plain(cell) for cell in values if is_figure(cell)]
    return len(figures) > 2 and figures == [str(count + 1) for count in range(len(figures))]


def _about_outage(header: Cell, remark: Cell, table: InputTable) -> str:
    where = "the year in seasons" if table.is_annual else "the days in counter_downtime"
    return (
        f"{shown(header)} is not read, but says {shown(remark)}. If the figures beside that are "
        f"not to be trusted, mark {where}. {setting(f'ignore = [{shown(header)}]')}"
    )


def _absent_counts(table: InputTable, layout: Layout) -> list[str]:
    return [c.name for c in table.columns if c.kind == "integer" and c.name not in layout.found]


def _column_for(kind: Likeness, table: InputTable) -> str | None:
    for column in table.columns:
        is_fate = column.name == "released" and column.kind == "boolean"
        fits = {"species": column.name == "species", "sea age": column.kind == "component"}
        if fits.get(kind, is_fate):
            return column.name
    return None


def _remedy(kind: Likeness, header: Cell, table: InputTable, values: list[Cell]) -> str:
    if name := _column_for(kind, table):
        return f"columns.{name} = {shown(header)}"
    if kind != "species":
        return ""
    salmon = ", ".join([shown(cell) for cell in values if _is_salmon(cell)] or ["..."])
    return f"keep = {{ {shown(header)} = [{salmon}] }}"


def _remedy_for_fish(header: Cell, table: InputTable, layout: Layout) -> str:
    parts = set(words(header))
    if parts & OTHER_SPECIES or is_summary(header):
        return ""
    if "component" in layout.across:
        word = '"Salmon"' if "salmon" in parts else shown(header)
        return f'values.component = {{ {word} = "MSW" }} if they are multi-sea-winter fish'
    if parts & FATES and (fate := _column_for("fate", table)) and "fish" in table.names:
        is_released = str(bool(parts & {"released", "returned"})).lower()
        return (
            f"columns.fish = {shown(header)} and constants.{fate} = {is_released}, with a second "
            "entry like it for the column of the other fate"
        )
    absent = _absent_counts(table, layout)
    if len(absent) == 1 and not parts & SEA_AGES and not layout.strips:
        return f"columns.{absent[0]} = {shown(header)} if that is what it holds"
    return ""
