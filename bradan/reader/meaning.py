"""Asking what a sheet means.

Whatever it says that was not used is asked about, unless it can be shown to be harmless. So are
numbers that are not shaped like what they are read as. An answer may add to the sheet's mapping.
"""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations, pairwise, takewhile
from typing import Any

import numpy as np

from bradan.core.records.intake import Columns
from bradan.reader import vocabulary as known
from bradan.reader.cells import (
    Cell,
    header_key,
    is_blank,
    is_empty,
    is_note,
    rough_number,
    shown,
    spellings,
    text_of,
    words,
)
from bradan.reader.dates import has_time, is_date
from bradan.reader.figures import is_running, series_of
from bradan.reader.files import Grid, Job
from bradan.reader.frames import Frame
from bradan.reader.headers import Header
from bradan.reader.layouts import Layout, labels_of
from bradan.reader.log import Choices, Log, rows_listing, setting, year_of
from bradan.reader.marks import mark
from bradan.reader.places import Places
from bradan.reader.rows import Body, Numbers, fish_positions, hidden_among, split_names
from bradan.reader.totals import question_row_totals, records_by_cell
from bradan.words.english import listing
from bradan.words.messages import Message

_MOST_KINDS = 12
"""A column with no more different values than this may sort the fish into kinds."""
_SMALLEST_TAG = 1000
_EXCEPT = {"excluding", "excludes", "excl", "except", "without", "not", "no", "hors", "uten"}
_CAPITALISED = r"[A-ZÀ-ÖØ-Þ][\w'\u2019.-]*"
_NAME = re.compile(rf"{_CAPITALISED}(?: (?:(?:&|and|of|de|du|des) )?{_CAPITALISED})*")


@dataclass
class Reading:
    """A sheet as it was read. The records in ``columns`` are those of ``frame``, in its order."""

    job: Job
    grid: Grid
    header: Header
    body: Body
    frame: Frame
    columns: Columns
    places: Places | None
    log: Log

    @property
    def layout(self) -> Layout:
        """Where the table's columns lie."""
        return self.header.layout

    @property
    def is_of_fish(self) -> bool:
        """Whether the table holds observations, or figures for each sea age."""
        return bool(self.job.table.time) or "component" in self.job.table.names

    @cached_property
    def explained(self) -> set[str]:
        """The words that the table, its places, the mapping or a column that is read explain."""
        table, mapping, found = self.job.table, self.job.mapping, self.layout.found
        said: list[Any] = [table.name, table.doc, *mapping.constants.values()]
        said += [*mapping.units.values(), *chain(*mapping.keep.values(), *mapping.drop.values())]
        said += [self.layout.headers[at] for at in self.layout.read]
        given = {*found, *mapping.constants}
        for column in table.columns:
            if column.name in given:
                said += [column.name, column.unit or "", *column.synonyms]
            if column.name in found or (column.kind == "component" and column.name in given):
                said += [*spellings(column), *chain(*column.choices.values())]
        own = {word for each in said for word in words(str(each))}
        own |= known.YOUNG if "site" in table.names else set()
        return (own - _EXCEPT) | (self.places.words if self.places else set())

    def is_harmless(self, text: Cell) -> bool:
        """Whether some text has only words that cast no doubt on the figures, and numbers."""
        own = {*words(self.job.table.name), "page"}
        own |= {month[:length] for month in known.MONTHS for length in (3, 4, 9)}
        own |= set() if "released" in self.job.table.names else known.COUNTING_GEAR
        places = self.places.words if self.places else ()
        return all(
            word in known.HARMLESS or word in own or word in places or len(word) < 2
            for word in (word.strip("0123456789") for word in words(text))
        )

    def is_harmless_cell(self, cell: Cell) -> bool:
        """Likewise for a cell, where a lone letter is a code and a total may repeat other rows."""
        is_spelt_out = any(len(word) > 2 and word.isalpha() for word in words(cell))
        return is_spelt_out and self.is_harmless(cell) and not known.is_total(cell)

    def foreign_words(self, text: Cell) -> list[str]:
        """The words of some free text that name other fish, another unit or other gear."""
        fishery = self.job.table.name.partition("_")[0]
        foreign = known.OTHER_FISH | known.OTHER_UNITS | known.OTHER_GEAR.get(fishery, set())
        foreign |= known.SEA_AGES if "component" in self.job.table.names else set()
        return [word for word in words(text) if word in foreign and word not in self.explained]

    def unexplained(self, text: str) -> list[str]:
        """The words of a title, a note or a file's name that cannot be shown to be harmless."""
        said, foreign = list(words(text)), self.foreign_words(text)
        end = next((at for at, word in enumerate(said) if word in _EXCEPT), len(said))
        if excluded := set(said[end:]).intersection(foreign):  # as in "excluding sea trout"
            said[end:] = [word for word in said[end + 1 :] if word not in excluded]
        plain = {*known.FILING, *self.explained}
        for name in _NAME.finditer(text[:1000]):
            before, after = words(text[: name.start()])[-1:], words(text[name.end() :])[:1]
            if known.NAMING.intersection([*before, *words(name[0]), *after]):
                plain.update(words(name[0]))
        return [
            word
            for word in dict.fromkeys(said)
            if word in foreign
            or not any(each in plain or self.is_harmless(each) for each in (word, word.rstrip("s")))
        ]

    def doubtful_in_heading(self, text: str) -> list[str]:
        """The words of a title or a ``#`` note that may change what the figures mean.

        Headings are worded freely. So one that is in a language that the reader knows may have
        unknown words, unless such a word says what was counted or caught.
        """
        said, unknown = words(text), self.unexplained(text)
        doubtful = {*self.foreign_words(text), *known.QUALIFIERS}
        if not any(word.startswith(("salmon", "saumon", "laks")) for word in said):
            if sum(word not in unknown for word in said) < 2:
                return unknown
            doubtful.update(word for word, after in pairwise(said) if after in known.FIGURES)
        return [word for word in unknown if word in doubtful]

    def ask(
        self,
        about: object,
        text: str,
        as_read: str,
        others: Choices | None = None,
        row: int | None = None,
    ) -> None:
        """Ask about this sheet. See `Log.ask`."""
        self.log.ask(self.job.sheet.name, about, text, as_read, others, row)


