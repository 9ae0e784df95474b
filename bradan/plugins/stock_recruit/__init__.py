"""Conservation limits from stock and recruitment (White et al. 2016; Chaput 2015)."""

from collections.abc import Iterable

from bradan import InputTable, LimitMethod, PopulationModel, ReportSection, hookimpl
from bradan.plugins.stock_recruit.any_curve import StockRecruit
from bradan.plugins.stock_recruit.biology import Spawners, wetted_area
from bradan.plugins.stock_recruit.compare import LimitChange, compare_limits
from bradan.plugins.stock_recruit.curve_limit import MSY_RATE, REMOVAL_RATE
from bradan.plugins.stock_recruit.curves import CURVES, BevertonHolt, HockeyStick, Ricker, SingleAge
from bradan.plugins.stock_recruit.derived import DerivedLimit, EggRate
from bradan.plugins.stock_recruit.hierarchical import HierarchicalRicker, hyperparameters_as_json
from bradan.plugins.stock_recruit.reference import ReferencePoints
from bradan.plugins.stock_recruit.sections import DerivedLimits, FittedCurve
from bradan.plugins.stock_recruit.tables import TABLES

__all__ = [
    "CURVES",
    "MSY_RATE",
    "REMOVAL_RATE",
    "BevertonHolt",
    "DerivedLimit",
    "EggRate",
    "HockeyStick",
    "LimitChange",
    "ReferencePoints",
    "Ricker",
    "Spawners",
    "compare_limits",
    "hyperparameters_as_json",
    "wetted_area",
]

BRADAN_API = 1


@hookimpl
def register_limit_methods() -> Iterable[type[LimitMethod]]:
    """The hierarchical Ricker model, and the choice of three curves."""
    return [HierarchicalRicker, StockRecruit]


@hookimpl
def register_population_models() -> Iterable[type[PopulationModel]]:
    """The model in which a whole brood returns together."""
    return [SingleAge]


@hookimpl
def register_input_tables() -> Iterable[InputTable]:
    """Stock-recruit pairs, what they are built from, and the biology of spawners."""
    return TABLES


@hookimpl
def register_report_sections() -> Iterable[type[ReportSection]]:
    """The derivation of limits, and each monitored river's curve."""
    return [DerivedLimits, FittedCurve]
