"""What differs between the results of two runs, stock by stock and fishery by fishery."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from bradan.core.model.statuses import Figure
from bradan.core.model.stocks import Stock
from bradan.core.results.rows import Advice, FisheryRow
from bradan.core.results.run import Run
from bradan.review.steps import Kind


class Outcome(NamedTuple):
    """What a comparison looks at. What a run lacks has none of it.

    Attributes:
        figures: The rule's own figures as they are shown, so that an unseen change is none.
    """

    status: str | None = None
    surplus: int | None = None
    figures: tuple[str | None, ...] = ()

    @classmethod
    def of(cls, row: Advice | FisheryRow | None, figures: Sequence[Figure] = ()) -> Outcome:
        """The outcome in a row of advice."""
        if not isinstance(row, Advice):
            return cls(surplus=row.surplus) if row else cls()
        values = ((row.figures.get(figure.name), figure.format) for figure in figures)
        shown = tuple(None if value is None else format(value, spec) for value, spec in values)
        return cls(row.status, row.surplus, shown)


class Cause(NamedTuple):
    """One reason for a change.

    Attributes:
        detail: What differed.
        surplus_change: Its part in the change of surplus, where there was one before and after.
        status: The status that it moved the stock to, if it moved it.
        is_tested: False for a difference that could not be tried alone, and so may be blameless.
    """

    kind: Kind
    detail: str
    surplus_change: int | None = None
    status: str | None = None
    is_tested: bool = True


class Change(NamedTuple):
    """A stock whose advice differs, by its later name, with None for a run that lacks it."""

    stock: Stock
    before: Advice | None
    after: Advice | None
    causes: tuple[Cause, ...] = ()

    @property
    def has_new_status(self) -> bool:
        """Whether the status differs, and not only the figures."""
        return Outcome.of(self.before).status != Outcome.of(self.after).status


class FisheryChange(NamedTuple):
    """A mixed-stock fishery whose advised catch differs, with None for a run that lacks it."""

    fishery: str
    year: int
    unit: str
    before: FisheryRow | None
    after: FisheryRow | None
    causes: tuple[Cause, ...] = ()


def by_stock(advice: Sequence[Advice], names: Mapping[str, str]) -> dict[Stock, Advice]:
    """Rows of advice by their stock, under its new name if it has one."""
    return {replace(each.stock, place=names.get(each.river, each.river)): each for each in advice}


def by_season(
    fisheries: Sequence[FisheryRow], year: int, later_year: int
) -> dict[tuple[str, int, str], FisheryRow]:
    """Fisheries of the advice for one year, by name, unit and the season to compare them with.

    Each run's first season is set against the other's first, unless its name says which it is.
    """

    def season(row: FisheryRow) -> int:
        return row.year if str(row.year) in row.fishery else row.year - year + later_year

    return {(row.fishery, season(row), row.unit): row for row in fisheries}


def changed_stocks(
    before: Run, after: Run, names: Mapping[str, str], figures: Sequence[Figure]
) -> list[Change]:
    """The stocks whose outcome differs, those with a new status first, and without causes."""
    old, new = by_stock(before.advice, names), by_stock(after.advice, {})
    changes = [
        Change(stock, old.get(stock), new.get(stock))
        for stock in new | old
        if Outcome.of(old.get(stock), figures) != Outcome.of(new.get(stock), figures)
    ]
    return sorted(changes, key=lambda change: not change.has_new_status)


def changed_fisheries(before: Run, after: Run) -> list[FisheryChange]:
    """The fisheries whose advised catch differs, without causes."""
    old, new = (by_season(run.fisheries, run.year, after.year) for run in (before, after))
    return [
        FisheryChange(*key, old.get(key), new.get(key))
        for key in new | old
        if Outcome.of(old.get(key)) != Outcome.of(new.get(key))
    ]
