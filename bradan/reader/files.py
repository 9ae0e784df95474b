"""The files and sheets of a data folder, and the table that each one fills."""

import difflib
import glob
import hashlib
import os
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from bradan.core.records.tables import InputTable
from bradan.core.settings.config import FILE_NAME
from bradan.core.settings.mapping import FileMapping
from bradan.reader import limits, text_files, units, workbooks
from bradan.reader.cells import Lines, header_key, name_key, shown, text_of, words
from bradan.reader.log import Choices, Log, RefusalError, setting
from bradan.reader.workbooks import Markup
from bradan.system.errors import PluginError, suggestion
from bradan.words.english import listing

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)


@dataclass(frozen=True)
class Grid:
    """An opened sheet. ``lines`` splits it at one of ``delimiters``, which is "" in a workbook.

    ``as_written`` splits text at its commas, and keeps the spaces that follow them.
    ``is_quoted`` says that its first two lines start with a quotation mark.
    """

    lines: Callable[[str], Lines]
    delimiters: tuple[str, ...] = ("",)
    encoding: str | None = None
    as_written: Callable[[], Lines] = lambda: iter(())
    is_quoted: bool = False
    markup: Markup = field(default_factory=Markup)


@dataclass(frozen=True)
class Sheet:
    """A source of rows. ``tab`` is None for a text file."""

    file: "File"
    tab: workbooks.Tab | None = None

    @property
    def title(self) -> str:
        """The name of the sheet, or of a text file without its ending."""
        return text_of(self.tab.name if self.tab else self.file.path.stem)

    @property
    def name(self) -> str:
        """As messages show it: ``data/all.xlsx [counts]``."""
        return f"{self.file.name} [{self.title}]" if self.tab else self.file.name

    def open(self, mapping: FileMapping) -> Grid:
        """Decode the text, or unpack the sheet."""
        if self.tab:
            rows, markup = self.tab.contents()
            return Grid(lambda _: enumerate(rows, start=1), markup=markup)
        text_files.check_rows(self.file.data)
        data, encoding = text_files.as_utf8(self.file.data, mapping.encoding)
        return Grid(
            lambda delimiter: text_files.lines(data, delimiter),
            tuple(mapping.delimiter or text_files.likely_delimiters(data)),
            encoding,
            lambda: text_files.lines(data, ",", keep_spaces=True),
            is_quoted=text_files.starts_quoted(data),
        )


@dataclass(frozen=True)
class File:
    """A file, read once so that its hash is of the very bytes that were loaded."""

    path: Path
    name: str

    @cached_property
    def data(self) -> bytes:
        """The file's bytes."""
        try:
            limits.check_size(self.path.stat().st_size, "it is")
            return self.path.read_bytes()
        except OSError as error:
            raise RefusalError(
                f"it cannot be read ({error.strerror}). Check its name, and close any program "
                "that holds it open."
            ) from None

    @cached_property
    def sha256(self) -> str:
        """The hash of the file."""
        return hashlib.sha256(self.data).hexdigest()

    def sheets(self) -> list[Sheet]:
        """The sheets of a workbook, or the one that a text file is."""
        if workbooks.is_workbook(self.data):
            return [Sheet(self, tab) for tab in workbooks.tabs(self.data)]
        return [Sheet(self)]


_NO_MAPPING = FileMapping(file="*")
_PLACEHOLDER = re.compile(r"\{([a-z][a-z0-9_]*)\}")


@dataclass(frozen=True)
class Job:
    """A sheet to be read into a table.

    A sheet is ``tentative`` when only its workbook names the table, so it may be a cover page.
    """

    sheet: Sheet
    table: InputTable
    mapping: FileMapping = _NO_MAPPING
    tentative: bool = False

    @property
    def is_named_by_tab(self) -> bool:
        """Whether only the name on the sheet's tab says which table it fills."""
        mapped = self.mapping.table or self.mapping.sheet
        return bool(self.sheet.tab) and not (mapped or self.tentative)


