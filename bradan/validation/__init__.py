"""Published figures and exact cases, recomputed. Each module covers one source or one area."""

import pkgutil
from importlib import import_module

from bradan.system.progress import Progress, quietly
from bradan.validation.check import Check, CheckGroup


def groups() -> list[CheckGroup]:
    """Every function of this package that is marked with `checks`."""
    modules = (import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__))
    return [
        value for each in modules for value in vars(each).values() if isinstance(value, CheckGroup)
    ]


def all_checks(progress: Progress = quietly) -> list[Check]:
    """Recompute every figure."""
    return [check for group in progress(groups(), "Recomputing") for check in group]
