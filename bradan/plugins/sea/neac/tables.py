"""The input tables of the North-East Atlantic procedure."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from bradan import YEAR, Column, InputTable, Row
from bradan.plugins.sea import (
    FROM_YEAR,
    NIL,
    SHARE_TOLERANCE,
    SMOLT_AGES,
    Faults,
    no_gaps,
    range_columns,
    smolt_ages_sum_to_one,
    table_of_ranges,
)

ORIGINS = ("faroes_1sw_share", "faroes_msw_share", "greenland_share")
RETURN_MONTHS = {"1SW": (6.0, 9.0), "MSW": (16.0, 21.0)}
ALL_EUROPEAN = (1.0, 1.0)

_optional = partial(Column, required=False)
_origin = partial(Column, kind="number", required=False, default=0.0, minimum=0, maximum=1)
_REGION = Column("region", "text", "The region, as in `neac_regions`.", references="neac_regions")
_SEA_AGE = Column("component", "component", "The sea age: `1SW` or `MSW`.", synonyms=("sea age",))


def _origins_sum_to_one(rows: Sequence[Row]) -> Faults:
    for column in ORIGINS:
        found = sum(getattr(row, column) for row in rows)
        if found and abs(found - 1) > SHARE_TOLERANCE:
            fault = f"the regions' shares sum to {found:.3g}, and must sum to 1."
            yield rows[-1], column, f"{fault} Check the whole column."


def _names_are_distinct(rows: Sequence[Row]) -> Faults:
    sizes = Counter(row.country for row in rows)
    taken = {row.region for row in rows} | sizes.keys()
    for row in rows:
        if row.region in sizes and (row.region != row.country or sizes[row.country] > 1):
            rule = "Only a country's sole region may have its name. Rename the region."
            yield row, "region", f'"{row.region}" is also a country. {rule}'
        if row.complex in taken:
            yield row, "complex", f'"{row.complex}" is also a region or a country. Rename it.'


def _rivers_count_once(rows: Sequence[Row]) -> Faults:
    users = [row for row in rows if row.river_procedure]
    claims = Counter(district for row in users for district in districts(row))
    for row in users:
        takes_all = not districts(row)
        if len(users) > 1 and (takes_all or any(claims[each] > 1 for each in districts(row))):
            fault = f"{row.region} would count rivers that another region counts too."
            yield row, "districts", f"{fault} Give each region districts of its own."


def _split_by_sea_age(rows: Sequence[Row]) -> Faults:
    for row in rows:
        if row.component == "all":
            yield row, "component", '"all" is not a sea age. Give a row each to 1SW and MSW.'


def _some_catch_is_declared(rows: Sequence[Row]) -> Faults:
    for row in rows:
        if row.unreported_max == 1:
            yield row, "unreported_max", "1 would mean that no catch is declared. Keep it below 1."


def _intervals_are_whole(rows: Sequence[Row]) -> Faults:
    for row in rows:
        for name in ("returns", "spawners"):
            columns = (name, f"{name}_low", f"{name}_high")
            blank = [column for column in columns if getattr(row, column) is None]
            if len(blank) == 1 or (len(blank) == 2 and name in blank):
                rule = "an interval needs its estimate and both its ends."
                yield row, blank[0], f"{rule} Fill this in, or leave both ends blank."
        if row.interval == 1:
            yield row, "interval", "1 is not the chance of an interval. Give one such as 0.9."
        if row.spawners is not None and row.spawners > row.returns:
            fault = f"{row.spawners:g} spawners are more than the {row.returns:g} returns."
            yield row, "spawners", f"{fault} Check that the columns are the right way round."


def _with_interval(name: str, doc: str, *, required: bool) -> list[Column]:
    def end(side: str, word: str) -> Column:
        text = f"The {word} end of their interval."
        return _optional(f"{name}_{side}", "number", text, minimum=0, synonyms=(f"{name} {word}",))

    return [
        Column(name, "number", doc, required=required, minimum=0, synonyms=(f"{name} median",)),
        end("low", "lower"),
        end("high", "upper"),
    ]


def districts(region: Row) -> set[str]:
    """The districts whose rivers make up a region. Empty means all."""
    return {name.strip() for name in (region.districts or "").split(";")} - {""}


REGIONS = table_of_ranges(
    "neac_regions",
    "The regions of the North-East Atlantic, with their biology.",
    [
        Column("region", "text", "The region. A country of one region may use its own name."),
        Column("country", "text", "The country that it is part of."),
        Column("complex", "text", "The stock complex that it is part of."),
        Column("eggs_1sw", "number", "Eggs per 1SW spawner of either sex.", positive=True),
        Column("eggs_msw", "number", "Eggs per MSW spawner of either sex.", positive=True),
        *SMOLT_AGES,
        *range_columns(
            "months_1sw", "Months from 1 January to the return of 1SW fish", RETURN_MONTHS["1SW"]
        ),
        *range_columns(
            "months_msw", "Months from that day to the return of MSW fish", RETURN_MONTHS["MSW"]
        ),
        _origin("faroes_1sw_share", doc="Its share of the 1SW fish caught at the Faroes."),
        _origin("faroes_msw_share", doc="Its share of the MSW fish caught at the Faroes."),
        _origin("greenland_share", doc="Its share of the European fish caught at West Greenland."),
        _optional(
            "river_procedure",
            "text",
            "A procedure, such as `ireland-2012`, whose river-by-river results are its input.",
        ),
        _optional("districts", "text", "The districts of those rivers, separated by `;`, or all."),
        _optional(
            "msw_share",
            "number",
            "The MSW share of the fish, for those rivers that are assessed whole.",
            minimum=0,
            maximum=1,
        ),
    ],
    smolt_ages_sum_to_one,
    _origins_sum_to_one,
    _names_are_distinct,
    _rivers_count_once,
    key=("region",),
    place="region",
)

CATCHES = table_of_ranges(
    "neac_catches",
    "Home-water catch by region, with the ranges that raise it to returns.",
    [
        _REGION,
        YEAR,
        _SEA_AGE,
        Column("catch", "number", "Fish declared killed.", minimum=0, synonyms=("declared",)),
        *range_columns(
            "unreported", "The share of the true catch that is not declared", NIL, maximum=1
        ),
        *range_columns(
            "exploitation", "The share of returns that is killed", positive=True, maximum=1
        ),
    ],
    _split_by_sea_age,
    _some_catch_is_declared,
    no_gaps("region", "component", ranges=["unreported"]),
    key=("region", "year", "component"),
    place="region",
    value="catch",
)

RETURNS = table_of_ranges(
    "neac_returns",
    "Returns and spawners by region as a country publishes them, with their intervals. They need "
    "no catch, and are used in place of `neac_catches`, year by year.",
    [
        _REGION,
        YEAR,
        _SEA_AGE,
        *_with_interval("returns", "Fish that reached home waters: the median.", required=True),
        *_with_interval("spawners", "Fish that spawned, where known: the median.", required=False),
        _optional(
            "interval",
            "number",
            "The chance that each interval holds, such as 0.95. If it is left out, 0.9 is assumed.",
            minimum=0.5,
            maximum=1,
        ),
    ],
    _split_by_sea_age,
    _intervals_are_whole,
    ordered=[(f"{name}_low", name, f"{name}_high") for name in ("returns", "spawners")],
    key=("region", "year", "component"),
    place="region",
    value="returns",
)

LIMITS = InputTable(
    "neac_limits",
    "Conservation limits in fish: a region's own, or those of its rivers, which are summed.",
    [
        _REGION,
        _optional("river", "text", "The river, if the row is not the whole region."),
        _SEA_AGE,
        Column("cl", "number", "The limit.", minimum=0, synonyms=("conservation limit",)),
        FROM_YEAR,
    ],
    key=("region", "river", "component", "from_year"),
    place="region",
    check=_split_by_sea_age,
    strict=True,
)

DISTANT_CATCHES = table_of_ranges(
    "neac_distant_catches",
    "European fish killed at the Faroes and West Greenland, unreported catch and discards "
    "included. A Faroes winter belongs to the year of its January.",
    [
        YEAR,
        *range_columns("faroes_maturing", "Maturing 1SW fish at the Faroes", NIL),
        *range_columns("faroes_non_maturing", "Non-maturing 1SW fish at the Faroes", NIL),
        *range_columns("faroes_msw", "MSW fish at the Faroes", NIL),
        *range_columns("greenland", "Non-maturing 1SW fish at West Greenland", NIL),
    ],
    no_gaps(ranges=["faroes_maturing", "faroes_non_maturing", "faroes_msw", "greenland"]),
    key=("year",),
)

FAROES_CHARACTERISTICS = table_of_ranges(
    "faroes_characteristics",
    "What a tonne of catch at the Faroes is expected to hold.",
    [
        *range_columns("weight_kg", "The mean weight of a fish", positive=True, unit="kg"),
        *range_columns(
            "european", "The share of fish that are wild and European", ALL_EUROPEAN, maximum=1
        ),
        *range_columns("share_1sw", "The share of those that are 1SW", maximum=1),
        *range_columns("maturing", "The share of the 1SW fish that are maturing", maximum=1),
        FROM_YEAR,
    ],
    key=("from_year",),
)

INDICATORS = InputTable(
    "neac_indicators",
    "Series that may show, between assessments, that a forecast is wrong. Values from the advice "
    "year on are tested against the forecast, and change no advice.",
    [
        Column("indicator", "text", "Its name, such as a counter or a return rate."),
        Column("stock", "text", "The complex, country or region that it speaks for."),
        _SEA_AGE,
        Column("year", "year", "The year in which the fish came home."),
        Column("value", "number", "The value, in any unit."),
    ],
    key=("indicator", "stock", "component", "year"),
    place="stock",
    observed="",
    check=_split_by_sea_age,
    strict=True,
)

TABLES = (REGIONS, CATCHES, RETURNS, LIMITS, DISTANT_CATCHES, FAROES_CHARACTERISTICS, INDICATORS)
