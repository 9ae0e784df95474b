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
from bradan.core.results.frames import Rows
from bradan.core.results.run import Run
from bradan.review.outcomes import (
    Cause,
    Change,
    FisheryChange,
    Outcome,
    by_season,
    changed_fisheries,
    changed_stocks,
)
from bradan.review.renaming import new_names
from bradan.review.revisions import package_changes, version_changes
from bradan.review.steps import Inputs, Kind, Step, steps_between
from bradan.review.wording import some
from bradan.system.errors import BradanError
from bradan.system.progress import Progress, busy, quietly

Reassess: TypeAlias = Callable[[Inputs], Assessment]


@dataclass(frozen=True, repr=False)
class Diff:
    """Two runs compared.

    Attributes:
        changes: The stocks that changed, those whose status changed first.
        differences: What differs in the inputs and methods, whether or not it moved any advice.
        fisheries: The mixed-stock fisheries whose advised catch changed.
        renamed: The later name of each place that has been renamed, by its earlier one.
    """

    before: Run
    after: Run
    changes: Sequence[Change]
    differences: Sequence[tuple[Kind, str]]
    fisheries: Sequence[FisheryChange] = ()
    renamed: Mapping[str, str] = field(default_factory=dict)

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
                *Outcome.of(change.before)[:2],
                *Outcome.of(change.after)[:2],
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
    """Compare two runs. ``reassess`` applies the methods now installed to any inputs.

    Without figures, a stock changes only by its status or its surplus. If ``after`` is fresh, those
    methods have just made it, so it is not made again.
    """
    names = new_names(before, after)
    figures = after.gives.figures if with_figures and before.gives.figures else ()
    stocks, fisheries = (
        changed_stocks(before, after, names, figures),
        changed_fisheries(before, after),
    )
    with busy(progress, "Comparing inputs"):
        steps, code = steps_between(before, after, names), _Code(before, after)
    path = [Inputs.of(before), *(step.inputs for step in steps)] if stocks or fisheries else []
    is_end_known = is_fresh and bool(steps)
    path = path[:-1] if is_end_known else path
    probe = _Probe(reassess, stocks, bool(fisheries), figures, after.year)
    tried = [
        probe.outcomes(inputs, {} if position else names)
        for position, inputs in enumerate(progress(path, "Tracing causes"))
    ]

    def explained(change: Any, key: Hashable, places: Sequence[str]) -> Any:
        trail = [None if outcomes is None else outcomes.get(key, Outcome()) for outcomes in tried]
        ends = [Outcome.of(row, figures) for row in (change.before, change.after)]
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

    def outcomes(self, inputs: Inputs, names: Mapping[str, str]) -> dict[Hashable, Outcome] | None:
        """The outcomes, or None if a plugin is gone or half the differences make no valid whole."""
        wanted = {change.stock for change in self.stocks}
        try:
            assessment = self.reassess(inputs)
            found: dict[Hashable, Outcome] = {
                later: Outcome.of(assessment.advice(stock), self.figures)
                for stock in assessment.stocks
                if (later := replace(stock, place=names.get(stock.place, stock.place))) in wanted
            }
            rows = [row for row, _ in fisheries_of(assessment)] if self.has_fisheries else []
        except BradanError:
            return None
        for key, row in by_season(rows, assessment.year, self.year).items():
            found[key] = Outcome.of(row)
        return found


class _Code:
    """How the methods and the software differ between two runs."""

    def __init__(self, before: Run, after: Run) -> None:
        self.versions = version_changes(before, after)
        self._packages = package_changes(before, after)
        self._uses = {use.name: use.kind for use in after.methods}

    def concerning(self, change: Change | FisheryChange) -> list[str]:
        """The new versions, but for limit methods, models and rules that a stock did not use."""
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
        """The best account of a change that the inputs do not explain."""
        known = self.concerning(change) or list(self.versions.values()) or self._packages
        return some(known, 8) or "a method gives other results, though its version is the same"


class _Tracing(NamedTuple):
    """Finds the causes of one change. ``places`` are those whose own inputs bear on it."""

    places: Sequence[str]
    steps: Sequence[Step]
    versions: Sequence[str]
    blamed: str

    def causes(self, first: Outcome, last: Outcome, trail: list[Outcome | None]) -> Iterator[Cause]:
        """``trail`` holds the outcome under today's code, before the steps and after each."""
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

    def _joint_causes(self, steps: Sequence[Step], old: Outcome, new: Outcome) -> Iterator[Cause]:
        """Steps that could only be tried together are one cause if they are of one kind."""
        if len({step.kind for step in steps}) > 1:
            steps = self._own(steps)
        if len({step.kind for step in steps}) > 1:
            yield from map(self._untested, steps)
        else:
            yield _cause(steps[0].kind, self._detail(steps), old, new)

    def _suspects(self) -> Iterator[Cause]:
        """What differs, when neither run can be made again to test it."""
        yield from map(self._untested, self._own(self.steps))
        if self.versions or not self.steps:
            yield Cause("method version", self.blamed, is_tested=False)

    def _own(self, steps: Sequence[Step]) -> Sequence[Step]:
        return [step for step in steps if step.concerning(self.places)] or steps

    def _untested(self, step: Step) -> Cause:
        return Cause(step.kind, self._detail([step]), is_tested=False)

    def _detail(self, steps: Sequence[Step]) -> str:
        if own := [line for step in steps for line in step.concerning(self.places)]:
            return some(own)
        lines = [line for step in steps for line in step.everything()]
        return f"through other places: {some(lines, 2)}"


def _cause(kind: Kind, detail: str, old: Outcome, new: Outcome) -> Cause:
    effect = None if old.surplus is None or new.surplus is None else new.surplus - old.surplus
    return Cause(kind, detail, effect, new.status if new.status != old.status else None)
