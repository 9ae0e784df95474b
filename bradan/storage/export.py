"""Writing views to CSV or Parquet files."""

import codecs
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from bradan.storage.backup import verify
from bradan.storage.connection import Connection, connect, literal, quoted
from bradan.storage.failures import explained
from bradan.storage.query import catalogue
from bradan.system.errors import BradanError, suggestion
from bradan.system.outputs import write_outputs

FORMATS = ("csv", "parquet")

# A sign, ordinary or full-width, after any blank or invisible characters. Or else a tab or return.
_FORMULA = r"^([\pZ\pC]*[=+\-@\x{FF1D}\x{FF0B}\x{FF0D}\x{FF20}]|[\t\r])"


def export(path: Path, names: Sequence[str], folder: Path, file_format: str) -> list[Path]:
    """Write the named views, or else every view that has rows: all of them, or none.

    A view that has lost its rows since it was last exported is written too, or its file would
    disagree with the others. A file that Bradan did not write, or that was edited, stops it.
    """
    if file_format not in FORMATS:
        raise BradanError(f'There is no format "{file_format}". {suggestion(file_format, FORMATS)}')
    sizes = {name: size for name, size, *_ in catalogue(path)}
    for name in names:
        if name not in sizes:
            raise BradanError(f'There is no table or view "{name}". {suggestion(name, sizes)}')
    files = {name: folder / f"{name}.{file_format}" for name in names or sizes}
    files = {name: file for name, file in files.items() if names or sizes[name] or file.exists()}
    verify(path)  # so that any trouble from here on is with the new files
    render = _as_csv if file_format == "csv" else _as_parquet
    contents = {}
    with connect(path) as connection, TemporaryDirectory() as scratch:
        draft = Path(scratch, "view")
        for name, file in files.items():
            # Exports are passed on, and files may be named after people.
            view = f"(SELECT COLUMNS(c -> c <> 'source_file') FROM main.{quoted(name)})"
            with explained(draft):
                contents[file.name] = render(connection, view, draft)
    write_outputs(folder, contents)
    return list(files.values())


def _as_parquet(connection: Connection, view: str, draft: Path) -> bytes:
    connection.execute(f"COPY (FROM {view}) TO {literal(draft)} (FORMAT parquet)")
    return draft.read_bytes()


def _as_csv(connection: Connection, view: str, draft: Path) -> bytes:
    """The file starts with a byte order mark, without which Excel reads accents wrongly."""
    columns = ", ".join(
        _as_text(column) if kind == "VARCHAR" else quoted(column)
        for column, kind, *_ in connection.execute(f"DESCRIBE {view}").fetchall()
    )
    connection.execute(f"COPY (SELECT {columns} FROM {view}) TO {literal(draft)} (FORMAT csv)")
    return codecs.BOM_UTF8 + draft.read_bytes()


def _as_text(column: str) -> str:
    """SQL that puts an apostrophe before text that a spreadsheet would run as a formula."""
    return rf"regexp_replace({quoted(column)}, '{_FORMULA}', chr(39) || '\0') AS {quoted(column)}"
