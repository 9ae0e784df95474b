"""Accounting for what a table's sheets hold, and its records do not."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from bradan.core.records.intake import Batch, Columns, remove
from bradan.reader.cells.text import is_empty, shown, text_of
from bradan.reader.cells.totals import is_summary
from bradan.reader.doubts import Doubts
from bradan.reader.files.discovery import Job
from bradan.reader.findings import Finding, Findings
from bradan.reader.headers.unread import Unread, refusal
from bradan.reader.one_sheet import SheetRecords
from bradan.reader.rows.subtotals import groups_by, logged_totals, parts_of, subtotals
from bradan.words.english import listing
from bradan.words.messages import Message


def drop_subtotals(batch: Batch, findings: Findings, doubts: Doubts) -> None:
    """Leave out a row such as "All gears", if the gears have rows of their own."""
    table, columns = batch.table, batch.columns
    if not table.key:
        remove(columns, logged_totals(table, columns, findings))
    for part in parts_of(table):
        others = [name for name in table.key if name != part]
        # An unsplit total may stand beside parts that are split by sea age, and so on.
        ages = {*columns.get("component", ())}
        for names in [others, [n for n in others if n != "component"]][: 1 + ({"all"} < ages)]:
            groups = list(groups_by(columns, names).values())
            if "component" in others and "component" not in names:
                groups = [g for g in groups if any(columns["component"][i] == "all" for i in g)]
                groups = [g for g in groups if len({columns[part][i] for i in g}) > 1]
            labels, value = columns[part], table.value or ""
            remove(columns, subtotals(table, columns, labels, groups, value, findings, doubts))


def drop_bad_rows(
    batch: Batch | None, sheets: Sequence[Job], findings: Findings, doubts: Doubts
) -> None:
    """Leave out the faulty rows of the sheets whose mappings say ``bad_rows = "skip"``.

    In a list of places, a fault in an optional cell costs only that cell.
    """
    lenient = {job.sheet.name: job.mapping for job in sheets if job.mapping.bad_rows == "skip"}
    if not (faults := findings.pardon(lenient)) or batch is None:
        return
    table, columns = batch.table, batch.columns
    optional = {column.name: column.default for column in table.columns if not column.required}
    records = groups_by(columns, ["source_file", "source_row"])
    lost: set[int] = set()
    for fault, rows in faults.items():
        headers = lenient[fault.source].columns
        is_cell = table.lists_places and fault.column in optional
        for row in rows:
            indices = [index for index in records.get((fault.source, row), ()) if index not in lost]
            column = headers.get(fault.column)
            doubt = _why(fault, column if isinstance(column, str) else fault.column, is_cell)
            doubts.add("doubtful" if is_cell else "incomplete", doubt, table, columns, indices)
            for index in indices if is_cell else ():
                columns[fault.column][index] = optional[fault.column]
            lost.update(() if is_cell else indices)
    # A fault in a constant, or in the header, has no row of its own but spoils them all.
    spoilt = {
        f.source for f, rows in faults.items() if any((f.source, r) not in records for r in rows)
    }
    lost.update(i for (source, _), own in records.items() if source in spoilt for i in own)
    remove(columns, lost)


def _why(fault: Finding, column: str, is_cell: bool) -> Message:
    where = {"table": fault.table, "column": column}
    if is_cell:
        return Message("In a row of {table}, {column} cannot be used, and was left out.", **where)
    if fault.value:
        return Message(
            "A row of {table} was left out, because {column} is {value}.",
            value=fault.value,
            **where,
        )
    if fault.cause == "duplicate":
        return Message("A row of {table} was left out, because it repeats another.", **where)
    if not column:
        return Message("A row of {table} was left out, because it has too many cells.", **where)
    return Message("A row of {table} was left out, because of a fault in {column}.", **where)


def doubt_gaps(batch: Batch, sheets: Sequence[SheetRecords], doubts: Doubts) -> None:
    """Tell a place's advice of the blanks in its series, but not of those before it starts."""
    table, columns = batch.table, batch.columns
    if not table.time or table.place not in columns or not any(s.gaps for s in sheets):
        return
    if not table.is_annual:
        _doubt_blank_years(batch, sheets, doubts)
        return
    keys = set(zip(*(columns[name] for name in table.key), strict=True))
    years = groups_by(columns, [table.place, "year"])
    starts: dict[str, int] = {}
    for place, year in years:
        starts[place] = min(year, starts.get(place, year))
    ages = columns.get("component")
    for sheet in sheets:
        if (gaps := sheet.gaps) is None:
            continue
        indices = []
        for index, key in enumerate(zip(*(gaps[name] for name in table.key), strict=True)):
            place, year = gaps[table.place][index], gaps["year"][index]
            if key in keys or not isinstance(year, int) or year < starts.get(place, year + 1):
                continue
            beside = {ages[other] for other in years.get((place, year), ())} if ages else set()
            age = gaps["component"][index] if ages else None
            if not (beside - {"all"} if age == "all" else "all" in beside):
                indices.append(index)
        doubts.add("missing", _missing_from(sheet), table, gaps, indices)