class Discovery:
    """Pairs the files of a data folder with tables, by mapping or else by name."""

    def __init__(self, folder: Path, tables: Mapping[str, InputTable], log: Log) -> None:
        self._folder = Path(os.path.normpath(folder.absolute()))
        self._tables, self._log = tables, log
        self._by_key = {header_key(name): table for name, table in tables.items()}

    def jobs(
        self, mappings: Sequence[FileMapping], offered: Sequence[FileMapping] = ()
    ) -> Iterator[Job]:
        """Everything there is to read. What matches no table is noted.

        The mappings that a plugin has ``offered`` serve where the project's own say nothing.
        """
        entries: dict[Path, list[FileMapping]] = {path: [] for path in self._matches("**/*")}
        for number, mapping in enumerate(mappings, start=1):
            where = f"{FILE_NAME}, files.{number}"
            if mapping.table is not None and mapping.table not in self._tables:
                fix = suggestion(mapping.table, self._tables)
                self._log.fault(f"{where}.table", f'there is no "{mapping.table}". {fix}')
                continue
            paths = self._files_of(mapping)
            for path in paths:
                entries.setdefault(path, []).append(_with_name_parts(mapping, path))
            if not paths and not mapping.skip:
                name = self._name(Path(os.path.normpath(self._folder / mapping.file)))
                self._log.warn(where, f"no file matches {shown(name)}.")
        own = {path: list(its) for path, its in entries.items()}
        for mapping in offered:
            if mapping.table is not None and mapping.table not in self._tables:
                raise PluginError(f'A plugin maps {mapping.file} to no table: "{mapping.table}".')
            for path in self._files_of(mapping):
                if not any(_replaces(mine, mapping) for mine in own.get(path, ())):
                    entries.setdefault(path, []).append(_with_name_parts(mapping, path))
        namesakes = Counter[str]()
        for path in sorted(entries):
            name = self._name(path)
            namesakes[name] += 1
            file = File(path, name if namesakes[name] == 1 else f"{name} ({namesakes[name]})")
            try:
                yield from filter(self._is_sound, self._in_file(file, entries[path]))
            except RefusalError as refusal:
                self._log.fault(file.name, str(refusal))

    def _files_of(self, mapping: FileMapping) -> list[Path]:
        pattern = _PLACEHOLDER.sub("?*", mapping.file)
        return self._matches(glob.escape(mapping.file)) or self._matches(pattern)

    def _matches(self, pattern: str) -> list[Path]:
        """Files, but for hidden ones and the lock files of spreadsheet programs."""
        try:  # unlike Path.glob, this takes absolute patterns
            names = glob.glob(pattern, root_dir=self._folder, recursive=True)  # noqa: PTH207
        except ValueError:
            return []
        paths = (Path(os.path.normpath(self._folder / name)) for name in names)
        return [path for path in paths if path.is_file() and not path.name.startswith("~$")]

    def _name(self, path: Path) -> str:
        """As it is shown and stored. Folders outside ``data/`` may name people, so are cut."""
        inside = path.is_relative_to(self._folder)
        name = Path("data", path.relative_to(self._folder)) if inside else Path("...", path.name)
        return name.as_posix().encode(errors="replace").decode()

    def _in_file(self, file: File, mappings: list[FileMapping]) -> Iterator[Job]:
        general = [mapping for mapping in mappings if mapping.sheet is None]
        if any(mapping.skip for mapping in general):
            return
        suffix, table = file.path.suffix.lower(), self._named_by(file.path)
        # A workbook of any name is opened, since its sheets may be named after tables.
        if not (mappings or suffix in WORKBOOK_SUFFIXES or (table and suffix in SUFFIXES)):
            if suffix not in SUFFIXES:
                why = f"only {listing(SUFFIXES)} files are, unless a [[files]] entry names it."
                self._log.note(file.name, f"not read, because {why}")
            else:
                yield from self._unnamed(Sheet(file))
            return
        sheets = file.sheets()
        named = {name_key(mapping.sheet): mapping.sheet for mapping in mappings if mapping.sheet}
        titles = [sheet.title for sheet in sheets if sheet.tab]
        for key in sorted(named.keys() - map(name_key, titles)):
            fix = suggestion(named[key], titles)
            self._log.fault(file.name, f"there is no sheet {shown(named[key])}. {fix}")
        for sheet in sheets:
            if own := [m for m in mappings if name_key(m.sheet or "") == name_key(sheet.title)]:
                yield from self._in_sheet(sheet, own, table)
            elif sheet.tab and sheet.tab.hidden:
                yield from self._hidden(sheet)
            else:
                # Once the user has picked a workbook's sheets, its name claims no others.
                picked = any(mapping.sheet and not mapping.skip for mapping in mappings)
                yield from self._in_sheet(
                    sheet, general or [_NO_MAPPING], None if picked else table
                )

    def _in_sheet(
        self, sheet: Sheet, mappings: list[FileMapping], of_file: InputTable | None
    ) -> Iterator[Job]:
        of_sheet = self._named(sheet.title) if sheet.tab else None
        for mapping in (mapping for mapping in mappings if not mapping.skip):
            table = self._tables[mapping.table] if mapping.table else of_sheet or of_file
            if table:
                certain = not sheet.tab or mapping.sheet or table is of_sheet
                yield Job(sheet, table, mapping, tentative=not certain)
            elif mapping is _NO_MAPPING or (sheet.tab and not mapping.sheet):
                yield from self._unnamed(sheet)
            else:
                fix = setting('table = "..."')
                self._log.fault(sheet.name, f"its name is not that of a table. Rename it. {fix}")

    def _named_by(self, path: Path) -> InputTable | None:
        inside = path.is_relative_to(self._folder)
        folders = path.relative_to(self._folder).parts[:-1] if inside else ()
        return next(filter(None, map(self._named, [path.stem, *reversed(folders)])), None)

    def _named(self, name: str) -> InputTable | None:
        """The table that a name starts with, as ``Rod catch 2023`` starts with ``rod_catch``."""
        parts = words(name)
        starts = ["".join(parts[:count]) for count in range(len(parts), 0, -1)]
        starts += [start.rstrip("0123456789") for start in starts]
        return next((self._by_key[start] for start in starts if start in self._by_key), None)

    def _unnamed(self, sheet: Sheet) -> Iterator[Job]:
        if (sheet.tab or not self._named(sheet.title)) and (table := self._meant_by(sheet.title)):
            why = f'its name is like that of the table {table}, but does not start with "{table}".'
            yield from self._if_wanted(sheet, self._tables[table], why)
        else:
            why = "it is not named after a table and has no [[files]] entry in bradan.toml."
            self._log.note(sheet.name, f"not read, because {why}")

    def _hidden(self, sheet: Sheet) -> Iterator[Job]:
        if table := self._named(sheet.title):
            why = f"the sheet is named after the table {table.name}, but is hidden."
            yield from self._if_wanted(sheet, table, why)
        else:
            fix = setting(f"sheet = {shown(sheet.title)}", "it is wanted")
            self._log.note(sheet.name, f"not read, because the sheet is hidden. {fix}")

    def _if_wanted(self, sheet: Sheet, table: InputTable, why: str) -> Iterator[Job]:
        """Ask about a sheet that seems meant for a table, and read it if that is the answer."""
        wanted: Choices = {"read": (f"it is read as {table.name}", {})}
        text = f"{why} Is it meant to be read?"
        if self._log.ask(sheet.name, ("unread", sheet.name), text, "it is not", wanted) == "read":
            yield Job(sheet, table, FileMapping(file="*", table=table.name, sheet=sheet.title))

    def _meant_by(self, name: str) -> str | None:
        """The table that a name holds or just misses, as ``2024 rod catches`` does."""
        parts = [word for word in words(name) if not word.isdigit()]
        phrases = (
            "".join(parts[start : start + count])
            for count in (3, 2, 1)
            for start in range(len(parts) - count + 1)
        )
        for phrase in phrases:
            for key in difflib.get_close_matches(phrase, self._by_key, n=1, cutoff=0.87):
                return self._by_key[key].name
        return None

    def _is_sound(self, job: Job) -> bool:
        faults = list(_mapping_faults(job.mapping, job.table))
        for fault in faults:
            self._log.fault(f"{FILE_NAME}, the entry for {job.mapping.file}", fault)
        return not faults


