"""The tables that the assessment reads, and where VRL's files hold each column."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from bradan import RIVER, YEAR, Column, FileMapping, InputTable, Row

SIZES = ("small", "medium", "large")
"""Salmon under 3 kg, of 3 to 7 kg, and over 7 kg."""

POINTS = ("min", "mode", "max")
"""The three points of a triangular distribution."""

_amount = partial(Column, kind="number", required=False, minimum=0)
_share = partial(_amount, maximum=1)
_text = partial(Column, kind="text", required=False)
_flag = partial(Column, kind="boolean", required=False)


def region_name(listed: str | None) -> str | None:
    """A region's name as it is shown. VRL's files write its spaces as underscores."""
    return listed and listed.replace("_", " ")


def catch_names(fate: str) -> list[str]:
    """The six columns of a catch, such as ``killed``: kg and then fish, each by size class."""
    return [f"{fate}{measure}_{size}" for measure in ("_kg", "") for size in SIZES]


def _catch_columns(fate: str) -> Iterator[Column]:
    for size in SIZES:
        yield _amount(f"{fate}_{size}", doc=f"Fish {fate}, {size}.")
        yield _amount(f"{fate}_kg_{size}", doc="Their weight, in kg.")


def _main_stem_columns() -> Iterator[Column]:
    """The fish of a Tana tributary that were killed in the main stem. Other files lack these."""
    for size, weight in zip(SIZES, ("u3kg", "37kg", "o7kg"), strict=True):
        doc = f"Its fish killed in the main stem, {size}."
        yield _amount(f"main_stem_{size}", doc=doc, synonyms=(f"Ant_MS_{weight}",))
        yield _amount(f"main_stem_kg_{size}", doc="Their weight.", synonyms=(f"Vekt_MS_{weight}",))


def _size_columns(size: str) -> Iterator[tuple[Column, str]]:
    """The columns of ``vrl_years`` for one size class, each with its header in VRL's files."""
    weight, word, short = {
        "small": ("u3kg", "Small", "Sma"),
        "medium": ("o3u7kg", "Mellom", "Mel"),
        "large": ("o7kg", "Stor", "Stor"),
    }[size]
    released_kg = "Gjen_vekto7kg" if size == "large" else f"Gjen_vekt_{weight}"
    for make, name, doc, header in (
        (_amount, "killed", f"Fish killed, {size}.", f"Laks_ant_{weight}"),
        (_amount, "killed_kg", "Their weight.", f"Laks_vekt_{weight}"),
        (_amount, "released", f"Fish released, {size}.", f"Gjen_ant_{weight}"),
        (_amount, "released_kg", "Their weight.", released_kg),
        (_amount, "counted", f"Spawners counted, {size}.", f"Obs_laks_ant_{weight}"),
        (_amount, "broodstock", "Females taken for a hatchery.", f"StamAnt{short}Ho"),
        (_share, "female_share", "The share that are female.", f"PrHu{word}"),
    ):
        yield make(f"{name}_{size}", doc=doc), header
    # The agency's triangles for the share seen reach 1.02.
    seen = partial(_amount, maximum=1.1)
    for make, name, doc, stem, ends in (
        (_share, "exploitation", "the run killed", f"Exp{word}", "Min Med Max"),
        (_share, "catch_share", "the run caught", f"FangstAnd{word}", "Min Med Max"),
        (seen, "seen", "spawners counted", f"Probs_{word.lower()}_", "min med max"),
    ):
        for point, end in zip(POINTS, ends.split(), strict=True):
            yield make(f"{name}_{size}_{point}", doc=f"The share of {doc}: {point}."), stem + end


_YEAR_COLUMNS = [
    (RIVER, "Vdrnr"),
    (YEAR, "Aar"),
    (Column("assess", "boolean", "The year is to be assessed."), "Simulering"),
    (_amount("killed_total", doc="Fish killed, of all sizes."), "Laks_ant"),
    (_amount("released_total", doc="Fish released, of all sizes."), "Gjen_ant"),
    (_amount("counted_total", doc="Spawners counted, of all sizes."), "Obs_laks_ant"),
    (_amount("farmed_percent", doc="Farmed escapees in the catch.", maximum=100), "ProsOpp"),
    *(pair for size in SIZES for pair in _size_columns(size)),
]