def ask_about(sheet: Reading, unread: Sequence[int]) -> None:
    """Ask all that a sheet raises. ``unread`` has the positions that none of its mappings uses."""
    _appearance(sheet)
    _titles(sheet)
    if sheet.is_of_fish and sheet.body.rows:
        _names(sheet)
        _labels(sheet)
        _gears(sheet)
        _shapes(sheet)
        _fates(sheet)
        _comments(sheet)
    harmless = [at for at in unread if not sheet.is_of_fish or _account_for(sheet, at)]
    headers = sheet.layout.headers
    if named := [shown(headers[at]) for at in harmless if not is_empty(headers[at])]:
        message = f"did not read {listing(named)}: {sheet.job.table.name} has no such column."
        sheet.log.note(sheet.job.sheet.name, message)


_SKIP: Choices = {"skip": ("it is not read at all", {"skip": True})}


def _names(sheet: Reading) -> None:
    """The name of a file or a sheet may say which fish, river or year it holds."""
    job, table = sheet.job, sheet.job.table
    stem, title = job.sheet.file.path.stem, job.sheet.title
    is_chosen = job.mapping.sheet or "{sheet}" in job.mapping.constants.values()
    figures = f", and its figures are {table.value}" if sheet.layout.across else ""
    as_read = f"its records are those of {table.name}, as they stand{figures}"
    # A file is often named after whoever sent it, so only a known word casts doubt.
    said = sheet.foreign_words(stem)
    if job.mapping.table or is_chosen:
        said = sorted(known.SEA_AGES.intersection([*said, *sheet.unexplained(title)]))
    if sheet.layout.across:  # Its name may be all that says what the figures are.
        said += [word for word in sheet.unexplained(f"{stem} {title}") if word in table.names]
    if job.sheet.tab and not is_chosen and not sheet.is_harmless(title):
        text = "the sheet's name may say what its fish are. Are they wild salmon, given only here?"
        sheet.ask(("sheet", words(title)), text, as_read, _as_named(sheet, words(title)))
    if said:
        text = f"its name says {listing(map(shown, said))}, which may tell what its fish are."
        sheet.ask(("name", said), f"{text} Rename it, or answer:", as_read, _as_named(sheet, said))
    parts = [part for part in words(f"{stem} {title}") if re.fullmatch(r"(19|20)\d\d", part)]
    if table.time and len(set(parts)) == 1:
        _year_in_name(sheet, int(parts[0]))
    if sheet.places and table.place in sheet.layout.found:
        rivers = set(sheet.columns[table.place])
        for name in dict.fromkeys([stem, title]):
            bare = (word for word in words(name) if word not in (*parts, *words(table.name)))
            named = sheet.places.by_header.get("".join(bare))
            if named and named not in rivers:
                text = f"its name says {named}, but none of its rows does. Correct one, or answer:"
                sheet.ask(("river", name), text, "the rows name the right rivers", _SKIP)


