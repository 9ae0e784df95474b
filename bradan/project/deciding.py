"""Writing a committee's decision into ``data/decisions.csv``."""

import csv
import datetime
import io
from typing import Any

from bradan.core.records.committee import DECISIONS
from bradan.project.folder import ProjectFolder
from bradan.system.files import write_together
from bradan.words.names import folded


def record(project: ProjectFolder, decision: dict[str, Any]) -> None:
    """Add a decision, in place of any on the same stock and season.

    With neither a status nor a surplus, that one is only taken out. The file is written afresh, so
    the old one is first copied into ``backups/``.
    """
    from bradan.reader import read_file  # Reading files takes many modules.

    path, files = project.folder / "data" / f"{DECISIONS.name}.csv", {}
    rows = []
    if path.is_file():
        batches = read_file(path, DECISIONS).batches
        rows = [row._asdict() for batch in batches for row in batch.rows()]
        now = datetime.datetime.now().strftime("%Y-%m-%d-%H%M%S-%f")
        files[project.folder / "backups" / f"{DECISIONS.name}-{now}.csv"] = path.read_bytes()
    rows = [row for row in rows if _key(row) != _key(decision)]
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
