"""Making a stored run again, and judging whether it came out the same.

A new sampler or a new NumPy gives other draws from the same seed, so figures may move although no
method has changed. Where any do, the run is made under other seeds too. Their spread is each
figure's Monte Carlo error, and the stored figure must be one that another seed could have given.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import Any, NamedTuple, TypeAlias

from bradan.core.engine.engine import Engine
from bradan.core.model.content import Cell, Paragraph, Section, Table
from bradan.core.model.stocks import Stock
from bradan.core.records.records import Records
from bradan.core.results.run import Run
from bradan.review.inputs import package_changes, version_changes
from bradan.review.wording import name_of, shown
from bradan.system.errors import BradanError
from bradan.system.progress import Progress, quietly
from bradan.words.english import counted

ROUNDING = 1e-6
"""The relative difference that two machines' arithmetic may make."""
OTHER_SEEDS = 20
"""The number of further runs that measure Monte Carlo error."""
FALSE_ALARM = 0.001
"""The chance that normal errors alone put any one of a run's figures outside its allowance."""

_KEYS = {
    "advice": ("river", "component"),
    "fisheries": ("fishery", "year"),
    "history": ("river", "component", "year"),
    "series": ("river", "component", "name", "year"),
    "options": ("river", "component", "fishery", "year", "objective", "option"),
}
_WORDS = {"status", "limiting", "unit"}
"""Text that is a result. Other text is wording, which a new version is free to improve."""
_ABOUT_SAMPLING = {"surplus_error", "borderline"}
"""These describe the draws and not the stock, so another sampler may give any value."""
_JUDGEMENTS = {"status", "harvest", "limiting"}
_RECORDED = {"killed", "released", "nets", "count", "cl"}
_STRAY_DRAWS = 4
"""A rare event may be in this many of one seed's draws, and in none of twenty other seeds'."""
_LATER = {"history": {"unit", "p_meet_cl"}, "advice": {"season_p_meet_cl", "season_surplus"}}
"""Columns that are empty in runs that earlier releases stored."""
_LISTED = 40

Values: TypeAlias = Mapping[str, Any]
"""The results in one row, by column."""


class RowKey(NamedTuple):
    """A table of results, and the values that pick one of its rows."""

    table: str
    key: tuple[Any, ...]

    def __str__(self) -> str:
        parts = dict(zip(_KEYS[self.table], self.key, strict=True))
        stock = [Stock(parts.pop("river"), parts.pop("component"))] if "river" in parts else []
        words = (shown(part) for part in (*stock, *parts.values()) if part is not None)
        return ", ".join(dict.fromkeys(words))


class Difference(NamedTuple):
    """One value that came out differently. With no ``column``, only one run has the row."""

    table: str
    row: str
    column: str
    stored: Any
    replayed: Any


@dataclass(frozen=True, repr=False)
class Replay:
    """A stored run beside the same run made again.

    Attributes:
        tolerance: The relative difference that was allowed, or None for Monte Carlo error.
        compared: The number of values that were compared.
        mismatches: Those that differ by more than was allowed.
        by_chance: Those that differ, but by no more than Monte Carlo error.
        software: The methods and packages whose versions have changed since.
    """

    run: Run
    tolerance: float | None
    compared: int
    mismatches: Sequence[Difference]
    by_chance: Sequence[Difference]
    software: Sequence[str]

    @property
    def agrees(self) -> bool:
        """Whether the run was reproduced."""
        return not self.mismatches

    def __repr__(self) -> str:
        return f"<Replay of run {self.run.id}: {len(self.mismatches)} mismatches>"


def replay(
    stored: Run,
    engine: Engine,
    records: Records,
    tolerance: float | None = None,
    progress: Progress = quietly,
) -> Replay:
    """Make a run again, and compare its advice, histories, forecasts and catch options.

    Args:
        stored: The run as it was stored.
        engine: An engine with that run's settings and fits.
        records: The records that it was made from.
        tolerance: The relative difference to allow in each figure, in place of Monte Carlo error.
    """
    if tolerance is not None and not 0 <= tolerance < 1:
        raise BradanError(
            f"The tolerance is {tolerance}, but it is a share of each figure. Give a number from 0 "
            "to under 1, such as 0.01 for 1%."
        )
    again = engine.assess(records, progress=progress)
    old, new = _results(stored), _results(again)
    pairs = list(_pairs(stored, old, new))
    allowed = ROUNDING if tolerance is None else tolerance
    differing = [pair for pair in pairs if not _agree(*pair[2:], allowed)]
    spread = None
    if differing and tolerance is None:
        rows = {row: [new[row]] for row, column, _, _ in differing if column}
        for step in progress(range(1, OTHER_SEEDS + 1), "Measuring Monte Carlo error"):
            reseeded = engine.changed({"seed": engine.config.seed ^ step})
            results = _results(reseeded.assess(records))
            for row in rows.keys() & results.keys():
                rows[row].append(results[row])
        spread = _SeedSpread(rows, len(pairs), engine.config.draws)
    mismatches, by_chance = [], []
    for row, column, before, after in differing:
        mismatch = Difference(row.table, str(row), column, before, after)
        if spread and column and spread.could_give(row, column, old[row]):
            by_chance.append(mismatch)
        else:
            mismatches.append(mismatch)
    software = [*version_changes(stored, again).values(), *package_changes(stored, again)]
    return Replay(stored, tolerance, len(pairs), mismatches, by_chance, software)


