"""The input tables that limits are derived from."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from operator import attrgetter

from bradan import COMPONENT, RIVER, YEAR, Column, InputTable, Row

_optional = partial(Column, required=False)
_share = partial(_optional, kind="number", minimum=0, maximum=1)
_eggs = partial(_optional, kind="number", positive=True)

_SPAWNERS = ("spawner_eggs_per_m2", "spawner_eggs")
_RECRUIT_EGGS = ("recruit_eggs_per_m2", "recruit_eggs")
_SMOLTS = ("smolts_per_100_m2", "smolts")

Faults = Iterator[tuple[Row, str, str]]


def _check_pairs(rows: Sequence[Row]) -> Faults:
    seen = set()
    for row in rows:
        for needed in (("spawners", *_SPAWNERS), ("recruits", *_RECRUIT_EGGS, *_SMOLTS)):
            if all(getattr(row, name) is None for name in needed):
                yield row, needed[0], f"a value is needed. Fill in one of {', '.join(needed)}."
        for density, total in (_SPAWNERS, _RECRUIT_EGGS, _SMOLTS):
            if None not in (getattr(row, density), getattr(row, total)):
                yield row, total, f"{density} gives this already. Keep one of the two."
        if row.year is not None and (row.river, row.year) in seen:
            yield row, "year", f"{row.river} has a row for {row.year} already. Keep one of the two."
        seen.add((row.river, row.year))


def _check_curves(rows: Sequence[Row]) -> Faults:
    for row in rows:
        if row.recruits == "smolts" and row.alpha > 1:
            yield row, "alpha", f"{row.alpha:g} is more than one smolt an egg. Give it as a share."


def _check_smolt_ages(rows: Sequence[Row]) -> Faults:
    river = attrgetter("river")
    for name, group in groupby(sorted(rows, key=river), river):
        ages = list(group)
        total = sum(row.share for row in ages)
        if abs(total - 1) > 0.0201:  # published shares are rounded to two places
            yield ages[0], "share", f"the shares of {name} sum to {total:g}. They must sum to 1."


def _check_adults(rows: Sequence[Row]) -> Faults:
    split = {(row.river, row.year) for row in rows if row.component != "all"}
    for row in rows:
        if row.component == "all" and (row.river, row.year) in split:
            yield row, "component", f"{row.year} is also given by sea age. Keep one or the other."
        others = row.hatchery + row.repeat_spawners
        if others > row.returns:
            excess = f"{row.returns:g} is fewer than its {others:g} hatchery and repeat spawners."
            yield row, "returns", f"{excess} Give all the fish that returned."
        if row.marine_exploitation == 1:
            yield row, "marine_exploitation", "1 would leave no returns. Give a rate below 1."


def _check_biology(rows: Sequence[Row]) -> Faults:
    for row in rows:
        for name in ("share_msw", "fecundity_1sw", "fecundity_msw"):
            ends = (getattr(row, f"{name}_low"), getattr(row, f"{name}_high"))
            if getattr(row, name) is None and ends != (None, None):
                yield row, name, "it is blank but has a range. Give the median too."


STOCK_RECRUIT = InputTable(
    "stock_recruit",
    "Spawners and the recruits that they gave, a row for each brood of a monitored river. "
    "Give each in fish, or in eggs or smolts as a density or a total; eggs win over fish. A river "
    "with a value that is not above zero is left out of fits.",
    [
        RIVER,
        _optional("year", "year", "The year of spawning.", synonyms=("brood year", "cohort")),
        _optional("spawner_eggs_per_m2", "number", "Eggs laid, per m² of wetted area."),
        _optional("recruit_eggs_per_m2", "number", "Eggs in the adults that they gave, per m²."),
        _optional("smolts_per_100_m2", "number", "Smolts that they gave, per 100 m²."),
        _optional("spawner_eggs", "number", "Eggs laid in the whole river."),
        _optional("recruit_eggs", "number", "Eggs in all the adults that they gave."),
        _optional("smolts", "number", "All the smolts that they gave."),
        _optional(
            "spawners",
            "number",
            "The fish that spawned, of both sexes.",
            synonyms=("S", "escapement", "spawning stock"),
        ),
        _optional(
            "recruits",
            "number",
            "The adults that they gave, before fishing.",
            synonyms=("R", "recruitment"),
        ),
    ],
    check=_check_pairs,
    strict=True,
)

STOCK_RECRUIT_CURVES = InputTable(
    "stock_recruit_curves",
    "Stock-recruitment curves fitted elsewhere. One serves until a fit has the river's own data.",
    [
        RIVER,
        Column(
            "curve",
            "text",
            "The form of the curve.",
            choices={"ricker": (), "beverton-holt": ("bh",), "hockey-stick": ()},
        ),
        _optional(
            "recruits",
            "text",
            "What the curve's recruits are. Its spawners are eggs.",
            choices={"eggs": (), "smolts": ()},
            default="eggs",
        ),
        Column("alpha", "number", "Recruits per egg at the origin.", positive=True),
        Column("r_max_per_m2", "number", "The greatest recruitment, per m².", positive=True),
        _optional("sigma", "number", "The standard deviation of log recruits.", minimum=0),
    ],
    key=("river",),
    check=_check_curves,
)

RIVER_COVARIATES = InputTable(
    "river_covariates",
    "Further measures of a river that may explain its stock-recruitment curve.",
    [
        RIVER,
        Column("covariate", "text", "The measure's name, as the setting `covariates` gives it."),
        Column("value", "number", "Its value."),
    ],
    key=("river", "covariate"),
)

SPAWNER_BIOLOGY = InputTable(
    "spawner_biology",
    "Local values for turning eggs into fish. Each one that is given wins over the logbooks.",
    [
        RIVER,
        _share("share_msw", doc="The median share of spawners that are MSW."),
        _share("share_msw_low", doc="Its 10th percentile."),
        _share("share_msw_high", doc="Its 90th percentile."),
        _eggs("fecundity_1sw", doc="The median eggs of a 1SW female."),
        _eggs("fecundity_1sw_low", doc="Its 10th percentile."),
        _eggs("fecundity_1sw_high", doc="Its 90th percentile."),
        _eggs("fecundity_msw", doc="The median eggs of an MSW female."),
        _eggs("fecundity_msw_low", doc="Its 10th percentile."),
        _eggs("fecundity_msw_high", doc="Its 90th percentile."),
        _share("female_1sw", doc="The share of 1SW fish that are female."),
        _share("female_msw", doc="The share of MSW fish that are female."),
        _optional("from_year", "year", "The first advice year that the row applies to."),
    ],
    key=("river", "from_year"),
    ordered=[
        (f"{name}_low", name, f"{name}_high")
        for name in ("share_msw", "fecundity_1sw", "fecundity_msw")
    ],
    check=_check_biology,
)

ADULT_RETURNS = InputTable(
    "adult_returns",
    "Returns and spawners of a monitored river, from which its egg-to-egg series is built.",
    [
        RIVER,
        YEAR,
        COMPONENT,
        Column("returns", "number", "All fish that returned, before home fisheries.", minimum=0),
        Column("spawners", "number", "All fish that spawned.", minimum=0),
        _optional("hatchery", "number", "Returns of hatchery origin.", minimum=0, default=0.0),
        _optional(
            "repeat_spawners", "number", "Wild returns that had spawned.", minimum=0, default=0.0
        ),
        _share("marine_exploitation", doc="The share taken at sea beforehand.", default=0.0),
    ],
    key=("river", "year", "component"),
    check=_check_adults,
    strict=True,
)

SMOLT_AGES = InputTable(
    "smolt_ages",
    "The ages at which a river's smolts leave, for assigning returns to their brood.",
    [
        RIVER,
        Column("smolt_age", "integer", "Years in fresh water.", minimum=1, maximum=9),
        Column("share", "number", "The share of smolts of this age.", minimum=0, maximum=1),
    ],
    key=("river", "smolt_age"),
    check=_check_smolt_ages,
)

EGGS_PER_SMOLT = InputTable(
    "eggs_per_smolt",
    "The eggs that a smolt lays in its life, on average. It completes an egg-to-smolt curve.",
    [RIVER, Column("eggs_per_smolt", "number", "Return rate times eggs per adult.", positive=True)],
    key=("river",),
)

TABLES = (
    STOCK_RECRUIT,
    STOCK_RECRUIT_CURVES,
    RIVER_COVARIATES,
    SPAWNER_BIOLOGY,
    ADULT_RETURNS,
    SMOLT_AGES,
    EGGS_PER_SMOLT,
)
