"""The input tables of the West Greenland procedure."""

from collections.abc import Sequence

from bradan import YEAR, Column, InputTable, Row
from bradan.plugins.sea import (
    FROM_YEAR,
    NIL,
    SMOLT_AGES,
    Faults,
    no_gaps,
    range_columns,
    smolt_ages_sum_to_one,
    table_of_ranges,
)

_REGION = Column("region", "text", "The region, as in `nac_regions`.", references="nac_regions")
_PFA_YEAR = Column("year", "year", "The year that the fish are at Greenland.")


def _one_complex(rows: Sequence[Row]) -> Faults:
    for row in rows:
        if row.complex != rows[0].complex:
            rule = "All regions belong to one complex: give them the same."
            yield row, "complex", f'"{row.complex}" differs from "{rows[0].complex}". {rule}'
        if row.region == row.complex:
            yield row, "region", f'"{row.region}" is the name of the complex. Rename the region.'


def _spawners_have_no_gaps(rows: Sequence[Row]) -> Faults:
    recorded = [row for row in rows if row.spawners_min is not None]
    has_gap_in_rows = {row for row, _, _ in no_gaps("region")(rows)}
    for row, _, fault in no_gaps("region")(recorded):
        if row not in has_gap_in_rows:
            yield row, "spawners_min", f"for spawners, {fault}"


REGIONS = table_of_ranges(
    "nac_regions",
    "The regions of the North American Commission area, with their objectives.",
    [
        Column("region", "text", "The region."),
        Column("cl", "number", "Its 2SW spawner requirement.", positive=True),
        Column(
            "objective",
            "text",
            "What the fishery must leave it: its `limit`, or a rise in returns if `rebuilding`.",
            required=False,
            default="limit",
            choices={"limit": ("cl", "conservation limit"), "rebuilding": ("rise", "increase")},
        ),
        Column(
            "in_index",
            "boolean",
            "Its lagged spawners count in the index that PFA is forecast from.",
            required=False,
            default=True,
        ),
        Column(
            "complex", "text", "The name of the whole.", required=False, default="North America"
        ),
        *SMOLT_AGES,
    ],
    smolt_ages_sum_to_one,
    _one_complex,
    key=("region",),
    place="region",
)

RETURNS = table_of_ranges(
    "nac_returns",
    "2SW returns and spawners by region.",
    [
        _REGION,
        YEAR,
        *range_columns("returns", "Returns"),
        *range_columns("spawners", "Spawners, where known", required=False),
    ],
    no_gaps("region"),
    _spawners_have_no_gaps,
    key=("region", "year"),
    place="region",
)

LAGGED_SPAWNERS = table_of_ranges(
    "nac_lagged_spawners",
    "Lagged 2SW spawners worked out elsewhere. They are used in place of Bradan's own.",
    [_REGION, _PFA_YEAR, *range_columns("spawners", "Lagged spawners")],
    no_gaps("region"),
    key=("region", "year"),
    place="region",
    observed="",
)

CATCHES = table_of_ranges(
    "nac_catches",
    "North American fish caught at sea, which the regions' returns do not include.",
    [
        YEAR,
        *range_columns("greenland", "Non-maturing 1SW fish at West Greenland (NG1)", NIL),
        *range_columns(
            "home_1sw", "Non-maturing 1SW fish off Newfoundland and Labrador (NC1)", NIL
        ),
        *range_columns("home_2sw", "2SW fish off Newfoundland and Labrador (NC2)", NIL),
    ],
    no_gaps(ranges=["greenland", "home_1sw", "home_2sw"]),
    key=("year",),
)

ABUNDANCE = table_of_ranges(
    "nac_pfa",
    "Non-maturing PFA on 1 August, reconstructed elsewhere. It is used in place of Bradan's own.",
    [_PFA_YEAR, *range_columns("pfa", "Pre-fishery abundance", positive=True)],
    no_gaps(),
    key=("year",),
)

FORECASTS = InputTable(
    "nac_forecasts",
    "Non-maturing PFA on 1 August, forecast elsewhere or assumed, as a triangle.",
    [
        _PFA_YEAR,
        Column("low", "number", "The least it could be.", minimum=0),
        Column("pfa", "number", "The most likely number of fish.", minimum=0),
        Column("high", "number", "The most it could be.", minimum=0),
        Column("basis", "text", "Where the figures come from, for the report.", required=False),
    ],
    key=("year",),
    observed="",
    ordered=[("low", "pfa", "high")],
    strict=True,
)

GREENLAND_CHARACTERISTICS = table_of_ranges(
    "greenland_characteristics",
    "What a tonne of catch at West Greenland is expected to hold.",
    [
        *range_columns(
            "american_share", "The share of 1SW fish that are North American", maximum=1
        ),
        *range_columns("american_kg", "The mean weight of those", positive=True, unit="kg"),
        *range_columns(
            "european_kg", "The mean weight of European 1SW fish", positive=True, unit="kg"
        ),
        *range_columns("age_correction", "The factor, by weight, for older fish", minimum=1),
        FROM_YEAR,
    ],
    key=("from_year",),
)

TABLES = (
    REGIONS,
    RETURNS,
    LAGGED_SPAWNERS,
    CATCHES,
    ABUNDANCE,
    FORECASTS,
    GREENLAND_CHARACTERISTICS,
)