def _year_in_name(sheet: Reading, year: int) -> None:
    """A spreadsheet gives this year to a date that is typed without one."""
    table, times = sheet.job.table, sheet.columns[sheet.job.table.time or ""]
    years: Counter[int] = Counter()
    for when, count in Counter(times).items():
        years[year_of(when) or year] += count
    if year not in years and len(years) == 1:
        text = f"its name says {year}, but its records are of {listing(sorted(years))}."
        about = "year", year, sorted(years)
        sheet.ask(about, f"{text} Correct one, or answer:", "the records' year is right", _SKIP)
    elif table.time == "date" and 2 * years[year] > years.total() and max(years) > year:
        later = (index for index, when in enumerate(times) if (year_of(when) or year) > year)
        doubt = Message(
            "Records for {year} in {table} have dates in a later year.", table=table.name, year=year
        )
        mark(sheet.columns, later, "late", doubt)


def _titles(sheet: Reading) -> None:
    """Titles, footers, ``#`` notes and comments on the header may say what all the figures are."""
    job, header, body, headers = sheet.job, sheet.header, sheet.body, sheet.layout.headers
    comments, last = sheet.grid.markup.comments, max(body.rows, default=0)
    remarks = [(row, text) for (row, _), text in comments.items() if row <= header.row]
    remarks += [(number, text) for number, text in body.labels if number > last]
    headings = []
    if not job.mapping.table:  # whoever says what a file is has read its notes
        above = takewhile(lambda line: line[0] < header.row, sheet.grid.lines(header.delimiter))
        headings += [(n, " ".join(map(text_of, cells))) for n, cells in above if is_note(cells)]
        headings += body.notes
    for number, cells in header.titles:
        filled = [text_of(cell) for cell in cells if not is_empty(cell)]
        is_wide = len(filled) >= max(sum(not is_empty(cell) for cell in headers), 3)
        if is_wide and any(text.isdigit() for text in filled):
            fix = setting(f"header_row = {header.first_row}", "it is not")
            message = f"this looks like data, above the header. Move it. {fix}"
            sheet.log.fault(job.sheet.name, message, number)
        else:
            headings.append((number, ", ".join(filled)))
    unread = {word for at in sheet.layout.unused for word in words(headers[at])}
    found = {line: sheet.unexplained(line[1]) for line in remarks}
    found |= {line: sheet.doubtful_in_heading(line[1]) for line in headings}
    doubtful = [line for line in sorted(found) if set(found[line]) - unread]
    if doubtful and sheet.is_of_fish and body.rows:
        said = list(dict.fromkeys(word for line in doubtful for word in found[line]))
        question = (
            f"{listing([shown(text) for _, text in doubtful], 3)} may change what the figures "
            f"mean. Nothing explains {listing(map(shown, said), 4)}. Correct the file, or answer:"
        )
        as_read = f"the figures are those of {job.table.name}, just as the headers say"
        sheet.ask(("title", said), question, as_read, _as_named(sheet, said), doubtful[0][0])


def _as_named(sheet: Reading, said: Sequence[str]) -> Choices:
    """The ways to read a sheet whose name or title has some words: by a sea age or unit, or not."""
    table, choices = sheet.job.table, dict(_SKIP)
    for column in table.columns:
        is_absent = column.name not in (*sheet.layout.found, *sheet.job.mapping.constants)
        if is_absent and (column.kind == "component" or column.name == "unit"):
            meant = {spellings(column).get(word, "") for word in said if not word.isdigit()}
            for value in sorted(meant - {"", column.default}):
                choices[value] = f"the figures are {value}", {"constants": {column.name: value}}
    if {"thousand", "thousands", "000", "000s", "x1000", "milliers", "tusen"}.intersection(said):
        names = {sheet.layout.read[at] for at in fish_positions(table, sheet.layout)}
        units = dict.fromkeys(names, "thousands")
        choices["thousands"] = "the figures are thousands of fish", {"units": units}
    return choices