class _SeedSpread:
    """Some rows of one run under several seeds.

    With m and s the mean and standard deviation of a figure under n seeds, one more seed gives

        m ± t s sqrt(1 + 1/n)

    where t is the quantile of Student's t, on n - 1 degrees of freedom, that shares `FALSE_ALARM`
    among all the values compared. A figure that no seed moves therefore has no allowance, unless
    it moves in steps: a whole number of fish, or a share, which may be a count of draws.
    """

    def __init__(self, rows: Mapping[RowKey, Sequence[Values]], compared: int, draws: int) -> None:
        from scipy.special import stdtrit

        self._rows, self._draws = rows, draws
        t = -float(stdtrit(OTHER_SEEDS, FALSE_ALARM / compared / 2))
        self._multiple = t * math.sqrt(1 + 1 / (OTHER_SEEDS + 1))

    def could_give(self, row: RowKey, column: str, stored: Values) -> bool:
        """Whether Monte Carlo error accounts for the stored value in one column of a row."""
        seeded, value = self._rows[row], stored[column]
        values = [each.get(column) for each in seeded]
        is_uncertain = any(each != seeded[0] for each in seeded)
        if column in _ABOUT_SAMPLING or value in values:
            return True
        if row.table == "options" and len(seeded) <= OTHER_SEEDS:
            return True  # The seed chose this catch, from a surplus that is itself compared.
        if column in _JUDGEMENTS:
            # A close call may go the other way too seldom for these seeds to show it.
            is_close = any(each.get("borderline", True) for each in (stored, *seeded))
            return is_uncertain and is_close
        if not all(map(_is_figure, (value, *values))):
            return False
        figures: list[Any] = values
        error = stdev(figures) if len(figures) > 1 else 0
        step = 0 if column in _RECORDED else self._step([value, *figures], is_uncertain)
        return bool(abs(value - fmean(figures)) <= self._multiple * error + step)

    def _step(self, figures: Sequence[float], is_uncertain: bool) -> float:
        """How far a figure may jump, although it stood still under all these seeds."""
        if all(0 <= each <= 1 for each in figures) and isinstance(figures[0], float):
            return _STRAY_DRAWS / self._draws
        return 1 if is_uncertain and all(each == round(each) for each in figures) else 0


def replay_section(replay: Replay) -> Section:
    """The verdict, and the first of the values that differ."""
    run = replay.run
    blocks: list[Paragraph | Table] = [
        Paragraph(_verdict(replay), lead=True),
        Paragraph(f"It was made again from its own settings and data revision {run.revision}."),
    ]
    if replay.software:
        blocks.append(Paragraph(f"Changed since it was made: {'; '.join(replay.software)}."))
    if replay.mismatches:
        blocks.append(_table("Differences", replay.mismatches))
    if statuses := [each for each in replay.by_chance if each.column == "status"]:
        blocks.append(_table("Borderline statuses that other draws changed", statuses))
    return Section(f"Replay of {name_of(run)}", blocks)


def _verdict(replay: Replay) -> str:
    values = counted(replay.compared, "value")
    allowed = "Monte Carlo error"
    if replay.tolerance is not None:
        allowed = f"a relative tolerance of {replay.tolerance:g}"
    if replay.mismatches:
        count = len(replay.mismatches)
        return f"Not reproduced: {count:,} of {values} differ by more than {allowed}."
    if replay.by_chance:
        count = len(replay.by_chance)
        return f"Reproduced: {count:,} of {values} moved, but none by more than {allowed}."
    if replay.tolerance is None:
        return f"Reproduced: all {values} are the same."
    return f"Reproduced: all {values} agree within {allowed}."


def _table(title: str, mismatches: Sequence[Difference]) -> Table:
    cells: list[list[Cell]] = [
        [each.table, each.row, each.column, shown(each.stored), shown(each.replayed)]
        for each in mismatches[:_LISTED]
    ]
    note = f"These are the first {_LISTED}." if len(mismatches) > _LISTED else ""
    return Table(title, ("Table", "Row", "Column", "Stored", "Replayed"), cells, note=note)


def _results(run: Run) -> dict[RowKey, Values]:
    """Every row of a run's results, with a column for each of a rule's own figures."""
    results: dict[RowKey, Values] = {}
    for table, keys in _KEYS.items():
        for row in getattr(run, table):
            values = row._asdict()
            key = RowKey(table, tuple(values.pop(name) for name in keys))
            values |= {f"figure {name}": each for name, each in values.pop("figures", {}).items()}
            results[key] = {
                column: value
                for column, value in values.items()
                if column in _WORDS or isinstance(value, int | float | None)
            }
    return results


def _pairs(
    stored: Run, old: Mapping[RowKey, Values], new: Mapping[RowKey, Values]
) -> Iterator[tuple[RowKey, str, Any, Any]]:
    """Each row and column that can be compared, with its stored and its replayed value."""
    # Earlier releases stored the spread of any forecast as the chances of its catch options.
    lacks_chances = any(each.assessed and each.chance is None for each in stored.advice)
    for row in {**old, **new}:
        if row.table == "options" and (lacks_chances or row not in old or row not in new):
            continue  # Which round catches are tabulated follows from figures that are compared.
        if row not in new:
            yield row, "", "present", "absent"
        elif row not in old:
            yield row, "", "absent", "present"
        else:
            for column, before in old[row].items():
                after = new[row].get(column)
                is_later = before is None and column in _LATER.get(row.table, ())
                is_blank = before is None and after is None
                if not (is_later or is_blank or (lacks_chances and column == "p_all")):
                    yield row, column, before, after


def _is_figure(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _agree(old: Any, new: Any, tolerance: float) -> bool:
    if _is_figure(old) and _is_figure(new):
        return math.isclose(old, new, rel_tol=tolerance, abs_tol=tolerance)
    return bool(old == new)
