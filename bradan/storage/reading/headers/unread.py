"""Saying what was made of a sheet's titles, shape and spare columns."""

from bradan.storage.reading.cells.spellings import spellings
from bradan.storage.reading.cells.text import header_key, is_empty, shown, text_of, words
from bradan.storage.reading.cells.totals import is_summary
from bradan.storage.reading.files.discovery import Job
from bradan.storage.reading.findings import Findings, listing, rows_listing, setting
from bradan.storage.reading.headers.layout import Layout
from bradan.storage.reading.headers.search import Header


def account_for(job: Job, header: Header, findings: Findings) -> None:
    """Note all that is passed over or interpreted before the first record is read."""
    source, layout = job.sheet.name, header.layout
    _titles(job, header, findings)
    _name(job, layout, findings)
    if layout.across and not job.mapping.across:
        under = listing(sorted(layout.under))
        findings.note(
            source, f"read as a wide table of {under}, by {layout.across} across the top."
        )
    filters = {"", *map(header_key, [*job.mapping.keep, *job.mapping.drop])}
    spare = [cell for at in layout.unused if header_key(cell := layout.headers[at]) not in filters]
    if totals := [cell for cell in spare if is_summary(cell)]:
        findings.note(source, f"skipped {listing(map(shown, totals))} as totals or averages.")
    if others := [cell for cell in spare if not is_summary(cell)]:
        unread = listing(map(shown, others))
        findings.note(source, f"did not read {unread}: {job.table.name} has no such column.")


def _titles(job: Job, header: Header, findings: Findings) -> None:
    headed = sum(not is_empty(cell) for cell in header.layout.headers)
    for number, cells in header.titles:
        filled = [text_of(cell) for cell in cells if not is_empty(cell)]
        if len(filled) >= max(headed, 3) and any(text.isdigit() for text in filled):
            fix = setting(f"header_row = {header.row}", "it is not")
            message = f"this looks like data, above the header. Move it. {fix}"
            findings.fault(job.sheet.name, message, number)
    if header.titles:
        rows = rows_listing(number for number, _ in header.titles)
        findings.note(job.sheet.name, f"skipped {rows} above the header.")


def _name(job: Job, layout: Layout, findings: Findings) -> None:
    """``counts_MSW.csv`` with no component column must not pass for the whole run."""
    given = layout.found | job.mapping.constants.keys()
    named = [*words(job.sheet.title), *words(job.sheet.file.path.stem)]
    for column in (column for column in job.table.columns if column.name not in given):
        if column.kind == "component":
            ages = {spellings(column).get(word) for word in named if not word.isdigit()}
            if len(ages := ages - {None, "all"}) == 1:
                fix = setting(f'constants.{column.name} = "{ages.pop()}" (or "all")')
                message = f"its name gives a sea age, and no column does. Add the column. {fix}"
                findings.fault(job.sheet.name, message)
        elif layout.across and column.kind == "integer" and column.name in named:
            example = f"{text_of(next(iter(layout.strips)))} {column.name}"
            findings.fault(
                job.sheet.name,
                f"its name says {column.name}, but its cells would be read as {job.table.value}. "
                f'Put both in one table, with headers such as "{example}".',
            )