def _labels(sheet: Reading) -> None:
    """A row of words among the records may head a block of them."""
    rows, labels = sheet.body.rows, sheet.body.labels
    last = max([rows[-1], *(number for number, _ in sheet.body.totals)])
    has_places = sheet.job.table.place in sheet.layout.found
    for (number, text), (end, _) in pairwise([*labels, (last + 1, "")]):
        is_other_place = not has_places and sheet.places and text in sheet.places
        if number > rows[-1] or (sheet.is_harmless(text) and not is_other_place):
            continue
        below = range(number, end)
        leave: Choices = {"leave-out": (f"skip {rows_listing(below)}", {"skip_rows": below})}
        question = f"{shown(text)} may say that the rows below it are of another kind."
        as_read = "they are read like the others"
        sheet.ask(("label", words(text)), question, as_read, leave, number)


def _gears(sheet: Reading) -> None:
    """A gear or a counter may have any name, and so may be a smolt trap."""
    for name in {"gear", "counter"} & sheet.layout.shared.keys():
        for label in sorted(each for each in set(sheet.columns[name]) if isinstance(each, str)):
            if set(sheet.foreign_words(label)) - known.OTHER_UNITS - known.SEA_AGES:
                text = f"the {name} {shown(label)} may not belong in {sheet.job.table.name}."
                leave: Choices = {"leave-out": ("its rows are skipped", {"drop": {name: [label]}})}
                sheet.ask((name, words(label)), text, "its fish count", leave)


def _appearance(sheet: Reading) -> None:
    """What is hidden, cut short or marked with ``#`` may or may not be meant to count."""
    job, header, markup, rows = sheet.job, sheet.header, sheet.grid.markup, sheet.frame.rows
    unseen = hidden_among(markup.hidden_columns, len(sheet.layout.headers))
    for at in sheet.layout.read:
        cell = sheet.layout.headers[at]
        if at + 1 in unseen:
            text = f"the column {shown(cell)} is hidden. Delete it if it is out of use, or answer:"
            sheet.ask(("hidden", header_key(cell)), text, "it is read", row=header.row)
        is_zero = ((row, at + 1) in markup.zero_formulas for row in sheet.body.rows)
        if len(sheet.body.rows) > 1 and all(is_zero):
            text = (
                f"every formula under {shown(cell)} gives 0, as if it was never calculated. Press "
                "Ctrl+Shift+F9 in LibreOffice or Ctrl+Alt+F9 in Excel, and save it. Or answer:"
            )
            sheet.ask(("zeros", header_key(cell)), text, "they are all 0", row=header.row)
    if hashed := sheet.body.hashed:
        text = f"a # makes a note of {rows_listing(hashed)}, which would otherwise be data."
        records: Choices = {"records": ("they are read", {"hashed_rows": "records"})}
        sheet.ask(("hashed", job.sheet.name), text, "they are notes", records, hashed[0])
    split = split_names(job, sheet.grid, header)
    for index in (index for index, row in enumerate(rows if split else ()) if row in split):
        name = shown(str(sheet.columns[job.table.place][index]))
        text = f"{name} ends at a comma and a space. If the name goes on, put it in quotes."
        sheet.ask(("comma", name), text, "that is the whole name", row=rows[index])
    hidden = hidden_among(
        () if job.mapping.hidden_rows else markup.hidden_rows, max(rows, default=0)
    )
    table = job.table.name
    ragged = Message(
        "Rows of {table} have more or fewer cells than its header, and may be misread.", table=table
    )
    for cause, doubted, doubt in (
        ("hidden", hidden, Message("Hidden rows of {table} were used.", table=table)),
        ("ragged", sheet.body.ragged, ragged),
    ):
        if doubted and job.table.lists_places:  # whose rows other tables need
            text = f"{doubt} See {rows_listing(doubted)}. Correct them, or answer:"
            sheet.ask((cause, job.sheet.name), text, "they are read as they stand")
        elif doubted:
            mark(sheet.columns, (i for i, row in enumerate(rows) if row in doubted), cause, doubt)


