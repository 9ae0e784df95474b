"""Checking the totals that a sheet gives against the figures that they are totals of."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from bradan.core.records.intake import Columns
from bradan.core.records.tables import InputTable
from bradan.reader.cells import Cell, rough_number, words
from bradan.reader.files import Job
from bradan.reader.frames import STRIP, Frame
from bradan.reader.layouts import Layout
from bradan.reader.log import year_of
from bradan.reader.marks import mark, reading
from bradan.reader.rows import Body, Numbers, fish_positions
from bradan.reader.vocabulary import is_average, is_summary
from bradan.words.messages import Message


def question_row_totals(
    job: Job, layout: Layout, body: Body, frame: Frame, columns: Columns, position: int
) -> bool:
    """If a column is the total of each row's figures, question the rows where it is not.

    Returns:
        Whether it is such a total: it mostly agrees with them, or its header says only that.
    """
    parts = [at for at in fish_positions(job.table, layout) if at != position]
    figures = np.array([body.numbers(at) for at in parts])
    totals, sums = body.numbers(position), np.nansum(figures, axis=0)
    # A total that is read stands in for a missing part, so says nothing of the others.
    is_given = np.isfinite(totals + (figures.sum(axis=0) if position in layout.read else 0))
    differs = is_given & (np.abs(totals - sums) > allowance(job.table, totals))
    header = layout.headers[position]
    is_named = is_summary(header) and not is_average(header)
    if "down" in layout.found and not np.any(is_given & ~differs & (sums != figures[0])):
        return False  # the total of a counter is up less down
    if not is_named and differs.sum() >= is_given.sum() / 2:
        return False
    cells = records_by_cell(layout, frame) if differs.any() else {}
    for line in np.flatnonzero(differs).tolist():
        found = [cells[body.rows[line], at] for at in parts if (body.rows[line], at) in cells]
        question_total(job.table, columns, found, float(sums[line]), float(totals[line]))
    return True


def question_column_totals(
    job: Job, layout: Layout, body: Body, frame: Frame, columns: Columns
) -> None:
    """Question the records above a row of totals that is the sum of no block of them."""
    cells: dict[tuple[int, int], tuple[int, str]] = {}
    for at in fish_positions(job.table, layout) if body.totals else ():
        figures = np.nan_to_num(body.numbers(at))
        so_far = np.concatenate([[0], figures.cumsum()])
        start = end = 0
        for number, line in body.totals:
            if (after := int(np.searchsorted(body.rows, number))) > end:
                start, end = end, after
            if (total := rough_number(line[at]) if at < len(line) else None) is None:
                continue
            blocks = np.abs(so_far - so_far[end])
            if np.any(np.abs(blocks - total) <= allowance(job.table, total)):
                continue
            if total in _sums_by_label(layout, body, figures, line):
                continue
            cells = cells or records_by_cell(layout, frame)
            block = slice(start, end) if end else slice(None)
            found = [cells[row, at] for row in body.rows[block] if (row, at) in cells]
            question_total(job.table, columns, found, float(figures[block].sum()), total)


def _sums_by_label(
    layout: Layout, body: Body, figures: Numbers, line: Sequence[Cell]
) -> Iterator[float]:
    """The sum of the rows that share a year, or another label, with a row of totals."""
    said = {word for cell in line for word in words(cell)}
    for at in set(layout.shared.values()) & body.columns.keys():
        for label in set(body.columns[at]):
            if words(label) and said.issuperset(words(label)):
                yield float(figures[[cell == label for cell in body.columns[at]]].sum())


def allowance(table: InputTable, total: Numbers | float) -> Numbers | float:
    """How far a total may be from its parts. Estimates that were made apart miss it by a little."""
    is_counted = any(c.name == table.value and c.kind == "integer" for c in table.columns)
    return 1.01 if is_counted or not table.value else np.maximum(5, total / 20)


def not_the_sum(table: InputTable, total: float, parts: float) -> Message:
    """What is said of a total that its parts do not add up to."""
    return Message(
        "A total of {total:,.0f} in {table} is not the sum of its parts, which is {parts:,.0f}.",
        table=table.name,
        total=total,
        parts=parts,
    )


def question_total(
    table: InputTable,
    columns: Columns,
    cells: Sequence[tuple[int, str]],
    parts: float,
    total: float,
) -> None:
    """Ask whether a total is right, or its parts are.

    Args:
        cells: The record and the column of each part.
        parts: Their sum. If the total is right, any one of them may hold the whole difference.
    """
    text = not_the_sum(table, total, parts)
    cells = [(i, name) for i, name in cells if isinstance(columns[name][i], int | float)]
    mended = {(i, name): columns[name][i] + total - parts for i, name in cells}
    able = {cell: _tidy(value) for cell, value in mended.items() if value >= 0}
    if len({index for index, _ in cells}) == 1 and able:
        index = cells[0][0]
        answers = [
            reading(
                f"mend-{name}",
                Message('the total is right, and "{column}" is mended to agree', column=name),
                {name: value},
            )
            for (_, name), value in able.items()
        ]
        year = year_of(columns["year"][index]) if table.is_annual else None
        mark(columns, [index], "total", text, *answers, year=year)
        return
    changes: dict[int, dict[str, float]] = defaultdict(dict)
    if able and total < parts:
        meaning = Message("the total is right, and the river's largest figure is too large")
        places = columns.get(table.place) or [None] * len(columns["source_row"])
        largest = {places[cell[0]]: cell for cell in sorted(able, key=able.__getitem__)}
        for index, name in largest.values():
            changes[index][name] = able[index, name]
    else:
        meaning = Message("the total is right, and its parts are scaled to it")
        for index, name in cells if parts else ():
            changes[index][name] = _tidy(columns[name][index] * total / parts)
    for index, values in changes.items():
        mark(columns, [index], f"total {meaning}", text, reading("total", meaning, values))


def _tidy(figure: float) -> float:
    return round(figure) if figure == round(figure) else round(figure, 2)


def records_by_cell(layout: Layout, frame: Frame) -> dict[tuple[int, int], tuple[int, str]]:
    """The record and the column that each cell went to, by its row and position."""
    strips: list[Mapping[str, int]] = list(layout.strips.values()) or [layout.shared]
    numbers = frame.cells.get(STRIP) or ["0"] * len(frame.rows)
    return {
        (row, at): (index, name)
        for index, (row, strip) in enumerate(zip(frame.rows, numbers, strict=True))
        for name, at in strips[int(str(strip))].items()
    }
