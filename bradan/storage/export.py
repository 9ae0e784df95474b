"""Writing views to CSV or Parquet files."""

import codecs
import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from bradan.core.errors import BradanError, suggestion
from bradan.core.files import write_together
from bradan.storage.connection import Connection, connect, explained
from bradan.storage.query import catalogue
from bradan.storage.quoting import literal, quoted

FORMATS = ("csv", "parquet")

# A sign, ordinary or full-width, after any blank or invisible characters. Or else a tab or return.
_FORMULA = r"^([\pZ\pC]*[=+\-@\x{FF1D}\x{FF0B}\x{FF0D}\x{FF20}]|[\t\r])"


def export(path: Path, names: Sequence[str], folder: Path, file_format: str) -> list[Path]:
    """Write the named views, or else every view that has rows: all of them, or none.

    A view that has lost its rows since it was last exported is written too, or its file would
    disagree with the others.
    """
    if file_format not in FORMATS:
        raise BradanError(f'There is no format "{file_format}". {suggestion(file_format, FORMATS)}')
    sizes = {name: size for name, size, *_ in catalogue(path)}
    for name in names:
        if name not in sizes:
            raise BradanError(f'There is no table or view "{name}". {suggestion(name, sizes)}')
    files = {name: folder / f"{name}.{file_format}" for name in names or sizes}
    files = {name: file for name, file in files.items() if names or sizes[name] or file.exists()}
    write = _write_csv if file_format == "csv" else _write_parquet

    def write_view(name: str, draft: Path) -> None:
        with explained(files[name]):
            # Exports are passed on, and files may be named after people.
            view = f"(SELECT COLUMNS(c -> c <> 'source_file') FROM main.{quoted(name)})"
            write(connection, view, draft.absolute())

    with connect(path, apart=True) as connection:
        write_together({file: partial(write_view, name) for name, file in files.items()})
    return list(files.values())


def _write_parquet(connection: Connection, view: str, file: Path) -> None:
    connection.execute(f"COPY (FROM {view}) TO {literal(file)} (FORMAT parquet)")


def _write_csv(connection: Connection, view: str, file: Path) -> None:
    """The file starts with a byte order mark, without which Excel reads accents wrongly."""
    columns = ", ".join(
        _as_text(column) if kind == "VARCHAR" else quoted(column)
        for column, kind, *_ in connection.execute(f"DESCRIBE {view}").fetchall()
    )
    unmarked = file.with_suffix(".unmarked")
    connection.execute(f"COPY (SELECT {columns} FROM {view}) TO {literal(unmarked)} (FORMAT csv)")
    with unmarked.open("rb") as rows, file.open("wb") as marked:
        marked.write(codecs.BOM_UTF8)
        shutil.copyfileobj(rows, marked)


def _as_text(column: str) -> str:
    """SQL that puts an apostrophe before text that a spreadsheet would run as a formula."""
    return rf"regexp_replace({quoted(column)}, '{_FORMULA}', chr(39) || '\0') AS {quoted(column)}"