HEADERS = {column.name: header for column, header in _YEAR_COLUMNS}
"""The header in VRL's river files of each column of ``vrl_years`` that every file must have."""

YEARS = InputTable(
    "vrl_years",
    "A Norwegian river's catch, count and rates in one year, for small (under 3 kg), medium "
    "(3 to 7 kg) and large salmon. Weights are in kg.",
    [
        *(column for column, _ in _YEAR_COLUMNS),
        _flag("catch_unknown", doc="The catch was not reported.", synonyms=("EstimerFangst",)),
        *_main_stem_columns(),
    ],
    key=("river", "year"),
)

TARGETS = InputTable(
    "vrl_targets",
    "A Norwegian river's spawning target, in kg of females.",
    [
        RIVER,
        Column("target_min", "number", "The minimum of its triangle.", positive=True),
        Column("target", "number", "The most likely target.", positive=True),
        Column("target_max", "number", "The maximum of its triangle.", positive=True),
    ],
    key=("river",),
    ordered=[("target_min", "target", "target_max")],
)

_RIVER_ID = Column("river_id", "text", "The watercourse number.", references="vrl_rivers")

ALL_RIVERS = InputTable(
    "vrl_rivers",
    "Every river that shares in Norway's sea catch, whether or not it is given a status.",
    [
        Column("river_id", "text", "The watercourse number."),
        _text("name", doc="The river's name."),
        _text("region", doc="The fjord or stretch of coast that it runs into."),
        _text("part", doc="Its part of the country.", synonyms=("Innsigsregion",)),
        Column(
            "river_type",
            "integer",
            "1 if its run is simulated, 2 if roughly estimated, 3 if only its catch is known.",
            required=False,
            minimum=1,
            maximum=3,
            synonyms=("TypeVassdrag",),
        ),
        _amount("target", doc="Its spawning target, in kg of females."),
        _flag("sub_stock", doc="Another river's figures include it.", synonyms=("Delbestand",)),
        _text("parent", doc="The number of that river."),
    ],
    key=("river_id",),
    place="river_id",
)

# Both kinds of river file lie in one folder. This list is how the reader tells them apart.
UNSIMULATED_RIVERS = InputTable(
    "vrl_unsimulated_rivers",
    "The Norwegian rivers of types 2 and 3, whose spawners are not simulated.",
    [Column("river_id", "text", "The watercourse number.")],
    key=("river_id",),
    place="river_id",
)

# It has no key, because VRL's files repeat a row, which is then counted once.
ROUGH_YEARS = InputTable(
    "vrl_rough_years",
    "The catch of a Norwegian river of type 2 in one year, and one rough measure of its run.",
    [
        replace(_RIVER_ID, references=UNSIMULATED_RIVERS.name),
        YEAR,
        _share("female_share", doc="The share that are female."),
        _share("catch_rate", doc="The share of the run that was killed.", positive=True),
        _amount("run", doc="Fish that entered the river."),
        _amount("spawners", doc="Fish that spawned."),
        _amount("attainment", doc="Spawning females as a share of the target."),
        *_catch_columns("killed"),
        *_catch_columns("released"),
    ],
    place="river_id",
)

RIVER_CATCH = InputTable(
    "vrl_river_catch",
    "The official catch of a Norwegian river in one year.",
    [_RIVER_ID, YEAR, *_catch_columns("killed")],
    key=("river_id", "year"),
    place="river_id",
)

_COUNTY = Column("county", "integer", "The county's number.")
_MUNICIPALITY = Column("municipality", "text", "The municipality's number.")
_WATERS = Column("waters", "text", "The region in whose waters the fish were caught.")
_SHARE = Column("share", "number", "The share of the catch.", minimum=0, maximum=1)

SEA_CATCH = InputTable(
    "vrl_sea_catch",
    "The official sea catch of a Norwegian municipality in one year. A blank is suppressed.",
    [_MUNICIPALITY, YEAR, _COUNTY, *_catch_columns("killed")],
    key=("municipality", "year"),
)

