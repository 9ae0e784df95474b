"""Which stocks and fisheries changed between two runs, and why.

A row or a setting that differs is only a suspect: a revised catch may lie outside the forecast's
years, and another river's data may move a pooled forecast. So what changed is assessed again with
the differences applied one kind at a time, and a cause is what moved the advice.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

from bradan.core.engine.assessment import Assessment
from bradan.core.engine.runs import fisheries_of
from bradan.core.model.statuses import Figure
from bradan.core.model.stocks import Stock
from bradan.core.results.frames import Rows
from bradan.core.results.rows import Advice, FisheryRow
from bradan.core.results.run import Run
from bradan.review.inputs import (
    Inputs,
    Kind,
    Step,
    new_names,
    package_changes,
    steps_between,
    version_changes,
)
from bradan.system.errors import BradanError
from bradan.system.progress import Progress, busy, quietly
from bradan.words.english import listing


class Advised(NamedTuple):
    """The parts of a stock's or a fishery's advice that are compared. All are blank if it has none.

    Attributes:
        figures: The rule's own figures as text, so that a change too small to show is ignored.
    """

    status: str | None = None
    surplus: int | None = None
    figures: tuple[str | None, ...] = ()

    @classmethod
    def of(cls, row: Advice | FisheryRow | None, figures: Sequence[Figure] = ()) -> Advised:
        """Take them from a row of advice, or from None for a run that lacks the row."""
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
        return Advised.of(self.before).status != Advised.of(self.after).status


class FisheryChange(NamedTuple):
    """A mixed-stock fishery whose advised catch differs, with None for a run that lacks it."""

    fishery: str
    year: int
    unit: str
    before: FisheryRow | None
    after: FisheryRow | None
    causes: tuple[Cause, ...] = ()


def _by_stock(advice: Sequence[Advice], names: Mapping[str, str]) -> dict[Stock, Advice]:
    """Rows of advice by their stock, under its new name if it has one."""
    return {replace(each.stock, place=names.get(each.river, each.river)): each for each in advice}


def _by_season(
    fisheries: Sequence[FisheryRow], year: int, later_year: int
) -> dict[tuple[str, int, str], FisheryRow]:
    """The fisheries of the advice for ``year``, keyed by name, season and unit.

    Seasons are moved on to ``later_year``, so that an estuary is compared with last year's.
    A fishery whose name holds its season, such as "Faroes 2025/26", keeps that season.
    """

    def season(row: FisheryRow) -> int:
        return row.year if str(row.year) in row.fishery else row.year - year + later_year

    return {(row.fishery, season(row), row.unit): row for row in fisheries}


def changed_stocks(
    before: Run, after: Run, names: Mapping[str, str], figures: Sequence[Figure]
) -> list[Change]:
    """The stocks whose outcome differs, those with a new status first, and without causes."""
    old, new = _by_stock(before.advice, names), _by_stock(after.advice, {})
    changes = [
        Change(stock, old.get(stock), new.get(stock))
        for stock in new | old
        if Advised.of(old.get(stock), figures) != Advised.of(new.get(stock), figures)
    ]
    return sorted(changes, key=lambda change: not change.has_new_status)


def changed_fisheries(before: Run, after: Run) -> list[FisheryChange]:
    """The fisheries whose advised catch differs, without causes."""
    old, new = (_by_season(run.fisheries, run.year, after.year) for run in (before, after))
    return [
        FisheryChange(*key, old.get(key), new.get(key))
        for key in new | old
        if Advised.of(old.get(key)) != Advised.of(new.get(key))
    ]


Reassess: TypeAlias = Callable[[Inputs], Assessment]


@dataclass(frozen=True, repr=False)
class Diff:
    """Two runs compared.

    Attributes:
        changes: The stocks that changed, those whose status changed first.
        differences: What differs in the inputs and methods, whether or not it moved any advice.
        fisheries: The mixed-stock fisheries whose advised catch changed.
        renamed: The later name of each place that has been renamed, by its earlier one.
        figures: The rule's own figures that were compared, besides status and surplus.
    """

    before: Run
    after: Run
    changes: Sequence[Change]
    differences: Sequence[tuple[Kind, str]]
    fisheries: Sequence[FisheryChange] = ()
    renamed: Mapping[str, str] = field(default_factory=dict)
    figures: Sequence[Figure] = ()

    def table(self) -> Rows:
        """A row for each stock that changed, with its causes as a list of dictionaries.

        A fishery has its name as ``river`` and its season as ``component``: ``fishery 2025``. A
        rule's own figures, if it has any, are in ``figures_before`` and ``figures_after``.
        """
        labelled: list[tuple[str, str, Change | FisheryChange]] = [
            *((each.stock.place, each.stock.component, each) for each in self.changes),
            *((each.fishery, f"fishery {each.year}", each) for each in self.fisheries),
        ]
        columns = ["river", "component", "status_before", "surplus_before"]
        columns += ["status_after", "surplus_after", "causes"]
        columns += ["figures_before", "figures_after"] if self.after.gives.figures else []
        rows = [
            (
                name,
                component,
                *Advised.of(change.before)[:2],
                *Advised.of(change.after)[:2],
                [cause._asdict() for cause in change.causes],
                *(getattr(side, "figures", None) for side in (change.before, change.after)),
            )[: len(columns)]
            for name, component, change in labelled
        ]
        return Rows(tuple(columns), rows)

    def __repr__(self) -> str:
        return f"<Diff of runs {self.before.id} and {self.after.id}: {len(self.changes)} changed>"


def diff(
    before: Run,
    after: Run,
    reassess: Reassess,
    progress: Progress = quietly,
    *,
    with_figures: bool = True,
    is_fresh: bool = False,
) -> Diff:
    """Compare two runs, and find the causes of each change.

    Args:
        reassess: Gives an assessment of any inputs by the methods that are installed now.
        with_figures: Count a change in a rule's own figures, besides one in status or surplus.
        is_fresh: Those methods have just made ``after``, so it need not be made again.
    """
    names = new_names(before, after)
    figures = after.gives.figures if with_figures and before.gives.figures else ()
    stocks, fisheries = (
        changed_stocks(before, after, names, figures),
        changed_fisheries(before, after),
    )
    with busy(progress, "Comparing inputs"):
        steps, code = steps_between(before, after, names), _Software(before, after)
    path = [Inputs.of(before), *(step.inputs for step in steps)] if stocks or fisheries else []
    is_end_known = is_fresh and bool(steps)
    path = path[:-1] if is_end_known else path
    probe = _Probe(reassess, stocks, bool(fisheries), figures, after.year)
    tried = [
        probe.outcomes(inputs, {} if position else names)
        for position, inputs in enumerate(progress(path, "Tracing causes"))
    ]

    def explained(change: Any, key: Hashable, places: Sequence[str]) -> Any:
        trail = [None if outcomes is None else outcomes.get(key, Advised()) for outcomes in tried]
        ends = [Advised.of(row, figures) for row in (change.before, change.after)]
        trail += ends[1:] if is_end_known else []
        tracing = _Tracing(places, steps, code.concerning(change), code.blamed(change))
        return change._replace(causes=tuple(tracing.causes(ends[0], ends[1], trail)))

    differences: list[tuple[Kind, str]] = [
        *((step.kind, line) for step in steps for line in step.everything()),
        *(("method version", line) for line in code.versions.values()),
    ]
    return Diff(
        before,
        after,
        [explained(each, each.stock, (each.stock.place, str(each.stock))) for each in stocks],
        differences,
        [explained(each, each[:3], _members(each)) for each in fisheries],
        names,
        figures,
    )


def _members(change: FisheryChange) -> list[str]:
    return [place for row in (change.after, change.before) if row for place in row.members]


class _Probe(NamedTuple):
    """Assesses what changed again, under other inputs."""

    reassess: Reassess
    stocks: Sequence[Change]
    has_fisheries: bool
    figures: Sequence[Figure]
    year: int

    def outcomes(self, inputs: Inputs, names: Mapping[str, str]) -> dict[Hashable, Advised] | None:
        """The advice under these inputs on each stock that changed, and on each fishery.

        It is None if they cannot be assessed, as when a plugin is gone or a setting needs another.
        """
        wanted = {change.stock for change in self.stocks}
        try:
            assessment = self.reassess(inputs)
            found: dict[Hashable, Advised] = {
                later: Advised.of(assessment.advice(stock), self.figures)
                for stock in assessment.stocks
                if (later := replace(stock, place=names.get(stock.place, stock.place))) in wanted
            }
            rows = [row for row, _ in fisheries_of(assessment)] if self.has_fisheries else []
        except BradanError:
            return None
        for key, row in _by_season(rows, assessment.year, self.year).items():
            found[key] = Advised.of(row)
        return found


class _Software:
    """How the methods and the software differ between two runs."""

    def __init__(self, before: Run, after: Run) -> None:
        self.versions = version_changes(before, after)
        self._packages = package_changes(before, after)
        self._uses = {use.name: use.kind for use in after.methods}

    def concerning(self, change: Change | FisheryChange) -> list[str]:
        """A phrase for each method with a new version that may bear on this change."""
        if isinstance(change, FisheryChange):
            return list(self.versions.values())
        rows = filter(None, (change.before, change.after))
        own = {name for row in rows for name in (row.limit_method, row.forecast_model, row.rule)}
        return [
            line
            for name, line in self.versions.items()
            if name in own or self._uses[name] in ("procedure", "data source")
        ]

    def blamed(self, change: Change | FisheryChange) -> str:
        """The methods or packages to name for a change that the inputs do not explain."""
        known = self.concerning(change) or list(self.versions.values()) or self._packages
        if not known:
            return "a method gives other results, though its version is the same"
        return listing(known, clauses=True)


class _Tracing(NamedTuple):
    """Finds the causes of one change. ``places`` are those whose own inputs bear on it."""

    places: Sequence[str]
    steps: Sequence[Step]
    versions: Sequence[str]
    blamed: str

    def causes(self, first: Advised, last: Advised, trail: list[Advised | None]) -> Iterator[Cause]:
        """Each cause that moved the advice from ``first`` to ``last``, as the runs stored them.

        ``trail`` holds the advice by today's methods before any step, and then after each step.
        """
        start, end = trail[0], trail[-1]
        if start is None or end is None or (start != first and end != last):
            yield from self._suspects()
            return
        if start != first:
            yield _cause("method version", self.blamed, first, start)
        pending: list[Step] = []
        for step, outcome in zip(self.steps, trail[1:], strict=True):
            pending.append(step)
            if outcome is None:
                continue
            if outcome != start:
                yield from self._joint_causes(pending, start, outcome)
            start, pending = outcome, []
        if end != last:
            yield _cause("method version", self.blamed, end, last)

    def _joint_causes(self, steps: Sequence[Step], old: Advised, new: Advised) -> Iterator[Cause]:
        """The causes among steps that were tried together: one, if they are of one kind."""
        if len({step.kind for step in steps}) > 1:
            steps = self._own(steps)
        if len({step.kind for step in steps}) > 1:
            yield from map(self._untested, steps)
        else:
            yield _cause(steps[0].kind, self._detail(steps), old, new)

    def _suspects(self) -> Iterator[Cause]:
        """Every difference as an untested cause, for when neither run can be made again."""
        yield from map(self._untested, self._own(self.steps))
        if self.versions or not self.steps:
            yield Cause("method version", self.blamed, is_tested=False)

    def _own(self, steps: Sequence[Step]) -> Sequence[Step]:
        return [step for step in steps if step.concerning(self.places)] or steps

    def _untested(self, step: Step) -> Cause:
        return Cause(step.kind, self._detail([step]), is_tested=False)

    def _detail(self, steps: Sequence[Step]) -> str:
        if own := [line for step in steps for line in step.concerning(self.places)]:
            return listing(own, 3, clauses=True)
        lines = [line for step in steps for line in step.everything()]
        return f"through other places: {listing(lines, 2, clauses=True)}"


def _cause(kind: Kind, detail: str, old: Advised, new: Advised) -> Cause:
    effect = None if old.surplus is None or new.surplus is None else new.surplus - old.surplus
    return Cause(kind, detail, effect, new.status if new.status != old.status else None)
