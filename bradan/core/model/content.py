"""What a report is made of, whatever its format. Text in these is never markup.

Titles, headings and sentences are translated: give each as a `Message`, or as fixed English. In a
table's cells a `Message` is translated, and other text is taken to be the user's own.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Cell: TypeAlias = str | int | float | bool | None
Holding: TypeAlias = Literal["status", "place", "term", "number", "code", "citation"]
"""What a table's column may be said to hold."""


class Block:
    """Anything that a `Section` can hold."""


@dataclass(frozen=True)
class Paragraph(Block):
    """Running text.

    Attributes:
        lead: Set it large, as for the advice in a sentence.
        style: For any other paragraph: ``note`` is small, and ``warning`` stands out.
    """

    text: str
    _: KW_ONLY
    lead: bool = False
    style: Literal["body", "note", "quote", "warning"] = "body"


@dataclass(frozen=True)
class Table(Block):
    """A table. Give numbers as numbers, so that they sort and reach spreadsheets as such.

    Attributes:
        formats: A format specification by column heading, such as ``",.0f"`` or ``".0%"``.
        holds: What a column holds, by its heading. A ``status`` gets its colour and shape. A
            ``place``, which is the name of a place or a stock, links to its sheet. A ``term``
            is fixed English, such as a sea age, and is translated. A ``number`` is set to the
            right even if it is text. ``code``, such as the name of a setting, and a ``citation``
            are marked as such. Any other column is shown as it is given.
        status: A heading. This is short for ``holds={heading: "status"}``.
        by_name: Sort the rows by their first cells, in the order of the report's language. A row
            that starts with a fixed `Message`, such as a total, goes last.
        sideways: On a page, set the rows across. This suits a short, narrow table.
        name: The title in English, which names the CSV file. The report fills it in.
        number: Such as "Table 3". The report fills it in.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    _: KW_ONLY
    formats: Mapping[str, str] = field(default_factory=dict)
    holds: Mapping[str, Holding] = field(default_factory=dict)
    status: str | None = None
    note: str = ""
    by_name: bool = False
    sideways: bool = False
    name: str = ""
    number: str = ""


@dataclass(frozen=True)
class Chart(Block):
    """A picture that ``draw`` puts on Matplotlib axes, and a description for those who cannot see.

    Attributes:
        size: The width and height in inches.
        name: What `Project.chart` knows it by, in every language. The report fills it in.
        number: Such as "Figure 3". The report fills it in.
    """

    title: str
    description: str
    draw: Callable[[Axes], object]
    _: KW_ONLY
    size: tuple[float, float] = (6.5, 3.2)
    name: str = ""
    number: str = ""


@dataclass(frozen=True)
class Section(Block):
    """A titled part of a report, which may hold further sections.

    Attributes:
        anchor: Its address within the page. The report fills it in.
    """

    title: str
    blocks: Sequence[Block]
    _: KW_ONLY
    anchor: str = ""
