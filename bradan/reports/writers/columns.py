"""Shares a page's width among a table's columns, for PDF and Word alike."""

from typing import NamedTuple

from bradan.core.model.content import Table
from bradan.reports.cells import rows_of

_PADDING = 2.2
"""The space between columns, in characters, as are all widths here."""
_LONGEST_WORD = 26
_SYLLABLES = 7
_BOLD = 1.2
_READABLE = 0.75


class ColumnWidths(NamedTuple):
    """Each column's share of the width, and the factor by which the type must shrink to fit."""

    shares: list[float]
    scale: float


def lay_out(table: Table, page: int, *, can_hyphenate: bool = False) -> ColumnWidths:
    """Give each column its longest word, then share what is left among those that wrap.

    ``page`` is the number of characters that fit across the page. Where the type would be too
    small to read, statuses may wrap too, and long words in headings are broken if they can be.
    """
    roomy = _fitted(table, page, "_", _LONGEST_WORD)
    if roomy.scale >= _READABLE:
        return roomy
    return _fitted(table, page, " ", _SYLLABLES if can_hyphenate else _LONGEST_WORD)


def _fitted(table: Table, page: int, space_in_status: str, longest_in_heading: int) -> ColumnWidths:
    least, most = [], []
    for index, heading in enumerate(table.columns):
        cells = [row[index] for row in rows_of(table)]
        texts = [
            f"●●●{cell.replace(' ', space_in_status)}" if cell.badge else cell for cell in cells
        ]
        lengths = [len(word) + word.count("%") / 2 for text in texts for word in text.split()]
        in_bold = [
            _BOLD * min(len(word), longest_in_heading)
            for word in heading.replace("-", "- ").split()
        ]
        least.append(min(max([1, *lengths, *in_bold]), _LONGEST_WORD) + _PADDING)
        most.append(max(least[-1], max(map(len, [heading[:12], *texts])) + _PADDING))
    spare, wanted = page - sum(least), sum(most) - sum(least)
    granted = min(max(spare, 0) / wanted, 1) if wanted else 0
    widths = [low + granted * (high - low) for low, high in zip(least, most, strict=True)]
    # A narrow table stretched across the page is hard to follow along a row.
    reach = min(1, 1.7 * sum(widths) / page)
    return ColumnWidths(
        [reach * width / sum(widths) for width in widths], min(1, page / sum(least))
    )
