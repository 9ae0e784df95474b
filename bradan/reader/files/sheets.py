"""A text file or one sheet of a workbook, seen alike as numbered rows of cells."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from bradan.core.settings.mapping import FileMapping
from bradan.reader import limits
from bradan.reader.cells.text import Lines, text_of
from bradan.reader.files import decoding, delimited, workbooks
from bradan.reader.files.markup import Markup
from bradan.reader.findings import RefusalError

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
        data = self.file.data
        delimited.check_rows(data)
        encoding = decoding.encoding_of(data, mapping.encoding)
        return Grid(
            lambda delimiter: delimited.lines(data, encoding, delimiter),
            tuple(mapping.delimiter or delimited.likely_delimiters(data)),
            encoding,
            lambda: delimited.lines(data, encoding, ",", keep_spaces=True),
            is_quoted=delimited.starts_quoted(data),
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
