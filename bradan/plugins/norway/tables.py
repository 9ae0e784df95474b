"""The tables that the assessment reads, and where VRL's files hold each column."""

from collections.abc import Iterator
from functools import partial

from bradan import RIVER, YEAR, Column, FileMapping, InputTable

SIZES = ("small", "medium", "large")
"""Salmon under 3 kg, of 3 to 7 kg, and over 7 kg."""

POINTS = ("min", "mode", "max")
"""The three points of a triangular distribution."""

_amount = partial(Column, kind="number", required=False, minimum=0)
_share = partial(_amount, maximum=1)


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
"""The header in VRL's river files of each column of ``vrl_years``."""

YEARS = InputTable(
    "vrl_years",
    "A Norwegian river's catch, count and rates in one year, for small (under 3 kg), medium "
    "(3 to 7 kg) and large salmon. Weights are in kg.",
    [column for column, _ in _YEAR_COLUMNS],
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

_published = partial(FileMapping, ignore=("*",), bad_rows="skip")
_listed = partial(_published, file="elveliste.csv", keep={"GytingSim": ("TRUE",)})

FILES = (
    _listed(
        table="rivers",
        columns={
            "river": "Vassdrag",
            "river_id": "VdrNr",
            "district": "RegionNavn",
            "latitude": "Latitude",
            "longitude": "Longitude",
            "parent": "Hovedbestand_nr",
        },
    ),
    _listed(
        table=TARGETS.name,
        columns={
            "river": "VdrNr",
            "target_min": "GBM_lav",
            "target": "GBM",
            "target_max": "GBM_hoy",
        },
    ),
    _published(
        file="vassdrag/*.csv", table=YEARS.name, header_row=1, columns={**HEADERS}, only_listed=True
    ),
)
