"""The input tables of surveys, and the ranges that their rows give."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Self

from bradan import COMPONENT, RIVER, YEAR, Column, Draws, InputTable, Row, Stream


class Range(NamedTuple):
    """A figure that is exact, uniform between two ends, or triangular if it has all three."""

    low: float
    likely: float | None
    high: float

    @classmethod
    def of(cls, row: Row, name: str) -> Self | None:
        """From the columns NAME_min, NAME and NAME_max, or None if they are blank."""
        low, likely, high = (getattr(row, column) for column in _ends(name))
        if likely is None and low is None:
            return None
        return cls(likely if low is None else low, likely, likely if high is None else high)

    @property
    def middle(self) -> float:
        """The likeliest value, or else the one halfway between the ends."""
        return (self.low + self.high) / 2 if self.likely is None else self.likely

    def draws(self, stream: Stream, unit: str = "") -> Draws:
        """Draws from the stream's next dimension."""
        if self.likely is None:
            return stream.uniform(self.low, self.high, unit)
        return stream.triangular(self.low, self.likely, self.high, unit)


WHOLE = Range(1, 1, 1)
"""What a blank share stands for. It gives the fewest fish that a count allows."""


def _ends(name: str) -> tuple[str, str, str]:
    return f"{name}_min", name, f"{name}_max"


def _range(name: str, doc: str, synonyms: Sequence[str], **limits: Any) -> list[Column]:
    """The three optional columns of a `Range`."""
    column = partial(Column, kind="number", required=False, positive=True, **limits)
    return [
        column(name=name, doc=doc, synonyms=synonyms),
        column(name=f"{name}_min", doc="The least that it could be."),
        column(name=f"{name}_max", doc="The most that it could be."),
    ]


def _whole_ranges(names: Sequence[str], rows: Sequence[Row]) -> Iterator[tuple[Row, str, str]]:
    for row in rows:
        for low, likely, high in map(_ends, names):
            blank = [name for name in (low, high) if getattr(row, name) is None]
            if len(blank) == 1 and getattr(row, likely) is None:
                yield row, blank[0], f"a range needs both its ends. Give {low} and {high}."


def _possible_marking(rows: Sequence[Row]) -> Iterator[tuple[Row, str, str]]:
    fixes = {
        "marked": "Count each marked fish once.",
        "examined": "Count the marked fish among those examined.",
    }
    for row in rows:
        if row.stage == "smolt" and row.component != "all":
            yield row, "component", f'smolts have no sea age. Leave out "{row.component}".'
        for name, fix in fixes.items():
            if row.recaptured > (most := getattr(row, name)):
                fault = f"{row.recaptured} fish were recaptured, but only {most} were {name}."
                yield row, "recaptured", f"{fault} {fix}"


_fish = partial(Column, kind="integer", minimum=0)
_optional = partial(Column, required=False)

_SURVEYED = _range(
    "share_surveyed",
    "The share of the river's spawning that is in the water surveyed. Blank means all of it.",
    ("surveyed", "coverage", "proportion surveyed"),
    maximum=1,
)
_HATCHERY = _optional(
    "hatchery_share",
    "number",
    "The share that is of hatchery fish, which are not part of the wild run.",
    default=0.0,
    minimum=0,
    maximum=1,
    synonyms=("proportion hatchery",),
)
_ABOUT = [
    _optional("site", "text", "Where it was done.", synonyms=("reach", "location", "station")),
    _optional("date", "date", "When it was done.", synonyms=("survey date",)),
    _optional("method", "text", "How it was done.", synonyms=("gear", "survey type")),
]

MARK_RECAPTURE = InputTable(
    "mark_recapture",
    "A season's mark-recapture totals, of adults or of smolts.",
    [
        RIVER,
        YEAR,
        Column(
            "stage",
            "text",
            "The fish that were marked.",
            choices={"adult": ("adults",), "smolt": ("smolts",)},
            synonyms=("life stage",),
        ),
        replace(COMPONENT, doc="The sea age of adults: `all`, `1SW` or `MSW`."),
        _fish("marked", doc="Fish marked and released.", synonyms=("tagged", "marks", "M")),
        _fish(
            "examined",
            doc="Fish looked at for marks afterwards, the marked ones included.",
            synonyms=("captured", "checked", "inspected", "C"),
        ),
        _fish(
            "recaptured",
            doc="Those of them that had a mark.",
            synonyms=("recaptures", "recaps", "recaught", "R"),
        ),
        _HATCHERY,
        *_ABOUT,
    ],
    key=("river", "year", "stage", "component"),
    check=_possible_marking,
    strict=True,
)

SPAWNER_COUNTS = InputTable(
    "spawner_counts",
    "A year's count of spawners by snorkel or on foot, made after the fishing.",
    [
        RIVER,
        YEAR,
        COMPONENT,
        _fish("count", doc="Spawners seen.", synonyms=("counted", "seen", "fish", "spawners")),
        *_range(
            "detection",
            "The share of the fish in that water that are seen. Blank means all of them.",
            ("detection rate", "observer efficiency", "efficiency"),
            maximum=1,
        ),
        *_SURVEYED,
        _HATCHERY,
        *_ABOUT,
    ],
    key=("river", "year", "component"),
    ordered=[_ends("detection"), _ends("share_surveyed")],
    value="count",
    check=partial(_whole_ranges, ("detection", "share_surveyed")),
    strict=True,
)

REDD_COUNTS = InputTable(
    "redd_counts",
    "A year's count of redds.",
    [
        RIVER,
        replace(YEAR, doc="The year of the run that made them, even if counted after New Year."),
        _fish("redds", doc="Redds counted.", synonyms=("redd count", "count", "nests")),
        *_range(
            "spawners_per_redd",
            "Spawners of both sexes for each redd. Blank means learn it from the counted years.",
            ("fish per redd", "adults per redd"),
            usual=(0.3, 10),
        ),
        *_SURVEYED,
        _HATCHERY,
        *_ABOUT,
    ],
    key=("river", "year"),
    ordered=[_ends("spawners_per_redd"), _ends("share_surveyed")],
    value="redds",
    check=partial(_whole_ranges, ("spawners_per_redd", "share_surveyed")),
    strict=True,
)

SMOLT_COUNTS = InputTable(
    "smolt_counts",
    "A river's whole smolt run, from a full trap or estimated elsewhere.",
    [
        RIVER,
        replace(YEAR, doc="The year in which they left.", synonyms=("smolt year", "season", "yr")),
        Column("smolts", "number", "Smolts.", minimum=0, synonyms=("count", "smolt run")),
        _optional("smolts_min", "number", "The least it could be.", minimum=0, synonyms=("low",)),
        _optional("smolts_max", "number", "The most it could be.", minimum=0, synonyms=("high",)),
        _HATCHERY,
        *_ABOUT,
    ],
    key=("river", "year"),
    ordered=[_ends("smolts")],
    value="smolts",
    strict=True,
)

TABLES = (MARK_RECAPTURE, SPAWNER_COUNTS, REDD_COUNTS, SMOLT_COUNTS)