SUPPRESSED_CATCH = InputTable(
    "vrl_suppressed_catch",
    "The sea catch of a Norwegian county's suppressed municipalities together, in one year.",
    [_COUNTY, YEAR, *(replace(column, required=True) for column in _catch_columns("killed"))],
    key=("county", "year"),
)

KEY_ROUNDING = 0.001
"""The shares in a row of a key may miss 1 by this much, and are then scaled to add up to 1."""


def _shares_within_one(source: str, rows: Sequence[Row]) -> Iterator[tuple[Row, str, str]]:
    """A fault for each row of a key that would share out more than the whole catch."""
    groups = defaultdict(list)
    for row in rows:
        groups[getattr(row, source), row.year].append(row)
    for (name, _), group in groups.items():
        total = sum(row.share for row in group)
        if total > 1 + KEY_ROUNDING:
            fault = f'the shares of "{name}" add up to {total:g}. Correct them to add up to 1.'
            yield group[0], "share", fault


def _check_waters(rows: Sequence[Row]) -> Iterator[tuple[Row, str, str]]:
    return _shares_within_one("municipality", rows)


def _check_homes(rows: Sequence[Row]) -> Iterator[tuple[Row, str, str]]:
    return _shares_within_one("waters", rows)


WATERS_KEY = InputTable(
    "vrl_waters_key",
    "The share of a Norwegian municipality's sea catch that was taken in a region's waters.",
    [_MUNICIPALITY, YEAR, _WATERS, _SHARE],
    value="share",
    check=_check_waters,
)

ABROAD = "Utlandet"

HOME_KEY = InputTable(
    "vrl_home_key",
    "The share of the catch in a Norwegian region's waters that was bound for each region.",
    [_WATERS, YEAR, Column("home", "text", f"The home region, or `{ABROAD}` for abroad."), _SHARE],
    value="share",
    check=_check_homes,
)

SEA_AGES = InputTable(
    "vrl_sea_ages",
    "The share of small salmon that had spent one winter at sea, by part of Norway and year.",
    [
        Column("part", "text", "The part of the country."),
        YEAR,
        _share("share_1sw", doc="The share of fish under 3 kg that are 1SW."),
    ],
    key=("part", "year"),
)

TABLES = (
    YEARS,
    TARGETS,
    ALL_RIVERS,
    UNSIMULATED_RIVERS,
    ROUGH_YEARS,
    RIVER_CATCH,
    SEA_CATCH,
    SUPPRESSED_CATCH,
    WATERS_KEY,
    HOME_KEY,
    SEA_AGES,
)

_LIST_HEADERS = (
    *("Vassdrag", "VdrNr", "RegionNr", "RegionNavn", "Filnavn", "GBM", "GBM_lav", "GBM_hoy"),
    *("Andel15", "GytingSim", "TypeVassdrag", "Fjord", "Ytre", "Lnr", "Normalbeskatningsregion"),
    *("Innsigsregion", "FemSeaAge", "SmoltAge", "Inkluder", "Latitude", "Longitude"),
    *("Delbestand", "Hovedbestand_nr", "Andel"),
)
"""Every header of VRL's list of rivers. Each table that is filled from it ignores the rest."""

_UNUSED_IN_YEARS = (
    *("Lregnr", "Vassdrag", "Vassdrag2", "Fylke", "Kommune"),
    *("Laks_vekt", "Gjen_vekt", "GBMkghunner", "GBMmin", "GBMmax", "Nsport", "OppdrMaalt"),
    *("PrHuSmall_Gjenut", "PrHuMellom_Gjenut", "PrHuStor_Gjenut", "InklNormal", "VisSimulering"),
)

_KILLED_HEADERS = {name: HEADERS[name] for name in catch_names("killed")}
_RELEASED_HEADERS = {name: HEADERS[name] for name in catch_names("released")}
_SEA_HEADERS = {
    f"killed{measure}_{size}": f"Laks {weight} ({unit})"
    for measure, unit in (("_kg", "kg"), ("", "stk"))
    for size, weight in zip(SIZES, ("under 3 kg", "3 - 6,9 kg", "7 kg og over"), strict=True)
}

_KEY_YEARS = range(1980, 2080)
"""A key's year is given only by the name of its file, so each year has a mapping of its own."""


