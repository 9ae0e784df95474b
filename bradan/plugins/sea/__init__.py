"""Salmon at sea: the procedures `neac` and `west-greenland`, and what they have in common."""

from bradan import DecisionRule, ReportSection, hookimpl
from bradan.plugins.sea.capacity import (
    RESERVE,
    ReproductiveCapacity,
    forecast_pfa,
    reserve_objective,
)
from bradan.plugins.sea.catches import (
    NIL,
    Mortality,
    Tonnages,
    catch_characteristics,
    catches_left_out,
    draw_range,
    fish_per_tonne,
    natural_mortality,
    raising_factor,
    recorded_catch,
)
from bradan.plugins.sea.columns import (
    FROM_YEAR,
    SHARE_TOLERANCE,
    SMOLT_AGES,
    Faults,
    no_gaps,
    range_columns,
    smolt_ages,
    smolt_ages_sum_to_one,
    table_of_ranges,
)
from bradan.plugins.sea.sections import CHART_SIZE, SECTIONS, details_of, legend_beside, reserve_of
from bradan.plugins.sea.series import (
    PFA,
    Series,
    attributed_to,
    caveats_of,
    combined_caveats,
    common_years,
    history_with_notes,
    lagged,
    no_fish,
    parent_years,
    stacked,
    total,
    total_history,
    totals,
    weighted_sum,
)

BRADAN_API = 1

__all__ = [
    "CHART_SIZE",
    "FROM_YEAR",
    "NIL",
    "PFA",
    "RESERVE",
    "SHARE_TOLERANCE",
    "SMOLT_AGES",
    "Faults",
    "Mortality",
    "ReproductiveCapacity",
    "Series",
    "Tonnages",
    "attributed_to",
    "catch_characteristics",
    "catches_left_out",
    "caveats_of",
    "combined_caveats",
    "common_years",
    "details_of",
    "draw_range",
    "fish_per_tonne",
    "forecast_pfa",
    "history_with_notes",
    "lagged",
    "legend_beside",
    "natural_mortality",
    "no_fish",
    "no_gaps",
    "parent_years",
    "raising_factor",
    "range_columns",
    "recorded_catch",
    "reserve_objective",
    "reserve_of",
    "smolt_ages",
    "smolt_ages_sum_to_one",
    "stacked",
    "table_of_ranges",
    "total",
    "total_history",
    "totals",
    "weighted_sum",
]


@hookimpl
def register_decision_rules() -> list[type[DecisionRule]]:
    """The status classes that both procedures use."""
    return [ReproductiveCapacity]


@hookimpl
def register_report_sections() -> list[type[ReportSection]]:
    """The advice in a sentence, reference points, and abundance against them."""
    return list(SECTIONS)
