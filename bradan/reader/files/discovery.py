"""Which file or sheet fills which table."""

import difflib
import glob
import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from bradan.core.records.tables import InputTable
from bradan.core.settings.config import FILE_NAME
from bradan.core.settings.mapping import FileMapping
from bradan.reader.cells import units
from bradan.reader.cells.text import header_key, name_key, shown, words
from bradan.reader.files.sheets import SUFFIXES, WORKBOOK_SUFFIXES, File, Sheet
from bradan.reader.findings import Findings, RefusalError, setting
from bradan.system.errors import PluginError, suggestion
from bradan.words.english import listing

_NO_MAPPING = FileMapping(file="*")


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

    def __init__(self, folder: Path, tables: Mapping[str, InputTable], findings: Findings) -> None:
        self._folder = Path(os.path.normpath(folder.absolute()))
        self._tables, self._findings = tables, findings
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
                self._findings.fault(f"{where}.table", f'there is no "{mapping.table}". {fix}')
                continue
            paths = self._files_of(mapping)
            for path in paths:
                entries.setdefault(path, []).append(mapping)
            if not paths and not mapping.skip:
                name = self._name(Path(os.path.normpath(self._folder / mapping.file)))
                self._findings.warn(where, f"no file matches {shown(name)}.")
        own = {path: list(its) for path, its in entries.items()}
        for mapping in offered:
            if mapping.table is not None and mapping.table not in self._tables:
                raise PluginError(f'A plugin maps {mapping.file} to no table: "{mapping.table}".')
            for path in self._files_of(mapping):
                if not any(_replaces(mine, mapping) for mine in own.get(path, ())):
                    entries.setdefault(path, []).append(mapping)
        namesakes = Counter[str]()
        for path in sorted(entries):
            name = self._name(path)
            namesakes[name] += 1
            file = File(path, name if namesakes[name] == 1 else f"{name} ({namesakes[name]})")
            try:
                yield from filter(self._is_sound, self._in_file(file, entries[path]))
            except RefusalError as refusal:
                self._findings.fault(file.name, str(refusal))

    def _files_of(self, mapping: FileMapping) -> list[Path]:
        return self._matches(glob.escape(mapping.file)) or self._matches(mapping.file)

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
            self._unmatched(file.name, file.path.stem, readable=suffix in SUFFIXES)
            return
        sheets = file.sheets()
        named = {name_key(mapping.sheet): mapping.sheet for mapping in mappings if mapping.sheet}
        titles = [sheet.title for sheet in sheets if sheet.tab]
        for key in sorted(named.keys() - map(name_key, titles)):
            fix = suggestion(named[key], titles)
            self._findings.fault(file.name, f"there is no sheet {shown(named[key])}. {fix}")
        for sheet in sheets:
            if own := [m for m in mappings if name_key(m.sheet or "") == name_key(sheet.title)]:
                yield from self._in_sheet(sheet, own, table)
            elif sheet.tab and sheet.tab.hidden:
                fix = setting(f"sheet = {shown(sheet.title)}", "it is wanted")
                say = self._findings.warn if self._named(sheet.title) else self._findings.note
                say(sheet.name, f"not read, because the sheet is hidden. {fix}")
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
                self._unmatched(sheet.name, sheet.title, readable=True)
            else:
                fix = setting('table = "..."')
                self._findings.fault(
                    sheet.name, f"its name is not that of a table. Rename it. {fix}"
                )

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

    def _unmatched(self, source: str, name: str, *, readable: bool) -> None:
        if not readable:
            why = f"only {listing(SUFFIXES)} files are, unless a [[files]] entry names it."
        elif table := self._meant_by(name):
            self._findings.warn(
                source,
                f'not read, because its name does not start with "{table}". Rename it. Or give it '
                f'a [[files]] entry in bradan.toml, with table = "{table}" or skip = true.',
            )
            return
        else:
            why = "it is not named after a table and has no [[files]] entry in bradan.toml."
        self._findings.note(source, f"not read, because {why}")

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
            self._findings.fault(f"{FILE_NAME}, the entry for {job.mapping.file}", fault)
        return not faults


def _replaces(own: FileMapping, offered: FileMapping) -> bool:
    same_sheet = own.sheet is None or own.sheet == offered.sheet
    return same_sheet and (own.skip or own.table in (None, offered.table))


def _mapping_faults(mapping: FileMapping, table: InputTable) -> Iterator[str]:
    """What a mapping says that does not fit its table."""
    named = {
        key: list(getattr(mapping, key))
        for key in ("columns", "constants", "units", "values", "fill_down", "add_up")
    }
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
        if column.name in mapping.add_up and column.kind not in ("integer", "number"):
            yield f"add_up: {column.name} is not a number. Name only the columns to be summed."
    if mapping.across and not table.value:
        yield f"across: {table.name} has no one value to fill a wide table. Give it a row a record."
