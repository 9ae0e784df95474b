"""What would stop a report. Charts are drawn, and numbers formatted, only when it is written."""

from collections.abc import Iterable, Iterator

from bradan import Chart, Section, Table
from bradan.reports.cells import is_number, plain


def unprintable(blocks: Iterable[object]) -> Iterator[str]:
    """The faults in some sections, or in the blocks of one."""
    from matplotlib.figure import Figure

    for block in blocks:
        if isinstance(block, Section):
            yield from unprintable(block.blocks)
        elif isinstance(block, Table):
            yield from (f'the table "{block.title}" {fault}' for fault in _table_faults(block))
        elif isinstance(block, Chart):
            try:
                block.draw(Figure().add_subplot())
            except Exception as error:
                yield f'the chart "{block.title}" failed: {type(error).__name__}: {error}'


def _table_faults(table: Table) -> Iterator[str]:
    if any(len(row) != len(table.columns) for row in table.rows):
        yield "has a row without one cell for each column."
        return
    for position, heading in enumerate(table.columns):
        form = table.formats.get(heading, "")
        for number in filter(is_number, (plain(row[position]) for row in table.rows)):
            try:
                format(number, form)
            except (TypeError, ValueError):
                yield f'fails under "{heading}": the format "{form}" cannot show {number!r}.'
    if table.status is not None and table.status not in table.columns:
        yield f'has no column "{table.status}" to hold its statuses.'
