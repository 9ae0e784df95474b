"""What a report is made of, whatever its format. Text in these is never markup.

Titles, headings and sentences are translated: give each as a `Message`, or as fixed English. In a
table's cells a `Message` is translated, and other text is taken to be the user's own.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Cell: TypeAlias = str | int | float | bool | None


@dataclass(frozen=True)
class Paragraph:
    """Running text. ``lead`` sets it apart, as for the advice in a sentence."""

    text: str
    _: KW_ONLY
    lead: bool = False


@dataclass(frozen=True)
class Table:
    """A table. Give numbers as numbers, so that they sort and reach spreadsheets as such.

    Attributes:
        formats: A format specification by column heading, such as ``",.0f"`` or ``".0%"``.
        status: The heading of a column that holds status names, to be shown as statuses.
        by_name: Sort the rows by their first cells, in the order of the report's language. A row
            that starts with a fixed `Message`, such as a total, goes last.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    _: KW_ONLY
    formats: Mapping[str, str] = field(default_factory=dict)
    status: str | None = None
    note: str = ""
    by_name: bool = False


@dataclass(frozen=True)
class Chart:
    """A picture that ``draw`` puts on Matplotlib axes, and a description for those who cannot see.

    ``size`` is the width and height in inches.
    """

    title: str
    description: str
    draw: Callable[[Axes], object]
    _: KW_ONLY
    size: tuple[float, float] = (6.5, 3.2)


@dataclass(frozen=True)
class Section:
    """A titled part of a report, which may hold further sections."""

    title: str
    blocks: Sequence[Paragraph | Table | Chart | Section]