def _with_name_parts(mapping: FileMapping, path: Path) -> FileMapping:
    """The mapping with a constant for each part of a name such as ``{river}_{year}.csv``."""
    if not _PLACEHOLDER.search(mapping.file):
        return mapping
    tail = re.split(r"(?:^|/)(?:\.\.?|\*\*)/", mapping.file)[-1]
    pieces = _PLACEHOLDER.split(tail)
    names = pieces[1::2]
    pieces[::2] = [re.escape(x).replace(r"\*", "[^/]*?").replace(r"\?", ".") for x in pieces[::2]]
    pieces[1::2] = [r"(\d{4})" if name == "year" else "([^/]+?)" for name in names]
    found = re.search(f"(?i)(?:^|/){''.join(pieces)}$", path.as_posix())
    parts = dict(zip(names, found.groups(), strict=True)) if found else {}
    return mapping.amended({"constants": parts})


def _replaces(own: FileMapping, offered: FileMapping) -> bool:
    same_sheet = own.sheet is None or own.sheet == offered.sheet
    return same_sheet and (own.skip or own.table in (None, offered.table))


def _mapping_faults(mapping: FileMapping, table: InputTable) -> Iterator[str]:
    """What a mapping says that does not fit its table."""
    named = {
        key: list(getattr(mapping, key))
        for key in ("columns", "constants", "units", "values", "fill_down", "add_up")
    }
    named["running_totals"] = list(mapping.running_totals)
    named["includes"] = [*mapping.includes, *mapping.includes.values()]
    if "date" in table.names:  # a year completes dates such as 1-Jul
        named["constants"] = [name for name in mapping.constants if name != "year"]
    named["across"] = [mapping.across] if mapping.across else []
    named["first_year"] = ["year"] if mapping.first_year else []
    for key, names in named.items():
        for name in (name for name in names if name not in table.names):
            yield f'{key}: {table.name} has no column "{name}". {suggestion(name, table.names)}'
    for column in table.columns:
        sources = ("columns", "constants", "across", "first_year")
        if len(given := [key for key in sources if column.name in named[key]]) > 1:
            yield f"{column.name} is given by {listing(given)}. Keep one."
        unit = mapping.units.get(column.name)
        if unit is not None and units.factor(unit, column) is None:
            fix = suggestion(unit, units.of(column))
            yield f"units: {column.name} cannot be given in {shown(unit)}. {fix}"
        for key in ("add_up", "running_totals"):
            if column.name in named[key] and column.kind not in ("integer", "number"):
                yield f"{key}: {column.name} is not a number. Name only columns of figures."
        if isinstance(mapping.columns.get(column.name), tuple) and column.kind != "date":
            yield f"columns: only a date can come from several columns, and {column.name} is none."
    if mapping.across and not table.value:
        yield f"across: {table.name} has no one value to fill a wide table. Give it a row a record."