def _shapes(sheet: Reading) -> None:
    """Numbers of fish rise and fall. Row numbers and running totals only rise."""
    table, layout, columns = sheet.job.table, sheet.layout, sheet.columns
    if table.is_annual or not table.time:
        return
    for at in {layout.read[at]: at for at in fish_positions(table, layout)}.values():
        name, header = layout.read[at], layout.headers[at]
        is_settled = name in sheet.job.mapping.running_totals
        if not table.key and _counts_rows(sheet.body.numbers(at)):
            text = f"{shown(header)} runs like row numbers, tags or a total so far, not like fish."
            rows: Choices = {"row-numbers": ("each row is one fish", {"ignore": [text_of(header)]})}
            choices = None if name in sheet.job.mapping.columns else rows
            about = "row numbers", header_key(header)
            sheet.ask(about, text, "it gives each row's fish", choices, sheet.header.row)
        elif table.key and not is_settled and "operating" in table.names:
            figures = ([columns[name][i] for i in each] for each in series_of(table, columns))
            if any(map(is_running, figures)):
                text = f"{name} hardly ever falls within a year, as if it were the total so far."
                rises = "each row adds the rise", {"running_totals": [name]}
                totals: Choices = {"running-total": rises}
                running = "running total", name, sheet.job.sheet.name
                sheet.ask(running, text, "each row has its own fish", totals, sheet.header.row)


def _counts_rows(numbers: Numbers) -> bool:
    """Whether numbers go up by one, with fresh starts, or are such a series in another order."""
    numbers = numbers[np.isfinite(numbers)]
    steps = np.diff(numbers)
    ups, downs = np.sum(steps > 0), np.sum(steps < 0)
    is_in_step = ups >= 3 and np.sum(steps == 1) >= 0.75 * steps.size
    values, counts = np.unique(numbers, return_counts=True)
    is_series = values.size >= 10 and np.mean(np.diff(values) == 1) > 0.9
    is_even = is_series and np.median(counts) >= counts.max() / 2 and values[0] != 0
    is_tag = values.size > 1 and values[0] >= _SMALLEST_TAG
    return bool(is_in_step or is_even or is_tag or (ups >= 8 and downs <= ups / 10))


def _fates(sheet: Reading) -> None:
    """The fish released may be among those of another column, and a yes may mean either fate."""
    table, layout, mapping = sheet.job.table, sheet.layout, sheet.job.mapping
    whole = "killed" if "killed" in table.names else "fish"
    is_split = "fish" in sheet.frame.cells and "fish" not in (*layout.found, *mapping.constants)
    if "released" not in layout.shared or layout.includes or mapping.includes or is_split:
        return
    at, row = layout.shared["released"], sheet.header.row
    header, released = layout.headers[at], sheet.body.numbers(at)
    column = table.columns[table.names.index("released")]
    said = {spellings(column).get(word) for word in words(header) if len(word) > 3} - {None}
    if column.kind == "boolean" and len(said) != 1 and "released" not in mapping.values:
        cells = set(map(header_key, set(sheet.body.columns[at])))
        answers = cells & {"yes", "y", "1", "true", "t", "x", "no", "n", "0", "false", "f"}
        if answers and (len(said) > 1 or "released" not in mapping.columns):
            flipped = {word: word in ("no", "n", "0", "false", "f") for word in answers}
            killed: Choices = {"killed": ("it means killed", {"values": {"released": flipped}})}
            text = f"{shown(header)} does not say what a yes or a 1 means."
            sheet.ask(("yes", header_key(header)), text, "it means released", killed, row)
            return
    if whole not in layout.shared or "*" in mapping.ignore:
        return
    other = layout.headers[layout.shared[whole]]
    figures = sheet.body.numbers(layout.shared[whole])
    if column.kind == "boolean":
        is_open = bool(np.any((released > 0) & (figures > 1)))
        as_read = "a 1 means that all the row's fish were released"
    else:
        is_kept = known.FATES.union(["harvest", "kill"]).intersection(words(other))
        is_open = not is_kept and bool(np.any(released > 0))
        as_read = f"{shown(other)} has only the fish that were killed"
    if is_open and not np.any(released > figures):
        text = f"{shown(header)} may count some of the fish under {shown(other)}."
        meaning = f"they are among those under {shown(other)}"
        among: Choices = {"of-which": (meaning, {"includes": {whole: "released"}})}
        sheet.ask(("of which", header_key(header), header_key(other)), text, as_read, among, row)


