"""The tables of raw records."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from bradan import COMPONENT, ORIGIN, RIVER, YEAR, Column, InputTable, Row

_optional = partial(Column, required=False)
_table = partial(InputTable, strict=True)

_MONTHS = (
    "january february march april may june july august september october november december",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "januar februar mars april mai juni juli august september oktober november desember",
)
_MONTH = Column(
    "month",
    "integer",
    "The month, by number or name.",
    minimum=1,
    maximum=12,
    choices={
        # Cut to three letters, juin and juillet are alike.
        str(number): tuple(sorted({name[:cut] for name in names for cut in (3, 4, 9)} - {"jui"}))
        for number, names in enumerate(zip(*map(str.split, _MONTHS), strict=True), 1)
    },
    synonyms=("mois", "måned"),
)
_DATE = Column(
    "date",
    "date",
    "The day.",
    synonyms=("day", "date caught", "date of capture", "survey date", "dato"),
)
_DAY_OR_WEEK = replace(
    _DATE,
    doc="The day. Hours are added up, and a week's count is spread over its days.",
    synonyms=(
        *(*_DATE.synonyms, "date time", "timestamp", "week", "week no", "week number", "week of"),
        *("week ending", "week starting", "week beginning", "week commencing"),
    ),
)
_COUNTER = _optional(
    "counter", "text", "The counter, where a river has several.", synonyms=("ladder", "station")
)
_PASSAGE = [
    Column(
        "up",
        "integer",
        "Fish counted upstream.",
        minimum=0,
        fractional=True,
        synonyms=("upstream", "count", "ups"),
    ),
    _optional(
        "down",
        "integer",
        "Fish counted downstream, kelts included.",
        minimum=0,
        fractional=True,
        default=0,
        synonyms=("downstream", "downs"),
    ),
    _optional(
        "operating",
        "number",
        "The share of the time that the counter ran.",
        minimum=0,
        maximum=1,
        default=1.0,
        synonyms=("uptime", "operation"),
    ),
]
# The bound keeps out -99 and -999, which stand for a missing value.
_NET_UP = replace(
    _PASSAGE[0], doc="Fish counted upstream. A net count may be negative.", minimum=-90
)
_FIRST_DAY = Column("first_day", "date", "The first day.", synonyms=("from", "start"))
_LAST_DAY = Column("last_day", "date", "The last day.", synonyms=("to", "end", "until"))
_SITE = Column("site", "text", "The site.", synonyms=("site id", "site code", "station"))
_SPECIES = _optional(
    "species",
    "text",
    "Only salmon are assessed.",
    default="salmon",
    choices={
        "salmon": ("Atlantic salmon", "Salmo salar", "sal", "grilse", "spring salmon"),
        "trout": (
            "sea trout",
            "brown trout",
            "Salmo trutta",
            "white trout",
            "finnock",
            "trt",
            "ST",
        ),
        "other": (
            *("eel", "European eel", "lamprey", "sea lamprey", "shad", "pike", "perch", "roach"),
            *("minnow", "stickleback", "stone loach", "flounder", "mullet", "char", "grayling"),
            *("rainbow trout", "pink salmon", "otter"),
        ),
    },
    synonyms=("fish species", "species name", "spp"),
)
_NUMBER = _optional(
    "fish",
    "integer",
    "The number of fish that the row stands for.",
    minimum=0,
    default=1,
    synonyms=(
        *("number", "number of fish", "no of fish", "number caught", "fish caught"),
        *("count", "catch", "quantity", "qty"),
    ),
)
_RELEASED = Column(
    "released",
    "boolean",
    "The fish was put back. `killed`, `kept` and `released` serve for no and yes.",
    choices={"true": ("released", "returned", "R"), "false": ("killed", "kept", "retained", "K")},
    synonyms=(
        *("fate", "outcome", "returned", "killed or released", "killed/released"),
        *("kept or released", "kept/released"),
    ),
)
_FISH = [
    _optional(
        "weight_kg",
        "number",
        "Its weight. That of a row of several fish is not used.",
        positive=True,
        usual=(0.3, 30),
        unit="kg",
        synonyms=("wt",),
    ),
    replace(COMPONENT, doc="Its sea age, if that is known, as from its scales."),
    _SPECIES,
    _NUMBER,
    ORIGIN,
]
_LIFE_STAGE = Column(
    "life_stage",
    "text",
    "The age of the fish.",
    choices={"fry": ("0+",), "parr": ("1+", "1++", "2+", "3+")},
    synonyms=("stage",),
)
_PASS = Column(
    "pass_number",
    "integer",
    "The pass, counting from 1.",
    minimum=1,
    maximum=20,
    choices={str(n): (f"pass {n}", f"run {n}", f"C{n}") for n in range(1, 7)},
    synonyms=("pass", "run", "pass no", "run number"),
)
_AREA = _optional(
    "area_m2",
    "number",
    "The area fished.",
    positive=True,
    minimum=0.1,
    unit="m2",
    synonyms=("site area",),
)


def _one_area(rows: Sequence[Row]) -> Iterator[tuple[Row, str, str]]:
    for row in rows:
        if row.river and row.district:
            yield row, "district", "the row names a river and a district. Keep only one."


def _whole_visits(rows: Sequence[Row]) -> Iterator[tuple[Row, str, str]]:
    visits = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.pass_number):
        visits[row.river, row.site, row.date, row.species, row.life_stage].append(row)
    for passes in visits.values():
        numbers = {1, *(row.pass_number + 1 for row in passes)}
        for row in passes:
            if row.pass_number not in numbers:
                lost = row.pass_number - 1
                yield row, "pass_number", f"pass {lost} is missing. Add it, with 0 if it was empty."
            if row.area_m2 and (area := passes[0].area_m2) and row.area_m2 != area:
                yield (
                    row,
                    "area_m2",
                    f"{row.area_m2:g} is not the first pass's {area:g}. Use one area.",
                )


COUNTER_EVENTS = _table(
    "counter_events",
    "A counter's log, a row for each event.",
    [
        RIVER,
        _COUNTER,
        _DATE,
        _optional("time", "text", "The time of day, kept for reference."),
        Column(
            "direction",
            "text",
            "Events that are `other` are not fish, but show that the counter ran.",
            choices={"up": ("U", "upstream"), "down": ("D", "downstream"), "other": ("E", "event")},
        ),
        replace(
            _SPECIES,
            doc="Only salmon are counted. Where a counter's log names salmon, blanks are left out.",
            default=None,
        ),
        _NUMBER,
        ORIGIN,
    ],
)

COUNTER_DAYS = _table(
    "counter_days",
    "Daily counts. A day without a row is downtime, unless the setting `missing_days` says not.",
    [RIVER, _COUNTER, _DAY_OR_WEEK, _NET_UP, *_PASSAGE[1:], _SPECIES, ORIGIN],
    key=("river", "counter", "date", "species", "origin"),
    value="up",
)

COUNTER_MONTHS = _table(
    "counter_months",
    "Monthly counts. A month without a row is downtime, so write 0 for a month without fish.",
    [RIVER, _COUNTER, YEAR, _MONTH, *_PASSAGE, _SPECIES, ORIGIN],
    key=("river", "year", "month", "counter", "species", "origin"),
    value="up",
)

COUNTER_DOWNTIME = _table(
    "counter_downtime",
    "Whole days on which a counter did not run. A blank `counter` means all the river's.",
    [RIVER, _COUNTER, _FIRST_DAY, _LAST_DAY],
    key=("river", "counter", "first_day"),
    ordered=[("first_day", "last_day")],
)

COUNTER_FACTORS = _table(
    "counter_factors",
    "Corrections to a river's counts. Where periods overlap, the shortest with a factor wins.",
    [
        RIVER,
        _COUNTER,
        replace(_FIRST_DAY, required=False),
        replace(_LAST_DAY, required=False),
        _optional(
            "salmon_share",
            "number",
            "The share that are salmon, not sea trout.",
            minimum=0,
            maximum=1,
        ),
        _optional(
            "validation",
            "number",
            "Fish seen on video for each one counted.",
            positive=True,
            usual=(0.5, 2),
        ),
        _optional(
            "raising",
            "number",
            "Fish passing for each that uses the counter.",
            minimum=1,
            usual=(1, 5),
        ),
    ],
    key=("river", "counter", "first_day", "last_day"),
    ordered=[("first_day", "last_day")],
)

MONTHLY_SEA_AGES = _table(
    "monthly_sea_ages",
    "A river's own MSW share by month, in place of the split at 31 May.",
    [RIVER, _MONTH, Column("msw_share", "number", "The share that are MSW.", minimum=0, maximum=1)],
    key=("river", "month"),
    value="msw_share",
)

ROD_LOGBOOKS = _table(
    "rod_logbooks",
    "Anglers' logbooks, a row for each fish or catch. Names and licence numbers are never stored.",
    [RIVER, _DATE, _RELEASED, *_FISH],
)

NET_LOGBOOKS = _table(
    "net_logbooks",
    "Net logbooks, a row for each fish or catch. Names and licence numbers are never stored.",
    [
        RIVER,
        _DATE,
        Column("gear", "text", "The gear, such as `draft`.", synonyms=("engine", "net", "method")),
        replace(_RELEASED, required=False, default=False),
        *_FISH,
    ],
)

LOGBOOK_RAISING = _table(
    "logbook_raising",
    "Factors for unreturned logbooks. A river's wins over its district's, and that over a row "
    "that names neither.",
    [
        replace(RIVER, required=False),
        _optional("district", "text", "The district, as in `rivers`."),
        YEAR,
        _optional(
            "fishery",
            "text",
            "Whose logbooks it raises.",
            default="rod",
            choices={"rod": ("rods", "angling"), "net": ("nets", "commercial")},
        ),
        Column(
            "factor",
            "number",
            "Fish caught for each one reported.",
            minimum=1,
            usual=(1, 5),
            synonyms=("raising factor", "raising"),
        ),
    ],
    key=("river", "district", "year", "fishery"),
    value="factor",
    check=_one_area,
)

FRY_COUNTS = _table(
    "fry_counts",
    "Timed electrofishing, a row for each visit to a site.",
    [
        RIVER,
        _SITE,
        _DATE,
        Column("fry", "integer", "Salmon fry caught.", minimum=0, synonyms=("salmon fry", "count")),
        _optional(
            "minutes",
            "number",
            "The time fished.",
            positive=True,
            minimum=0.1,
            default=5.0,
            usual=(1, 30),
            synonyms=("mins", "minutes fished", "time fished mins", "time mins", "duration mins"),
        ),
    ],
    key=("river", "site", "date"),
    value="fry",
)

REMOVAL_PASSES = _table(
    "removal_passes",
    "Multi-pass electrofishing, a row for each pass, or with `pass 1`, `pass 2`... across the top.",
    [
        RIVER,
        _SITE,
        _DATE,
        _SPECIES,
        _LIFE_STAGE,
        _PASS,
        Column("fish", "integer", "Fish caught.", minimum=0, synonyms=("count", "catch")),
        replace(_AREA, doc="The area fished, unless `electrofishing_sites` gives it."),
    ],
    key=("river", "site", "date", "species", "life_stage", "pass_number"),
    value="fish",
    check=_whole_visits,
)

ELECTROFISHING_FISH = _table(
    "electrofishing_fish",
    "Electrofishing, a row for each fish. A pass that caught nothing needs no row.",
    [
        RIVER,
        _SITE,
        _DATE,
        replace(_PASS, required=False, default=1),
        _SPECIES,
        _optional(
            "length_mm",
            "number",
            "Its length, which gives its life stage where that is blank.",
            minimum=15,
            unit="mm",
            synonyms=("fork length", "FL"),
        ),
        replace(_LIFE_STAGE, required=False),
        _NUMBER,
    ],
)

ELECTROFISHING_SITES = _table(
    "electrofishing_sites",
    "How each site was fished. A row with a date is one visit, which may have caught nothing. "
    "A row without serves all the site's visits.",
    [
        RIVER,
        _SITE,
        replace(_DATE, required=False),
        _AREA,
        _optional(
            "passes",
            "integer",
            "The number of passes, empty ones included.",
            minimum=1,
            maximum=20,
            synonyms=("runs", "number of passes", "no of passes", "number of runs"),
        ),
        _optional(
            "minutes", "number", "The time fished, for a timed count.", positive=True, minimum=0.1
        ),
        _optional(
            "fry_under_mm",
            "number",
            "Shorter salmon are fry at this site, whatever the setting of this name.",
            minimum=15,
            unit="mm",
        ),
    ],
    key=("river", "site", "date"),
)

TABLES = (
    COUNTER_EVENTS,
    COUNTER_DAYS,
    COUNTER_MONTHS,
    COUNTER_DOWNTIME,
    COUNTER_FACTORS,
    MONTHLY_SEA_AGES,
    ROD_LOGBOOKS,
    NET_LOGBOOKS,
    LOGBOOK_RAISING,
    FRY_COUNTS,
    REMOVAL_PASSES,
    ELECTROFISHING_FISH,
    ELECTROFISHING_SITES,
)
