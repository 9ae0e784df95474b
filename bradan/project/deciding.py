"""Writing a committee's decision into ``data/decisions.csv``."""

import csv
import datetime
import io
from typing import Any

from bradan.core.records.committee import DECISIONS
from bradan.project.folder import ProjectFolder
from bradan.project.what_ifs import name_finder
from bradan.system.errors import BradanError
from bradan.system.files import write_together
from bradan.words.names import folded


def record(project: ProjectFolder, decision: dict[str, Any]) -> None:
    """Add a decision, in place of any on the same stock and season.

    With neither a status nor a surplus, that one is only taken out. The file is written afresh, so
    the old one is first copied into ``backups/``.

    Raises:
        BradanError: Some other file has a decision on that stock and season.
    """
    from bradan.reader import read_file  # Reading files takes many modules.

    name = f"data/{DECISIONS.name}.csv"
    records, path, files = project.records(), project.folder / name, {}
    for earlier in records.table(DECISIONS.name):
        if _key(earlier._asdict()) == _key(decision) and earlier.source_file != name:
            place = DECISIONS.origin_of(earlier)
            raise BradanError(f"{place} has a decision on {earlier.river}. Change it there.")
    rows = []
    if path.is_file():
        batches = read_file(path, DECISIONS).batches
        rows = [row._asdict() for batch in batches for row in batch.rows()]
        now = datetime.datetime.now().strftime("%Y-%m-%d-%H%M%S-%f")
        files[project.folder / "backups" / f"{DECISIONS.name}-{now}.csv"] = path.read_bytes()
    listed = name_finder(records, DECISIONS)
    rows = [row for row in rows if _key(row | {"river": listed(row["river"])}) != _key(decision)]
    if decision["status"] is not None or decision["surplus"] is not None:
        rows.append(decision)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(DECISIONS.names)
    writer.writerows([_as_text(row[name]) for name in DECISIONS.names] for row in rows)
    write_together({**files, path: text.getvalue().encode("utf-8-sig")})


def _key(row: dict[str, Any]) -> tuple[str, str, int]:
    return folded(row["river"]), folded(row["component"]), row["year"]


def _as_text(cell: Any) -> Any:
    """A space keeps a spreadsheet from running text as a formula. Loading takes it off again."""
    return f" {cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@")) else cell