def _account_for(sheet: Reading, at: int) -> bool:
    """Ask about an unread column, or about the rows that it remarks on. True if it is harmless."""
    cells = Counter(sheet.body.columns.get(at, ()))
    filled = Counter({cell: count for cell, count in cells.items() if not is_blank(cell)})
    if not filled or all(map(_is_moment, filled)):
        return True
    if known.is_one_of(words(sheet.layout.headers[at]), known.PERSONAL):
        # Among people's names, ordinary words are a remark, such as "found dead".
        others = {cell for cell in filled if not _is_name(cell) or _is_other_fish(cell)}
        if 2 * len(others) < len(filled):
            _question_cells(sheet, at, others)
        return True
    numeric = sum(count for cell, count in filled.items() if rough_number(cell) is not None)
    if 2 * numeric > filled.total():
        if _is_harmless_number(sheet, at):
            return True
        text = "It has numbers, which may be fish or may change them."
        choices = _as_figures(sheet, at)
        if kinds := _kinds(filled, 3) if numeric > 3 * len(filled) else []:
            choices = {**choices, **_as_kinds(sheet, at, kinds)}
        about: object = "numbers"
    elif _is_harmless_text(sheet, at, filled):
        return True
    elif _are_remarks(sheet, at, filled):
        _question_cells(sheet, at, filled)
        return True
    else:
        kinds = _kinds(cells, _MOST_KINDS + 1)
        text = f"It says {listing(map(shown, _kinds(filled, _MOST_KINDS)))}, which may tell one "
        text, choices = f"{text}kind of fish from another.", _as_kinds(sheet, at, kinds)
        about = sorted({header_key(cell) for cell in filled if not sheet.is_harmless_cell(cell)})
    header = sheet.layout.headers[at]
    name = f"column {at + 1}" if is_empty(header) else shown(header)
    as_read = "the column is left out, and every row is read"
    question = f"{name} is not read. {text}"
    sheet.ask(("column", header_key(name), about), question, as_read, choices, sheet.header.row)
    return False


def _is_moment(cell: Cell) -> bool:
    return has_time(cell) or (rough_number(cell) is None and is_date(cell))


def _kinds(cells: Counter[Cell], most: int) -> list[str]:
    """A column's different values, the commonest first, if it has no more than so many."""
    kinds = {header_key(cell): text_of(cell) for cell, _ in reversed(cells.most_common())}
    return list(kinds.values())[::-1] if len(kinds) <= most else []


def _is_harmless_number(sheet: Reading, at: int) -> bool:
    """Whether a column of numbers measures something else, or follows from those that are read."""
    job, layout, numbers = sheet.job, sheet.layout, sheet.body.numbers(at)
    said, parts = set(words(layout.headers[at])), fish_positions(job.table, layout)
    if len(parts) > 1 and question_row_totals(
        job, layout, sheet.body, sheet.frame, sheet.columns, at
    ):
        return True
    is_time_wanted = {"operating", "minutes"}.intersection(job.table.names) - layout.found
    if is_time_wanted and said & known.TIME_SPENT and "date" not in said:
        return False
    values = numbers[given := np.isfinite(numbers)]
    if _names_a_measure(sheet, at) or _was_passed_over(sheet, at) or not values.any():
        return True
    # Beside daily counts or single fish, fractions are a measure of something else.
    is_fractional = np.mean(values % 1 > 0) > 0.5 and values.max() > 1
    if is_fractional and "date" in job.table.names and said.isdisjoint({"%", *known.CATCH}):
        return True
    if said & known.CALENDAR and np.all((values > 1900) & (values < 2100)):
        return True
    is_id = known.is_one_of(said, known.IDS) if said else at == 0
    is_in_step = numbers.size > 2 and np.mean(np.diff(numbers) == 1) >= 0.75
    if (is_id and np.unique(values).size == values.size) or (
        is_in_step and all(at < p for p in parts)
    ):
        return True
    return any(np.allclose(values, each[given], atol=0.51) for each in _derived(sheet, numbers))


def _names_a_measure(sheet: Reading, at: int) -> bool:
    """Whether a header is that of figures which such a file usually has beside its fish."""
    names, header = sheet.job.table.names, sheet.layout.headers[at]
    said = set(words(header))
    if known.is_average(header) or (said & known.YOUNG and "component" in names):
        return True
    if "cl" in names:  # where any other figure may be a rival limit, unless its unit differs
        return not said.isdisjoint(known.OTHER_UNITS | known.USUAL_MEASURES)
    of_fish = known.FATES | known.OTHER_FISH | {"down", "downstream"}
    if "fish" in names and "fish" not in sheet.layout.found:
        of_fish |= {"catch", "total"}
    if said & of_fish or any(word.isdigit() for word in said):  # as in "Beat 2" or "Year 2020"
        return False
    is_calendar = known.is_one_of(said - known.HARMLESS or said, known.CALENDAR)
    return is_calendar or not said.isdisjoint(known.USUAL_MEASURES | {"cl", "limit", "target"})