def _from_list(
    table: str, columns: dict[str, str], *, also: Sequence[str] = (), simulated: str | None = None
) -> FileMapping:
    """A mapping of the list of rivers to one table.

    Args:
        table: The table that it fills.
        columns: The header of each column that the list must have.
        also: Headers that are read where the list has them. They are their columns' synonyms.
        simulated: Read only the rivers with this value under ``GytingSim``.
    """
    read = {*columns.values(), *also}
    if simulated:
        read.add("GytingSim")
    return FileMapping(
        file="elveliste.csv",
        table=table,
        columns={**columns},
        keep={"GytingSim": (simulated,)} if simulated else {},
        ignore=tuple(header for header in _LIST_HEADERS if header not in read),
        bad_rows="skip",
    )


def file_mappings() -> Iterator[FileMapping]:
    """How to read each file of VRL's ``data/`` folder, with every header that is not read.

    A faulty row in a river's own records costs that river one year. A faulty row in the official
    catches or the keys stops the load, because it would alter the figures of many rivers.
    """
    yield _from_list(
        "rivers",
        {
            "river": "Vassdrag",
            "river_id": "VdrNr",
            "district": "RegionNavn",
            "latitude": "Latitude",
            "longitude": "Longitude",
            "parent": "Hovedbestand_nr",
        },
        simulated="TRUE",
    )
    yield _from_list(
        TARGETS.name,
        {"river": "VdrNr", "target_min": "GBM_lav", "target": "GBM", "target_max": "GBM_hoy"},
        simulated="TRUE",
    )
    yield _from_list(
        ALL_RIVERS.name,
        {
            "river_id": "VdrNr",
            "name": "Vassdrag",
            "region": "RegionNavn",
            "target": "GBM",
            "parent": "Hovedbestand_nr",
        },
        also=("Innsigsregion", "TypeVassdrag", "Delbestand"),
    )
    yield _from_list(UNSIMULATED_RIVERS.name, {"river_id": "VdrNr"}, simulated="FALSE")

    river_files = partial(
        FileMapping, file="vassdrag/*.csv", header_row=1, only_listed=True, bad_rows="skip"
    )
    yield river_files(table=YEARS.name, columns={**HEADERS}, ignore=_UNUSED_IN_YEARS)
    yield river_files(
        table=ROUGH_YEARS.name,
        columns={
            "river_id": "VdrNr",
            "year": "Aar",
            "female_share": "Andel_hunn",
            "catch_rate": "Fangstrate",
            "run": "Elvinnsig",
            "spawners": "Gytebestand",
            "attainment": "Maloppnaelse",
            **_KILLED_HEADERS,
            **_RELEASED_HEADERS,
        },
        ignore=("Vassdrag", "GytingSim"),
    )
    yield FileMapping(
        file="ssb_elv_*.csv",
        table=RIVER_CATCH.name,
        columns={"river_id": "VdrNr", "year": "Aar", **_KILLED_HEADERS},
        ignore=("Vassdrag", *_RELEASED_HEADERS.values()),
        only_listed=True,
    )
    yield FileMapping(
        file="ssb_sjo_*.csv",
        table=SEA_CATCH.name,
        columns={"municipality": "komnr", "year": "aar", "county": "fylke", **_SEA_HEADERS},
        ignore=("region",),
        missing=(":",),
    )
    yield FileMapping(
        file="restfangst_fylker_sjo.csv",
        table=SUPPRESSED_CATCH.name,
        columns={"county": "Fylke", "year": "Aar", **_SEA_HEADERS},
    )
    yield FileMapping(
        file="Prosent1SW*.csv",
        table=SEA_AGES.name,
        columns={"part": "Region", "year": "InnsigsAar", "share_1sw": "Andel1SW"},
    )
    for year in _KEY_YEARS:
        key = partial(FileMapping, constants={"year": year}, drop={"share": (0,)})
        yield key(
            file=f"fordeling_kommune/*-{year}.csv",
            table=WATERS_KEY.name,
            columns={"municipality": "Kommunenr"},
            across="waters",
            ignore=("Fylke", "Kommune"),
        )
        yield key(
            file=f"fordelingsnokkel/*_{year}.csv",
            table=HOME_KEY.name,
            columns={"waters": "Kystregion"},
            across="home",
        )
