"""Results on standard output and warnings on standard error. Users' text is never markup."""

from __future__ import annotations

import csv
import io
import json
import re
import sys
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from numbers import Number
from typing import TYPE_CHECKING, Any

import click

from bradan.core.model.content import Block, Chart, Paragraph, Section, Table

if TYPE_CHECKING:
    from rich.console import Console

    from bradan.core.results.frames import Rows

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str = "") -> None:
    """Print a line of a result."""
    click.echo(_harmless(text))


def note(text: str) -> None:
    """Print a remark that is not part of the result."""
    click.echo(_harmless(text), err=True)


def warn(text: str) -> None:
    """Print a warning."""
    note(f"Warning: {text}")


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Print Python warnings as Bradan's own, without file names and line numbers."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    for message in dict.fromkeys(str(each.message) for each in caught):
        warn(message)


def show(block: Block) -> None:
    """Print report content. A chart is given by its description."""
    if isinstance(block, Section):
        click.secho(_harmless(block.title), bold=True)
        say()
        for inner in block.blocks:
            show(inner)
        return
    if isinstance(block, Table):
        _table(block)
    elif isinstance(block, Paragraph | Chart):
        _wrapped(block.text if isinstance(block, Paragraph) else block.description)
    say()


def show_rows(rows: Rows, output_format: str) -> None:
    """Print rows as a table, or exactly, as CSV or JSON."""
    if output_format == "json":
        show_json(rows.to_dicts())
    elif output_format == "csv":
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerows([rows.columns, *([_flat(cell) for cell in row] for row in rows)])
        click.echo(text.getvalue().encode(), nl=False)  # UTF-8, whatever the console's encoding
    else:
        _table(Table("", rows.columns, [[_flat(cell) for cell in row] for row in rows]))


def show_json(value: object) -> None:
    """Print strict JSON, in which a number that is not finite is null."""
    click.echo(_json(value, indent=2))


def _json(value: object, **options: Any) -> str:
    from bradan.core.results.rows import plain  # which imports NumPy

    return json.dumps(plain(value), **options)


def _flat(cell: Any) -> Any:
    if isinstance(cell, Mapping | list | tuple):
        return _json(cell, ensure_ascii=False)
    return cell


def _table(table: Table) -> None:
    from rich import box
    from rich.table import Table as Grid
    from rich.text import Text

    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(table.columns):
        is_numeric = any(_is_number(row[index]) for row in table.rows)
        justify: Any = "right" if is_numeric else "left"
        grid.add_column(Text(_harmless(heading)), justify=justify, overflow="fold")
    formats = [table.formats.get(heading, "") for heading in table.columns]
    rows = [list(map(_harmless, _cells(row, formats))) for row in table.rows]
    console = _console()
    if rows and _fits([list(map(str, table.columns)), *rows], console.width):
        # One tall row is far quicker to set than many short ones.
        rows = [list(map("\n".join, zip(*rows, strict=True)))]
    for cells in rows:
        grid.add_row(*map(Text, cells))
    if table.title:
        click.secho(_harmless(table.title), bold=True)
    with console.capture() as captured:
        console.print(grid)
    click.echo("\n".join(line.rstrip() for line in captured.get().splitlines()))
    if table.note:
        _wrapped(table.note)


def _fits(rows: Sequence[Sequence[str]], width: int) -> bool:
    """Whether every row will take just one line."""
    from rich.cells import cell_len

    columns = list(zip(*rows, strict=True))
    needed = sum(max(map(cell_len, column)) + 3 for column in columns)
    return needed <= width and all("".join(column).isprintable() for column in columns)


def _cells(row: Sequence[Any], formats: Sequence[str]) -> Iterable[str]:
    for cell, spec in zip(row, formats, strict=True):
        if isinstance(cell, bool):
            yield "yes" if cell else "no"
        elif _is_number(cell):
            yield format(cell, spec or (".8g" if isinstance(cell, float) else ""))
        else:
            yield "" if cell is None else str(cell)


def _is_number(cell: object) -> bool:
    return isinstance(cell, Number) and not isinstance(cell, bool)


def _wrapped(text: str) -> None:
    lines = textwrap.wrap(text, min(_console().width, 100)) if sys.stdout.isatty() else [text]
    say("\n".join(lines))


def _console() -> Console:
    """Output that goes to a file or a pipe is never wrapped, so that a row stays on one line."""
    from rich.console import Console

    return Console(width=None if sys.stdout.isatty() else 10_000, highlight=False)


def _harmless(text: str) -> str:
    """Without the control characters by which a river's name could drive the terminal."""
    return _CONTROL.sub("\N{REPLACEMENT CHARACTER}", text)