def _was_passed_over(sheet: Reading, at: int) -> bool:
    """Whether the mapping chose between two columns of one header, and not between two tables."""
    layout = sheet.layout
    spare = {layout.headers[position] for position in layout.unused}
    twinned = {name for position, name in layout.read.items() if layout.headers[position] in spare}
    is_twin = any(layout.headers[position] == layout.headers[at] for position in layout.read)
    return is_twin and twinned.isdisjoint(sheet.job.table.key)


def _derived(sheet: Reading, numbers: Numbers) -> Iterator[Numbers]:
    """What a spreadsheet may work out from the columns that are read, to compare with numbers."""
    table, layout, body = sheet.job.table, sheet.layout, sheet.body
    parts = {at: np.nan_to_num(body.numbers(at)) for at in fish_positions(table, layout)}
    groups = [strip.values() for strip in layout.strips.values() if len(strip) > 1]
    by_name = defaultdict(list)
    for at in parts:
        by_name[layout.read[at]].append(at)
    sums = [
        sum(parts[at] for at in group if at in parts)
        for group in (parts, *groups, *by_name.values())
    ]
    pairs = list(combinations(parts.values(), 2)) if len(parts) < 5 else []
    before = np.nan_to_num(np.concatenate([[0], numbers[:-1]]))
    for figures in (*sums, *(first - second for first, second in pairs)):
        figures = np.broadcast_to(figures, numbers.shape)
        yield np.where(numbers == figures, figures, before + figures)  # itself, or its running sum
    for part in parts.values() if len(parts) > 1 else ():
        yield 100 * part / np.maximum(sums[0], 1)
    if table.time:
        times = dict(zip(sheet.frame.rows, sheet.columns[table.time], strict=True))
        for form in ("%Y", "%m", "%d", "%j", "%V"):
            dates: dict[object, float] = {
                d: float(f"{d:{form}}") for d in set(times.values()) if isinstance(d, datetime.date)
            }
            yield np.array([dates.get(times.get(row), np.nan) for row in body.rows])


def _is_harmless_text(sheet: Reading, at: int, filled: Counter[Cell]) -> bool:
    """Whether a column of text is one that such files usually have, or holds names or codes."""
    said = set(words(sheet.layout.headers[at]))
    if known.is_one_of(said, known.USUAL_LABELS | known.USUAL_MEASURES | known.CALENDAR):
        return True
    names = list(filter(_is_name, filled))
    if len(filled) <= _MOST_KINDS:
        whole = (cell for cell in names if len(words(cell)) > 1 or not str(cell).isalpha())
        names = [cell for cell in whole if known.OTHER_FISH.isdisjoint(words(cell))]
    # One name among many may be oddly typed.
    are_names = len(names) > max(2, 0.9 * len(filled)) and said.isdisjoint(known.REMARKS)
    is_mostly_filled = 2 * filled.total() > len(sheet.body.rows)
    if are_names and is_mostly_filled and not any(map(_is_other_fish, filled)):
        return True
    return all(map(sheet.is_harmless_cell, filled))


def _is_name(cell: Cell) -> bool:
    """Whether a cell is like a name or a code: a few words, none of them an ordinary one."""
    parts = text_of(cell).split()
    is_prose = any(len(part) > 3 and part.isalpha() and part.islower() for part in parts)
    return bool(words(cell)) and len(parts) < 5 and not is_prose


def _is_other_fish(cell: Cell) -> bool:
    said = set(words(cell)) - {"sea", "brown"}
    return bool(said) and said <= known.OTHER_FISH


def _are_remarks(sheet: Reading, at: int, filled: Counter[Cell]) -> bool:
    """Remarks are few or various. The values of a column of kinds are few and fill it."""
    if known.REMARKS.intersection(words(sheet.layout.headers[at])) or len(filled) > _MOST_KINDS:
        return True
    is_prose = any(len(words(cell)) > 3 for cell in filled)
    return is_prose or (2 * filled.total() < len(sheet.body.rows) and max(filled.values()) < 3)


