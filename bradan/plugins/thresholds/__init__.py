"""Statuses by thresholds: the procedure that looks back, and the rules behind ``[[statuses]]``."""

from collections.abc import Iterable

from bradan import DecisionRule, Procedure, StatusRule, hookimpl
from bradan.plugins.thresholds.ahead import ForecastThresholds
from bradan.plugins.thresholds.back import PastThresholds, SpawnerStatus

BRADAN_API = 1


@hookimpl
def register_procedures() -> Iterable[type[Procedure]]:
    """Spawners or eggs against a limit and an upper reference."""
    return [SpawnerStatus]


@hookimpl
def register_decision_rules() -> Iterable[type[DecisionRule | StatusRule]]:
    """Classes by thresholds, for looking back and ahead."""
    return [PastThresholds, ForecastThresholds]
