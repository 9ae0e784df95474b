"""Drawing a report's large charts on another core, while this one sets out the sheets.

Importing Matplotlib and drawing with it are the slowest steps of a report. Whatever the other
process cannot draw is drawn here, so a fault in a chart shows just as it does on one core.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from typing import TypeAlias, cast

from bradan.core.domain.content import Chart
from bradan.core.workers import started, usable_cores
from bradan.locale import Language
from bradan.reports.charts import Drawing, module_of
from bradan.reports.document import Block, Document, PlacedChart, walk

_Drawn: TypeAlias = tuple[Drawing, dict[str, str | None]]
"""A drawing, and those of its texts that had no translation."""

_helpers: list[Executor] = []
"""The one that is running, if any."""


@contextmanager
def helper(cores: int | None = None) -> Iterator[None]:
    """Start the process that will draw for the reports of this block, if there is a core for it.

    Where Matplotlib has been imported already, there is too little to gain.
    """
    with ExitStack() as stack:
        if "matplotlib" not in sys.modules and (cores or usable_cores()) > 1:
            stack.callback(_helpers.clear)
            with suppress(OSError):
                _helpers.append(stack.enter_context(started(1, _warm_up)).pool)
        yield


def begin(blocks: Sequence[Block], stamp: str, language: Language) -> dict[str, Future[_Drawn]]:
    """Give some charts to the helper, if there is one. The result is by their names.

    Another author's chart stays here, since it may rest on something that only this process has.
    """
    charts = (each for each in walk(blocks) if isinstance(each, PlacedChart))
    own = (each for each in charts if module_of(each.chart).startswith("bradan."))
    if _helpers:
        with suppress(RuntimeError):  # The helper has died.
            return {each.name: _helpers[0].submit(_draw, each, stamp, language) for each in own}
    return {}


def finished(placed: PlacedChart, document: Document) -> Drawing:
    """A chart as the helper drew it, or else drawn now."""
    if (begun := document.drawings.get(placed.name)) and not begun.exception():
        drawing, untranslated = cast("_Drawn", begun.result())
        document.language.untranslated |= untranslated
        return drawing
    return _draw_here(placed, document.stamp, document.language)


def _draw_here(placed: PlacedChart, stamp: str, language: Language) -> Drawing:
    from bradan.reports.svg_figures import drawing_of

    return drawing_of(placed, stamp, language)


def _draw(placed: PlacedChart, stamp: str, language: Language) -> _Drawn:
    with warnings.catch_warnings(action="error"):  # Only the first process may speak to the user.
        return _draw_here(placed, stamp, language), language.untranslated


def _warm_up() -> None:
    """Import what the charts need, and draw an empty one, for which Matplotlib loads its fonts."""
    from bradan.reports import sections  # noqa: F401

    _draw_here(PlacedChart(Chart("", "", lambda axes: None), ""), "Stamp", Language())