def _question_cells(sheet: Reading, at: int, remarks: Iterable[Cell]) -> None:
    doubtful = {cell for cell in remarks if not sheet.is_harmless_cell(cell)}
    cells = zip(sheet.body.rows, sheet.body.columns[at], strict=True)
    _question_remarks(sheet, {row for row, cell in cells if cell in doubtful})


def _comments(sheet: Reading) -> None:
    """A comment on a cell is a remark on its row or, in a wide table, on that cell's record."""
    said = sheet.grid.markup.comments
    doubtful = [(row, at - 1) for (row, at), text in said.items() if not sheet.is_harmless(text)]
    records = records_by_cell(sheet.layout, sheet.frame) if doubtful else {}
    rows = {row for row, at in doubtful if (row, at) not in records}
    _question_remarks(sheet, rows, {records[cell][0] for cell in doubtful if cell in records})


def _question_remarks(sheet: Reading, rows: Set[int], records: Set[int] = frozenset()) -> None:
    """Question some rows and records. Remarks may name someone, so are not quoted."""
    table, columns = sheet.job.table, sheet.columns
    text = Message(
        "A remark beside a record in {table} may say that it is not to be used.", table=table.name
    )
    for index, row in enumerate(sheet.frame.rows if table.time and (rows or records) else ()):
        if row in rows or index in records:
            year = year_of(columns[table.time or ""][index])
            mark(columns, [index], "remark", text, year=year if table.is_annual else None)


def _as_figures(sheet: Reading, at: int) -> Choices:
    """The ways to read a column of numbers: as any such column that the sheet lacks."""
    table, layout, header = sheet.job.table, sheet.layout, sheet.layout.headers[at]
    said, numbers = set(words(header)), sheet.body.numbers(at)
    if "component" in layout.across and "MSW" not in chain(*layout.strips):
        word = "Salmon" if "salmon" in said else text_of(header)
        return {"MSW": ("they are multi-sea-winter fish", {"values": {"component": {word: "MSW"}}})}
    if layout.strips or said & known.OTHER_FISH:
        return {}
    is_count = said.isdisjoint(known.TIME_SPENT | known.OTHER_UNITS)
    # A total must not be read as a part of itself.
    is_part = is_count and not known.mentions_summary(header) and not said <= known.CATCH
    fits = {
        "fish": is_count,
        "minutes": not said.isdisjoint(known.TIME_SPENT),
        "operating": np.nanmax(numbers) <= 1 or "%" in said,
    }
    choices: dict[str, Any] = {
        column.name: (f'it is the column "{column.name}"', {"columns": {column.name: at + 1}})
        for column in table.columns
        if column.kind in ("integer", "number") and column.default is not None
        if column.name not in (*layout.found, *sheet.job.mapping.constants)
        if fits.get(column.name, is_part)
    }
    killed = layout.shared.get("killed")
    may_be_whole = killed is not None and not np.any(numbers < sheet.body.numbers(killed))
    if is_count and may_be_whole and "released" in set(table.names) - layout.found:
        whole = {"columns": {"released": at + 1}, "includes": {"released": "killed"}}
        choices["caught"] = "it is the fish killed and released together", whole
    return choices


def _as_kinds(sheet: Reading, at: int, kinds: list[str]) -> Choices:
    """The ways to read a column of kinds: as a column of the table, or to choose rows by."""
    header = labels_of(sheet.layout.headers[at])[0]
    keys = {header_key(kind) for kind in kinds if not is_blank(kind)}
    keys = set() if all(map(str.isdigit, keys)) else keys
    for column in sheet.job.table.columns:
        is_absent = column.name not in (*sheet.layout.found, *sheet.job.mapping.constants)
        if is_absent and column.kind != "boolean" and keys and keys <= spellings(column).keys():
            return {
                column.name: (f"it gives the {column.name}", {"columns": {column.name: at + 1}})
            }
    choices: dict[str, Any] = {}
    for kind in kinds if len(kinds) > 1 and not is_empty(header) else ():
        name, rows = "-".join(words(kind)) or "blank", {text_of(header): [kind]}
        choices[f"only-{name}"] = f"only the rows that say {shown(kind)} are read", {"keep": rows}
        if len(kinds) > 2:
            choices[f"not-{name}"] = "all but those are read", {"drop": rows}
    return choices if len(kinds) > 1 else _SKIP