def _doubt_blank_years(batch: Batch, sheets: Sequence[SheetRecords], doubts: Doubts) -> None:
    """A blank day is downtime, which is filled. A year of them would leave no trace."""
    table = batch.table

    def seasons(columns: Columns) -> Iterator[tuple[str, object]]:
        years = (getattr(when, "year", when) for when in columns[table.time or ""])
        return zip(columns[table.place], years, strict=True)

    recorded = set(seasons(batch.columns))
    for sheet in sheets:
        if sheet.gaps:
            blank = [at for at, season in enumerate(seasons(sheet.gaps)) if season not in recorded]
            doubts.add("missing", _missing_from(sheet), table, sheet.gaps, blank)


def _missing_from(sheet: SheetRecords) -> Message:
    return Message("Figures are missing from {table}.", table=sheet.job.table.name)


def report_unread(sheets: Sequence[SheetRecords], findings: Findings, doubts: Doubts) -> None:
    """Account for the columns that none of a sheet's mappings reads."""
    readings = defaultdict(list)
    for sheet in sheets:
        readings[sheet.job.sheet.name, sheet.header_row].append(sheet)
    for (source, row), (first, *others) in readings.items():
        unread = {
            at: max([own, *(other.unread[at] for other in others)], key=lambda u: bool(u.likeness))
            for at, own in first.unread.items()
            if all(at in other.unread for other in others)
        }
        telling = defaultdict(list)
        for each in unread.values():
            if each.likeness == "state":
                findings.warn(source, each.remedy, row, cause="state")
            elif each.likeness:
                telling[each.likeness, each.is_guess].append(each)
        for alike in telling.values():
            if first.job.table.strict and not alike[0].is_guess:
                findings.fault(source, refusal(alike, is_fault=True), row)
                continue
            findings.warn(source, refusal(alike, is_fault=False), row)
            doubt = Message(
                "{table} has a column that may bear on its fish, and that was not read: {headers}.",
                table=first.job.table.name,
                headers=[text_of(each.header) for each in alike],
            )
            doubts.add("doubtful", doubt, first.job.table, first.columns)
        _note(first, {at: each for at, each in unread.items() if not each.likeness}, findings)


def _note(sheet: SheetRecords, unread: dict[int, Unread], findings: Findings) -> None:
    source, headers = sheet.job.sheet.name, [each.header for each in unread.values()]
    if totals := [cell for cell in headers if is_summary(cell)]:
        findings.note(source, f"skipped {listing(map(shown, totals))} as totals or averages.")
    if others := [cell for cell in headers if not is_summary(cell) and not is_empty(cell)]:
        named = listing(map(shown, others))
        findings.note(source, f"did not read {named}: {sheet.job.table.name} has no such column.")
    if unheaded := [at + 1 for at, each in unread.items() if is_empty(each.header)]:
        findings.note(source, f"did not read column {listing(unheaded)}, for want of a header.")
