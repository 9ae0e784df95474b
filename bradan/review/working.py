"""The methods behind some advice, and the tables of working that they kept."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from bradan.core.model.content import Cell, Paragraph, Table
from bradan.core.results.rows import DetailRow
from bradan.core.results.run import Run
from bradan.review.sources import MOST_ROWS, upright
from bradan.review.wording import name_of, rounded, shown
from bradan.words.english import counted


def origin(run: Run, warnings: Iterable[str]) -> Paragraph:
    """Which run an explanation is of, and what to beware of in it."""
    source = f"From {name_of(run)}: {run.procedure}, data revision {run.revision}."
    return Paragraph(" ".join([source, *["The data are simulated."] * run.simulated, *warnings]))


def method(run: Run, name: str | None, stock: str = "") -> Iterator[Paragraph]:
    """A method with the settings that a stock had: its own if any, or else the project's."""
    uses = [use for use in run.methods if use.name == name]
    own = [use for use in uses if stock in use.stocks]
    for use in (own or [use for use in uses if not use.stocks])[:1]:
        given = [f"{k} = {shown(v)}" for k, v in use.settings.items() if v not in (None, {}, [])]
        settings = f" Settings: {', '.join(given)}." if given else ""
        yield Paragraph(f"By {name}, version {use.version}. {use.summary}{settings}")


def working(details: Iterable[DetailRow]) -> Iterator[Paragraph | Table]:
    """A table for each kind of working."""
    tables = defaultdict(list)
    for row in details:
        tables[row.name].append(row.data)
    for name, rows in tables.items():
        if len(rows) > MOST_ROWS:
            yield Paragraph(f"{name} has {counted(len(rows), 'row')}, kept with the run.")
            continue
        columns = list(dict.fromkeys(key for row in rows for key in row if row[key] is not None))
        cells = [[_detail(row.get(key)) for key in columns] for row in rows]
        headings = [key.replace("_", " ") for key in columns]
        yield upright(Table(name.replace("_", " "), headings, cells))


def _detail(value: Any) -> Cell:
    if isinstance(value, list):
        return ", ".join(str(_detail(each)) for each in value)
    if isinstance(value, float):
        return rounded(value)
    return None if value is None else shown(value)
