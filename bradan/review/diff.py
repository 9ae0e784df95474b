"""Which stocks changed between two runs, and why.

A row or a setting that differs is only a suspect: a revised catch may lie outside the forecast's
years, and another river's data may move a pooled forecast. So the changed stocks are assessed
again with the differences applied one kind at a time, and a cause is what moved the advice.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from bradan.core.domain.stocks import Stock
from bradan.core.engine.assessment import Assessment
from bradan.core.errors import BradanError
from bradan.core.progress import Progress, quietly
from bradan.core.results.frames import Rows
from bradan.core.results.rows import Advice
from bradan.core.results.run import Run
from bradan.review.revisions import package_changes, version_changes
from bradan.review.steps import Inputs, Kind, Step, steps_between
from bradan.review.wording import some

Reassess: TypeAlias = Callable[[Inputs], Assessment]


class Outcome(NamedTuple):
    """What a comparison looks at. A stock that a run lacks has neither."""

    status: str | None = None
    surplus: int | None = None

    @classmethod
    def of(cls, advice: Advice | None) -> Outcome:
        """The outcome in a row of advice."""
        return cls(advice.status, advice.surplus) if advice else cls()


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
    """A stock whose status or surplus differs, with None for a run that lacks it."""

    stock: Stock
    before: Advice | None
    after: Advice | None
    causes: tuple[Cause, ...] = ()


@dataclass(frozen=True, repr=False)
class Diff:
    """Two runs compared.

    Attributes:
        changes: The stocks that changed, those whose status changed first.
        differences: What differs in the inputs and methods, whether or not it moved any advice.
    """

    before: Run
    after: Run
    changes: Sequence[Change]
    differences: Sequence[tuple[Kind, str]]

    def table(self) -> Rows:
        """A row for each stock that changed, with its causes as a list of dictionaries."""
        sides = ("status_before", "surplus_before", "status_after", "surplus_after")
        rows = [
            (
                change.stock.place,
                change.stock.component,
                *Outcome.of(change.before),
                *Outcome.of(change.after),
                [cause._asdict() for cause in change.causes],
            )
            for change in self.changes
        ]
        return Rows(("river", "component", *sides, "causes"), rows)

    def __repr__(self) -> str:
        return f"<Diff of runs {self.before.id} and {self.after.id}: {len(self.changes)} changed>"


def changed_stocks(before: Run, after: Run) -> list[Change]:
    """The stocks whose status or surplus differs, without causes."""
    old, new = ({advice.stock: advice for advice in run.advice} for run in (before, after))
    changes = [
        Change(stock, old.get(stock), new.get(stock))
        for stock in new | old
        if Outcome.of(old.get(stock)) != Outcome.of(new.get(stock))
    ]
    return sorted(changes, key=lambda c: Outcome.of(c.before).status == Outcome.of(c.after).status)


def diff(before: Run, after: Run, reassess: Reassess, progress: Progress = quietly) -> Diff:
    """Compare two runs. ``reassess`` applies the methods now installed to any inputs."""
    changes, steps = changed_stocks(before, after), steps_between(before, after)
    stocks = [change.stock for change in changes]
    path = [Inputs.of(before), *(step.inputs for step in steps)] if changes else []
    tried = [_try(reassess, inputs, stocks) for inputs in progress(path, "Tracing causes")]
    code = _Code(before, after)
    explained = []
    for change in changes:
        trail = [None if outcomes is None else outcomes[change.stock] for outcomes in tried]
        explained.append(change._replace(causes=tuple(_causes(change, steps, trail, code))))
    differences: list[tuple[Kind, str]] = [
        *((step.kind, line) for step in steps for line in step.everything()),
        *(("method version", line) for line in code.versions.values()),
    ]
    return Diff(before, after, explained, differences)


class _Code:
    """How the methods and the software differ between two runs."""

    def __init__(self, before: Run, after: Run) -> None:
        self.versions = version_changes(before, after)
        self._packages = package_changes(before, after)
        self._uses = {use.name: use.kind for use in after.methods}

    def concerning(self, change: Change) -> list[str]:
        """The new versions, but for limit methods, models and rules that the stock did not use."""
        rows = filter(None, (change.before, change.after))
        own = {name for row in rows for name in (row.limit_method, row.forecast_model, row.rule)}
        return [
            line
            for name, line in self.versions.items()
            if name in own or self._uses[name] in ("procedure", "data source")
        ]

    def blamed(self, change: Change) -> str:
        """The best account of a change that the inputs do not explain."""
        known = self.concerning(change) or list(self.versions.values()) or self._packages
        return some(known) or "a method gives other results, though its version is the same"


def _try(
    reassess: Reassess, inputs: Inputs, stocks: Sequence[Stock]
) -> Mapping[Stock, Outcome] | None:
    """The outcomes, or None if a plugin is gone or half of the differences make no valid whole."""
    try:
        assessment = reassess(inputs)
        known = {stock: stock for stock in assessment.stocks}
        return {
            stock: Outcome.of(assessment.advice(known[stock]) if stock in known else None)
            for stock in stocks
        }
    except BradanError:
        return None


def _causes(
    change: Change, steps: Sequence[Step], trail: list[Outcome | None], code: _Code
) -> Iterator[Cause]:
    """``trail`` holds the stock's outcome under today's code, before the steps and after each."""
    first, last = Outcome.of(change.before), Outcome.of(change.after)
    start, end = trail[0], trail[-1]
    if start is None or end is None or (start != first and end != last):
        yield from _suspects(change, steps, code)
        return
    if start != first:
        yield _cause("method version", code.blamed(change), first, start)
    pending: list[Step] = []
    for step, outcome in zip(steps, trail[1:], strict=True):
        pending.append(step)
        if outcome is None:
            continue
        if outcome != start:
            yield from _joint_causes(change.stock, pending, start, outcome)
        start, pending = outcome, []
    if end != last:
        yield _cause("method version", code.blamed(change), end, last)


def _joint_causes(stock: Stock, steps: list[Step], old: Outcome, new: Outcome) -> Iterator[Cause]:
    """Steps that could only be tried together are one cause if they are of one kind."""
    if len({step.kind for step in steps}) > 1:
        own = [step for step in steps if step.concerning(stock)] or steps
        if len({step.kind for step in own}) > 1:
            yield from (Cause(step.kind, _detail(stock, [step]), is_tested=False) for step in own)
            return
        steps = own
    yield _cause(steps[0].kind, _detail(stock, steps), old, new)


def _detail(stock: Stock, steps: Sequence[Step]) -> str:
    if own := [line for step in steps for line in step.concerning(stock)]:
        return some(own)
    return f"through other places: {some([line for s in steps for line in s.everything()], 2)}"


def _suspects(change: Change, steps: Sequence[Step], code: _Code) -> list[Cause]:
    """What differs for a stock, when neither run can be made again to test it."""
    suspects = [
        Cause(step.kind, _detail(change.stock, [step]), is_tested=False)
        for step in [step for step in steps if step.concerning(change.stock)] or steps
    ]
    if code.concerning(change) or not suspects:
        suspects.append(Cause("method version", code.blamed(change), is_tested=False))
    return suspects


def _cause(kind: Kind, detail: str, old: Outcome, new: Outcome) -> Cause:
    effect = None if old.surplus is None or new.surplus is None else new.surplus - old.surplus
    return Cause(kind, detail, effect, new.status if new.status != old.status else None)
