"""Saying what was made of a sheet's titles, name and shape."""

from bradan.reader.cells.spellings import spellings
from bradan.reader.cells.text import is_empty, text_of, words
from bradan.reader.cells.vocabulary import OTHER_SPECIES, SALMON
from bradan.reader.files.discovery import Job
from bradan.reader.findings import Findings, RefusalError, rows_listing, setting
from bradan.reader.headers.layout import Layout
from bradan.reader.headers.search import Header
from bradan.words.english import listing

_EXCEPT = {"excluding", "excluded", "excludes", "excl", "except", "without", "not", "no"}


def remark_on(job: Job, header: Header, findings: Findings) -> None:
    """Note all that is passed over or interpreted before the first record is read."""
    source, layout = job.sheet.name, header.layout
    _species(job, header)
    _titles(job, header, findings)
    _name(job, layout, findings)
    if header.first_row < header.row and not job.mapping.header_rows:
        rows = rows_listing(range(header.first_row, header.row + 1))
        fix = setting("header_row", "that is wrong")
        findings.note(source, f"read {rows} as one header. {fix}")
    if layout.across and not job.mapping.across:
        under, across = listing(sorted(layout.under)), listing(layout.across).lstrip("#")
        findings.note(source, f"read as a wide table of {under}, by {across} across the top.")


def _titles(job: Job, header: Header, findings: Findings) -> None:
    headed = sum(not is_empty(cell) for cell in header.layout.headers)
    for number, cells in header.titles:
        filled = [text_of(cell) for cell in cells if not is_empty(cell)]
        if len(filled) >= max(headed, 3) and any(text.isdigit() for text in filled):
            fix = setting(f"header_row = {header.first_row}", "it is not")
            message = f"this looks like data, above the header. Move it. {fix}"
            findings.fault(job.sheet.name, message, number)
    if header.titles:
        rows = rows_listing(number for number, _ in header.titles)
        findings.note(job.sheet.name, f"skipped {rows} above the header.")


def _species(job: Job, header: Header) -> None:
    """A sheet of sea trout must not pass for one of salmon."""
    mapping, layout = job.mapping, header.layout
    is_chosen = mapping.sheet or mapping.keep or mapping.constants or "species" in layout.found
    if not (job.table.strict and job.table.time) or is_chosen:
        return
    # A row of labels, such as "Salmon" beside "Sea trout", is part of the header.
    headed = {word for cell in layout.headers for word in words(cell)}
    titled = {word for _, cells in header.titles for cell in cells for word in words(cell)}
    for what, said in (("name", set(words(job.sheet.title))), ("title", titled | headed)):
        if said & OTHER_SPECIES - headed and not said & (SALMON | _EXCEPT):
            sheet = f'sheet = "{job.sheet.title}" and ' if job.sheet.tab else ""
            raise RefusalError(
                f"its {what} is that of another species, and its fish would be read as salmon. "
                f"Change the {what}. {setting(f'{sheet}skip = true')}"
            )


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
            example = " ".join([*map(text_of, next(iter(layout.strips))), column.name])
            findings.fault(
                job.sheet.name,
                f"its name says {column.name}, but its cells would be read as {job.table.value}. "
                f'Put both in one table, with headers such as "{example}".',
            )
