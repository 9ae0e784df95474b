"""Cells that say "not known" in a column that has a default. Unknown is never zero."""

from collections import Counter
from itertools import compress

from bradan.core.records.intake import Columns
from bradan.core.records.tables import Column
from bradan.reader.cells.text import DASH, UNKNOWN, text_of
from bradan.reader.doubts import Doubts
from bradan.reader.files.discovery import Job
from bradan.reader.findings import Findings, setting
from bradan.reader.rows.adding_up import known_part
from bradan.reader.rows.frames import Frame
from bradan.reader.rows.subtotals import groups_by
from bradan.words.messages import Message


def unusable(
    job: Job, frame: Frame, columns: Columns, findings: Findings, doubts: Doubts
) -> set[int]:
    """Warn of each default that stands for an unknown, and give the records that cannot have one.

    Those are the observations with an unknown figure. But if a place's figure is known in none
    of its rows, it is as if the file lacked the column, and the default serves.
    """
    table, left_out = job.table, set[int]()
    for column in table.columns:
        cells = frame.cells.get(column.name, ())
        is_open = column.kind == "component" and not table.key  # a fish of unknown age
        if column.kind == "component" and table.is_annual and table.value and "" in cells:
            _doubt_ageless(job, column, frame, columns, findings, doubts)
        if column.default is None or is_open:
            continue
        marks = {UNKNOWN, DASH}
        # Where salmon are named as well as other species, a blank is not just another salmon.
        if column.name == "species" and {column.default} < set(compress(columns["species"], cells)):
            marks.add("")
        if marks.isdisjoint(cells):
            continue
        assumed = [index for index, cell in enumerate(cells) if cell in marks]
        if table.strict and table.key and table.time and column.kind in ("integer", "number"):
            places = columns.get(table.place, [None] * len(cells))
            unknown = [index for index in assumed if cells[index] == UNKNOWN]
            known = Counter(places) - Counter(places[index] for index in unknown)
            lost = {index for index in unknown if places[index] in known}
            _report_lost(job, column, columns, sorted(lost), findings, doubts)
            assumed, left_out = [index for index in assumed if index not in lost], left_out | lost
        _report_assumed(job, column, columns, assumed, findings, doubts)
    return left_out


def _doubt_ageless(
    job: Job, age: Column, frame: Frame, columns: Columns, findings: Findings, doubts: Doubts
) -> None:
    """A blank sea age stands for all ages. Beside rows that have one, it may be a lost label."""
    table, cells, figures = job.table, frame.cells[age.name], columns[job.table.value or ""]
    doubted = []
    for group in groups_by(columns, [name for name in table.key if name != age.name]).values():
        aged = [index for index in group if columns[age.name][index] != "all"]
        parts = sum(figures[index] for index in aged if isinstance(figures[index], int | float))
        doubted += [i for i in group if aged and cells[i] == "" and figures[i] != parts]
    message = "it is blank, so the row is read as the total of the rows beside it. Fill it in."
    for index in doubted:
        findings.warn(job.sheet.name, message, columns["source_row"][index], age.name)
    doubt = Message(
        "A row of {table} has no sea age, and was used as the total of all sea ages.",
        table=job.table.name,
    )
    doubts.add("doubtful", doubt, table, columns, doubted)


def _report_lost(
    job: Job, column: Column, columns: Columns, at: list[int], findings: Findings, doubts: Doubts
) -> None:
    fix = setting(f"values.{column.name} = {{ NA = {_default(column)} }}", "it means that")
    message = f"it is unknown, so the record is left out. Write its value. {fix}"
    for index in at:
        findings.warn(job.sheet.name, message, columns["source_row"][index], column.name)
    doubt = Message(
        'Records in {table} were left out, because they give no figure for "{column}".',
        table=job.table.name,
        column=column.name,
    )
    if job.table.is_annual:
        known = {index: known_part(job.table, columns, [index]) for index in at}
        doubts.add("incomplete", doubt, job.table, columns, at, known=known)
    else:
        doubts.add("missing", doubt, job.table, columns, at)


def _report_assumed(
    job: Job, column: Column, columns: Columns, at: list[int], findings: Findings, doubts: Doubts
) -> None:
    message = (
        f"it is not given, and is taken to be {_default(column)}. Write that, or the true value."
    )
    for index in at:
        findings.warn(job.sheet.name, message, columns["source_row"][index], column.name)
    doubt = Message(
        'Records in {table} do not give "{column}", which was taken to be {value}.',
        table=job.table.name,
        column=column.name,
        value=_default(column),
    )
    doubts.add("doubtful", doubt, job.table, columns, at)


def _default(column: Column) -> str:
    if isinstance(column.default, bool):
        return Message("yes") if column.default else Message("no")
    return text_of(column.default)
