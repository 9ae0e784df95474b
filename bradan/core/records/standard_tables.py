"""The input tables that any river procedure may use."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from bradan.core.records.committee import ALLOCATIONS, DECISIONS
from bradan.core.records.questions import QUESTIONS
from bradan.core.records.tables import COMPONENT, RIVER, YEAR, Column, InputTable, Row

_table = partial(InputTable, strict=True)
_optional = partial(Column, required=False)
_FROM_YEAR = _optional("from_year", "year", "The first advice year that the row applies to.")
_ANNUAL = ("river", "year", "component")
_STANDING = ("river", "component", "from_year")
_UNITS = {
    "fish": ("spawners", "salmon", "adults", "number", "numbers"),
    "eggs": ("egg", "ova"),
    "kg": ("kgs", "kilograms"),
}
_ERROR = (
    _optional(
        "low",
        "number",
        "The least it could be or, with `level`, the lower end of its interval.",
        minimum=0,
        synonyms=("min",),
    ),
    _optional(
        "high",
        "number",
        "The most it could be or, with `level`, the upper end of its interval.",
        minimum=0,
        synonyms=("max",),
    ),
    _optional(
        "level",
        "number",
        "The chance that the truth lies between `low` and `high`, such as 0.9.",
        minimum=0.5,
        maximum=1,
        synonyms=("confidence level", "interval level"),
    ),
    _optional(
        "cv",
        "number",
        "Its coefficient of variation, such as 0.2, in place of `low` and `high`.",
        minimum=0,
        maximum=1,
        synonyms=("coefficient of variation",),
    ),
)


def _check_errors(rows: Sequence[Row]) -> Iterator[tuple[Row, str, str]]:
    for row in rows:
        if row.cv is not None and (row.low, row.high) != (None, None):
            yield row, "cv", f"{row.cv:g} gives the error, and so do low and high. Keep one."
        elif row.level is not None and (row.low is None) != (row.high is None):
            lacking = "low" if row.low is None else "high"
            yield row, lacking, "it is blank, but an interval has two ends. Fill it in."


def _check_spawners(rows: Sequence[Row]) -> Iterator[tuple[Row, str, str]]:
    yield from _check_errors(rows)
    for row in rows:
        name = "eggs" if row.spawners is None else "spawners"
        if (figure := getattr(row, name)) is None:
            continue
        if figure < (row.low or 0) or (row.high is not None and figure > row.high):
            yield row, name, f"{figure:,g} is not between low and high. Correct one of them."
        elif row.eggs and row.spawners is not None and not _could_lay(row.spawners, row.eggs):
            yield (
                row,
                "eggs",
                f"{row.spawners:,g} spawners cannot have laid {row.eggs:,g} eggs. Correct the "
                'figure, or give its unit in a mapping, such as units.eggs = "millions".',
            )


def _could_lay(spawners: float, eggs: float) -> bool:
    """Whether there is at least one egg for each spawner, and no more than any salmon holds."""
    return spawners <= eggs <= 30_000 * spawners


RIVERS = _table(
    "rivers",
    "The rivers to assess.",
    [
        Column("river", "text", "The river's name.", synonyms=(*RIVER.synonyms, "name")),
        _optional(
            "district",
            "text",
            "The district that reports group it under.",
            synonyms=("fishery district",),
        ),
        _optional(
            "latitude", "number", "Degrees north.", minimum=-90, maximum=90, synonyms=("lat",)
        ),
        _optional(
            "longitude",
            "number",
            "Degrees east.",
            minimum=-180,
            maximum=180,
            synonyms=("lon", "long"),
        ),
        _optional("wetted_area_m2", "number", "Accessible wetted area.", positive=True, unit="m2"),
        _optional(
            "impounded",
            "boolean",
            "It lies above a dam.",
            default=False,
            synonyms=("dammed", "above dam"),
        ),
        _optional("sac", "boolean", "It is listed under the Habitats Directive.", default=False),
        _optional("estuary", "text", "The estuary that it shares with other rivers."),
        _optional("rods_above_counter", "boolean", "Rods fish above the counter.", default=False),
        _optional(
            "aliases",
            "text",
            "Other names for it, separated by `;` or `|`.",
            synonyms=("alias", "other names"),
        ),
        _optional(
            "river_id",
            "text",
            "An identifier that stays when the name changes.",
            synonyms=("river code", "river number"),
        ),
        _optional(
            "former_names",
            "text",
            "The names that it had in earlier seasons, separated by `;` or `|`.",
            synonyms=("former name", "old name", "previous name"),
        ),
        _optional(
            "parent",
            "text",
            "The river whose figures include this one's, by name or id.",
            synonyms=("parent river", "tributary of"),
            references="rivers",
        ),
    ],
    key=("river",),
)

CONSERVATION_LIMITS = _table(
    "conservation_limits",
    "Conservation limits set elsewhere.",
    [
        RIVER,
        COMPONENT,
        Column(
            "cl", "number", "The limit.", positive=True, synonyms=("conservation limit", "limit")
        ),
        _optional("cl_low", "number", "The minimum of its triangle.", positive=True),
        _optional("cl_high", "number", "The maximum of its triangle.", positive=True),
        _FROM_YEAR,
        _optional(
            "unit",
            "text",
            "What the limit counts. A header such as `CL (eggs)` says it too.",
            default="fish",
            choices=_UNITS,
            synonyms=("units",),
        ),
        _optional(
            "eggs_per_fish",
            "number",
            "Eggs for each spawner of either sex, to turn a limit in eggs into fish.",
            positive=True,
            usual=(300, 15_000),
            synonyms=("eggs per spawner",),
        ),
        _optional(
            "kg_per_fish",
            "number",
            "Kilograms for each spawner of either sex, to turn a limit in kg into fish.",
            positive=True,
            usual=(0.2, 15),
            synonyms=("kg per spawner", "mean weight kg"),
        ),
    ],
    key=_STANDING,
    ordered=[("cl_low", "cl", "cl_high")],
    value="cl",
)

ROD_CATCH = _table(
    "rod_catch",
    "Annual rod catch.",
    [
        RIVER,
        YEAR,
        COMPONENT,
        Column(
            "killed",
            "integer",
            "Fish kept.",
            fractional=True,
            minimum=0,
            synonyms=(
                "retained",
                "harvested",
                "harvest",
                "kept",
                "rod kill",
                "conservés",
                "avlivet",
            ),
        ),
        _optional(
            "released",
            "integer",
            "Fish put back.",
            fractional=True,
            minimum=0,
            default=0,
            synonyms=(
                *("returned", "catch and release", "C&R", "put back", "rel"),
                *("remis à l'eau", "gjenutsatt"),
            ),
        ),
    ],
    key=_ANNUAL,
    value="killed",
)

EXPLOITATION_RATES = _table(
    "exploitation_rates",
    "The share of the run that rods catch, as a triangle.",
    [
        RIVER,
        COMPONENT,
        Column(
            "min", "number", "The lowest rate.", minimum=0, maximum=1, synonyms=("minimum", "low")
        ),
        Column(
            "likely",
            "number",
            "The most likely rate.",
            positive=True,
            minimum=0.0001,
            maximum=1,
            usual=(0.025, 0.9),
            synonyms=("most likely", "mode"),
        ),
        Column(
            "max",
            "number",
            "The highest rate.",
            positive=True,
            maximum=1,
            synonyms=("maximum", "high"),
        ),
        _FROM_YEAR,
        _optional("year", "year", "The one year of catch that the row applies to."),
    ],
    key=(*_STANDING, "year"),
    ordered=[("min", "likely", "max")],
)

NET_CATCH = _table(
    "net_catch",
    "Annual catch of a river's fish in nets and other commercial gear.",
    [
        replace(
            RIVER,
            doc="The river, or an estuary in `rivers`, whose catch is shared among its rivers.",
            or_estuary=True,
        ),
        YEAR,
        COMPONENT,
        Column(
            "gear",
            "text",
            "The gear, such as `draft`, `drift` or `snap`.",
            synonyms=("engine", "method"),
        ),
        Column(
            "fish",
            "integer",
            "Fish taken.",
            fractional=True,
            minimum=0,
            synonyms=("catch", "net catch", "number", "killed"),
        ),
    ],
    key=(*_ANNUAL, "gear"),
    value="fish",
)

COUNTS = _table(
    "counts",
    "Annual totals from counters and traps.",
    [
        RIVER,
        YEAR,
        COMPONENT,
        Column(
            "count",
            "integer",
            "Fish counted upstream.",
            fractional=True,
            minimum=0,
            synonyms=("counts", "counted", "upstream", "upstream count"),
        ),
        _optional("low", "number", "The least that the count could be.", minimum=0),
        _optional("high", "number", "The most that it could be.", minimum=0),
        _optional("p25", "number", "Its lower quartile, if its error is skewed.", minimum=0),
        _optional("p50", "number", "Its median, if its error is skewed.", minimum=0),
        _optional("p75", "number", "Its upper quartile, if its error is skewed.", minimum=0),
    ],
    key=_ANNUAL,
    ordered=[("low", "count", "high"), ("low", "p25", "p50", "p75", "high")],
    value="count",
)

RETURNS = _table(
    "returns",
    "Returns estimated elsewhere, before any home fishery. Give their error as a range, an "
    "interval with its level, or a CV.",
    [
        RIVER,
        YEAR,
        COMPONENT,
        Column(
            "returns",
            "number",
            "The most likely number of fish.",
            minimum=0,
            synonyms=("return", "estimate"),
        ),
        *_ERROR,
    ],
    key=_ANNUAL,
    ordered=[("low", "returns", "high")],
    value="returns",
    check=_check_errors,
)

SPAWNERS = _table(
    "spawners",
    "Spawners, or the eggs that they laid, estimated elsewhere. The error is given as for "
    "`returns`. In a row with both it is that of the spawners, and the eggs err in proportion.",
    [
        RIVER,
        YEAR,
        COMPONENT,
        _optional(
            "spawners",
            "number",
            "The fish that spawned, of both sexes.",
            minimum=0,
            synonyms=("escapement", "spawning escapement"),
        ),
        _optional(
            "eggs",
            "number",
            "The eggs that they laid. These win over eggs worked out from the spawners.",
            minimum=0,
            synonyms=("egg deposition", "ova"),
        ),
        *_ERROR,
    ],
    key=_ANNUAL,
    value="spawners",
    check=_check_spawners,
)

FECUNDITIES = _table(
    "fecundities",
    "The female share and fecundity of a class of spawners. A row wins over `spawner_biology`.",
    [
        RIVER,
        COMPONENT,
        _optional("year", "year", "The one year that the row applies to. Blank is for the rest."),
        Column(
            "female_share",
            "number",
            "The share of the class that is female.",
            minimum=0,
            maximum=1,
            synonyms=("proportion female", "share female", "female"),
        ),
        Column(
            "fecundity",
            "number",
            "The eggs of one female.",
            positive=True,
            usual=(500, 25_000),
            synonyms=("eggs per female",),
        ),
        *_ERROR,
    ],
    key=("river", "component", "year"),
    ordered=[("low", "fecundity", "high")],
    check=_check_errors,
)

UPPER_REFERENCES = _table(
    "upper_references",
    "Upper stock references and greatest removal rates that were set elsewhere.",
    [
        RIVER,
        COMPONENT,
        _optional(
            "upper_reference",
            "number",
            "The level that marks a healthy stock. Looking ahead, it is before fishing.",
            positive=True,
            synonyms=("upper stock reference", "USR"),
        ),
        _optional(
            "removal_rate",
            "number",
            "The greatest share of the run to remove.",
            minimum=0,
            maximum=1,
        ),
        _FROM_YEAR,
        _optional(
            "unit",
            "text",
            "What the reference counts. A header such as `upper reference (eggs)` says it too.",
            default="fish",
            choices=_UNITS,
            synonyms=("units",),
        ),
    ],
    key=_STANDING,
    value="upper_reference",
)

SEASONS = _table(
    "seasons",
    "Seasons whose records need care: closed, catch-and-release only, or unreliable.",
    [
        RIVER,
        YEAR,
        Column(
            "state",
            "text",
            "What the season was like.",
            choices={
                "closed": ("shut", "no fishing"),
                "catch-and-release": ("C&R", "CR", "release only"),
                "open": (),
                "unreliable": (),
            },
            synonyms=("status",),
        ),
        _optional("reason", "text", "Why, in your own words.", synonyms=("note", "comment")),
        _optional("source", "text", "The one data source that it concerns, such as `counts`."),
    ],
    key=("river", "year", "source"),
)

READING_NOTES = _table(
    "reading_notes",
    "What Bradan assumed or left out in reading a river's records. Loading fills this table.",
    [
        Column("river", "text", "The river, or other place."),
        _optional("year", "year", "The year of the record, if it has one."),
        Column("input_table", "text", "The table that the record belongs to."),
        Column("kind", "text", "`incomplete` (left out), `missing` or `assumed`."),
        Column("text", "text", "The warning, in English."),
        _optional("message", "text", "Its key and arguments as JSON, for other languages."),
        _optional("known", "text", "What is known of the records that were left out, as JSON."),
    ],
)

RUNNING_TOTALS = (ROD_CATCH.name, NET_CATCH.name, READING_NOTES.name)
"""The undated tables whose rows for a season are seen during it, as its catch so far."""

STANDARD_TABLES = (
    RIVERS,
    CONSERVATION_LIMITS,
    ROD_CATCH,
    EXPLOITATION_RATES,
    NET_CATCH,
    COUNTS,
    RETURNS,
    SPAWNERS,
    FECUNDITIES,
    UPPER_REFERENCES,
    SEASONS,
    DECISIONS,
    ALLOCATIONS,
    READING_NOTES,
    QUESTIONS,
)
