"""Whether a stored run can be made again."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from bradan.core.model.content import Cell, Paragraph, Section, Table
from bradan.core.model.stocks import Stock
from bradan.core.results.rows import Advice, HistoryRow
from bradan.core.results.run import Run
from bradan.review.revisions import package_changes, version_changes
from bradan.review.wording import name_of, shown
from bradan.system.errors import BradanError
from bradan.words.english import counted

TOLERANCE = 1e-6
"""The relative difference that two machines' arithmetic may make."""

_KEYS = {
    "advice": ("river", "component"),
    "fisheries": ("fishery", "year"),
    "history": ("river", "component", "year"),
    "series": ("river", "component", "name", "year"),
    "options": ("river", "component", "fishery", "year", "objective", "option"),
}
_WORDS = {"status", "limiting", "unit"}
"""Text that is a result. Other text is wording, which a new version is free to improve."""
_LATER = {HistoryRow: {"unit", "p_meet_cl"}, Advice: {"season_p_meet_cl", "season_surplus"}}
"""Columns that are empty in runs that earlier releases stored."""
_LISTED = 40


class Mismatch(NamedTuple):
    """One figure that came out differently, or a row that only one of the runs has."""

    table: str
    row: str
    column: str
    stored: Any
    replayed: Any


@dataclass(frozen=True, repr=False)
class Replay:
    """A stored run beside the same run made again.

    Attributes:
        compared: The number of values that were compared.
        mismatches: Those that differ by more than ``tolerance`` times their size (or times one).
        software: The methods and packages whose versions have changed since.
    """

    run: Run
    tolerance: float
    compared: int
    mismatches: Sequence[Mismatch]
    software: Sequence[str]

    @property
    def agrees(self) -> bool:
        """Whether the run was reproduced."""
        return not self.mismatches

    def __repr__(self) -> str:
        return f"<Replay of run {self.run.id}: {len(self.mismatches)} mismatches>"


def compare(stored: Run, replayed: Run, tolerance: float = TOLERANCE) -> Replay:
    """Compare the advice, histories, forecasts and catch options, value by value."""
    if not 0 <= tolerance < 1:
        raise BradanError(
            f"The tolerance is {tolerance}, but it is a share of each figure. Give a number from 0 "
            "to under 1, such as 0.01 for 1%."
        )
    compared, mismatches = 0, []
    # Earlier releases stored the spread of any forecast as the chances of its catch options.
    lacks_chances = any(each.assessed and each.chance is None for each in stored.advice)
    for table, keys in _KEYS.items():
        for row, column, old, new in _pairs(getattr(stored, table), getattr(replayed, table), keys):
            if table == "options" and not column:
                continue  # Which round catches are tabulated follows from figures already compared.
            if lacks_chances and (table == "options" or column == "p_all"):
                continue
            compared += 1
            if not _agree(old, new, tolerance):
                mismatches.append(Mismatch(table, _label(row, keys), column, old, new))
    software = [*version_changes(stored, replayed).values(), *package_changes(stored, replayed)]
    return Replay(stored, tolerance, compared, mismatches, software)


def replay_section(replay: Replay) -> Section:
    """The verdict, and the first of the figures that differ."""
    run, within = replay.run, f"a relative tolerance of {replay.tolerance:g}"
    values = counted(replay.compared, "value")
    verdict = (
        f"Reproduced: all {values} agree within {within}."
        if replay.agrees
        else f"Not reproduced: {len(replay.mismatches):,} of {values} differ by more than {within}."
    )
    blocks: list[Paragraph | Table] = [
        Paragraph(verdict, lead=True),
        Paragraph(f"It was made again from its own settings and data revision {run.revision}."),
    ]
    if replay.software:
        blocks.append(Paragraph(f"Changed since it was made: {'; '.join(replay.software)}."))
    if rows := replay.mismatches[:_LISTED]:
        cells: list[list[Cell]] = [[*m[:3], shown(m.stored), shown(m.replayed)] for m in rows]
        note = f"These are the first {_LISTED}." if len(replay.mismatches) > _LISTED else ""
        columns = ("Table", "Row", "Column", "Stored", "Replayed")
        blocks.append(Table("Differences", columns, cells, note=note))
    return Section(f"Replay of {name_of(run)}", blocks)


def _pairs(
    stored: Sequence[Any], replayed: Sequence[Any], keys: Sequence[str]
) -> Iterator[tuple[Any, str, Any, Any]]:
    old, new = (
        {tuple(getattr(row, key) for key in keys): row for row in rows}
        for rows in (stored, replayed)
    )
    for key, row in (new | old).items():
        if key not in old or key not in new:
            was, now = ("present" if key in rows else "absent" for rows in (old, new))
            yield row, "", was, now
            continue
        replayed_values = _values(new[key])
        for column, before in _values(row).items():
            after = replayed_values.get(column)
            if before is None and column in _LATER.get(type(row), ()):
                continue
            is_number = isinstance(before, int | float) or isinstance(after, int | float)
            if column not in keys and (is_number or column in _WORDS):
                yield row, column, before, after


def _values(row: Any) -> dict[str, Any]:
    """A row's values by column, with a column for each of a rule's own figures."""
    values: dict[str, Any] = row._asdict()
    return values | {f"figure {name}": each for name, each in values.pop("figures", {}).items()}


def _agree(old: Any, new: Any, tolerance: float) -> bool:
    if isinstance(old, int | float) and isinstance(new, int | float):
        return math.isclose(old, new, rel_tol=tolerance, abs_tol=tolerance)
    return bool(old == new)


def _label(row: Any, keys: Sequence[str]) -> str:
    stock = [Stock(row.river, row.component)] if "river" in keys else []
    rest = [getattr(row, key) for key in keys if key not in ("river", "component")]
    return ", ".join(dict.fromkeys(shown(part) for part in (*stock, *rest) if part is not None))
