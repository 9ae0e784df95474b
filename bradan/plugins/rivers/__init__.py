"""What any river procedure needs: returns from annual records, and limits set elsewhere."""

from collections.abc import Iterable

from bradan import DataSource, LimitMethod, hookimpl
from bradan.plugins.rivers.catches import CatchRecords
from bradan.plugins.rivers.limits import SuppliedLimit
from bradan.plugins.rivers.measured import Counts, SuppliedReturns
from bradan.plugins.rivers.rod_catch import RodCatch, rod_spawners

__all__ = ["SuppliedLimit", "rod_spawners"]

BRADAN_API = 1


@hookimpl
def register_data_sources() -> Iterable[type[DataSource]]:
    """The sources that read annual records."""
    return [SuppliedReturns, Counts, RodCatch, CatchRecords]


@hookimpl
def register_limit_methods() -> Iterable[type[LimitMethod]]:
    """Supplied limits."""
    return [SuppliedLimit]
