"""Gathering the assessment of every stock and fishery into a run, a batch of stocks at a time."""

from __future__ import annotations

import datetime
import gc
import math
import platform
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from itertools import islice
from typing import Any

from bradan.core.engine import tabulate
from bradan.core.engine.assessment import Assessment
from bradan.core.engine.fisheries import assess_fishery, own_options, unassessed_fishery
from bradan.core.engine.seasonal import with_season
from bradan.core.methods.kinds import Method, Rule
from bradan.core.model.estimates import CannotEstimate
from bradan.core.model.risk import Fishery, Objective
from bradan.core.model.statuses import Status, merged
from bradan.core.model.stocks import Stock
from bradan.core.records.columns import columns_of
from bradan.core.results.packing import Packed
from bradan.core.results.rows import (
    Advice,
    DetailRow,
    FisheryRow,
    HistoryRow,
    MethodUse,
    OptionRow,
    SeriesRow,
)
from bradan.core.results.run import Run, places_of
from bradan.system.cores import in_order, usable_cores
from bradan.system.errors import BradanError
from bradan.system.progress import Progress, busy, quietly

_SHARE = 20
"""The stocks that a core takes at a time."""

_FEW = 500
"""Fewer stocks stay on one core unless more are asked for. Where they are slow, it is because
they are summed or pooled, and each core would do that work again."""

_MANY = 1500
"""So many are worth sharing under any method, so the other cores are started at once."""


@dataclass
class StockRows:
    """The results of some stocks."""

    advice: list[Advice] = field(default_factory=list)
    history: list[Packed] = field(default_factory=list)
    series: list[SeriesRow] = field(default_factory=list)
    options: list[Packed] = field(default_factory=list)
    details: list[DetailRow] = field(default_factory=list)

    @classmethod
    def of(cls, assessment: Assessment, stocks: Sequence[Stock]) -> StockRows:
        """Assess a few stocks. It is quicker to take them all through one step at a time."""
        rows, year = cls(), assessment.year
        _take_step(assessment.history, stocks)
        _take_step(assessment.limit, stocks)
        parts = assessment.plan.parts
        _take_step(assessment.forecast, [s for s in stocks if parts(s).rule.gives.forecast])
        verdicts = [with_season(assessment, stock) for stock in stocks]
        rows.history.append(Packed.of(HistoryRow, list(map(tabulate.history, verdicts))))
        options = []
        for stock, verdict in zip(stocks, verdicts, strict=True):
            rows.advice.append(verdict.advice)
            rows.series += tabulate.series(verdict, year)
            for step in (verdict.history, verdict.limit, verdict.forecast, verdict.decision):
                rows.details += tabulate.details(step.details, stock) if step else ()
            if verdict.risk and verdict.advice.surplus is not None:
                options.append(own_options(verdict.risk, year, verdict.advice.surplus))
        rows.options.append(Packed.of(OptionRow, options))
        return rows

    def extend(self, other: StockRows) -> None:
        """Take in the results of further stocks."""
        for name, rows in vars(self).items():
            rows += getattr(other, name)


def _take_step(step: Callable[[Stock], object], stocks: Sequence[Stock]) -> None:
    for stock in stocks:
        with suppress(CannotEstimate):  # The assessment raises it again when the rule asks.
            step(stock)


def stock_rows(assessment: Assessment, progress: Progress, cores: int | None) -> StockRows:
    """Every stock's results, which are the same on any number of cores."""
    rows, count = StockRows(), len(assessment.stocks)
    if assessment.day or (cores is None and count < _FEW):
        cores = 1
    elif cores is None and count >= _MANY:
        cores = usable_cores()
    job = _Job(assessment)
    with closing(in_order(job, math.ceil(count / _SHARE), cores)) as shares:
        steps = progress(assessment.stocks, "Assessing")
        for number, _ in enumerate(islice(steps, 0, None, _SHARE)):
            share, fits = next(shares) or (job.share(number), [])
            rows.extend(share)
            for name in fits:
                assessment.fit(name)
    return rows


@dataclass
class _Job:
    """Assesses a numbered share of the stocks, in this process or in another."""

    assessment: Assessment
    is_copy: bool = False

    def __call__(self, number: int) -> tuple[StockRows, list[str]] | None:
        """The share's results and the fits behind them, or None to leave it to the original.

        A run lists the other procedures that it drew on, so only the original may ask those. It
        also meets any failure for itself, which keeps the traceback.
        """
        try:
            rows = self.share(number)
        except Exception:
            if not self.is_copy:
                raise
            return None
        if self.is_copy and self.assessment.others:
            return None
        return rows, list(self.assessment.fits_used)

    def share(self, number: int) -> StockRows:
        stocks = self.assessment.stocks[number * _SHARE : (number + 1) * _SHARE]
        return StockRows.of(self.assessment, stocks)

    def __reduce__(self) -> tuple[Any, ...]:
        given = self.assessment
        return _copied, (given.stocks, given.plan, given.records, given.year, dict(given.fits))


def _copied(stocks: tuple[Stock, ...], *inputs: Any) -> _Job:
    assessment = Assessment(*inputs)
    assessment.stocks = stocks
    return _Job(assessment, is_copy=True)


_version = cache(version)


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """At its usual rate, the garbage collector spends a third of a large run rereading its rows."""
    usual = gc.get_threshold()
    gc.set_threshold(max(usual[0], 100_000), *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@collecting_seldom()
def complete(assessment: Assessment, progress: Progress = quietly, cores: int | None = 1) -> Run:
    """Advise on every stock and fishery, and gather all that is to be stored."""
    year, procedure = assessment.year, assessment.plan.parts().procedure
    if not assessment.stocks:
        raise BradanError(
            f'The procedure "{procedure.name}" finds no stocks to assess. '
            "Fill in the tables in data/ (for rivers, start with rivers.csv) and load them."
        )
    rows = stock_rows(assessment, progress, cores)
    fisheries = []
    with busy(progress, "Assessing fisheries and totals"):
        for row, its_options in fisheries_of(assessment):
            fisheries.append(row)
            rows.options.append(Packed.of(OptionRow, [columns_of(its_options)]))
        rows.details += tabulate.details(assessment.call(procedure, None, procedure.details), None)
    methods = list(_methods(assessment))
    rules = dict.fromkeys(assessment.plan.parts(stock).rule for stock in assessment.stocks)
    return Run(
        created=datetime.datetime.now(datetime.UTC).replace(microsecond=0),
        procedure=procedure.name,
        title=procedure.title,
        year=year,
        config=assessment.plan.config.as_written() | {"year": year},
        fits={name: fit.id for name, fit in assessment.fits_used.items() if fit.id is not None},
        packages=_packages(assessment, methods),
        statuses=_statuses(rules),
        gives=merged(rule.gives for rule in rules),
        looks_back=assessment.plan.looks_back,
        places=places_of(rows.advice, assessment.table("rivers")),
        methods=methods,
        advice=rows.advice,
        history=Packed.joined(HistoryRow, rows.history),
        series=rows.series,
        options=Packed.joined(OptionRow, rows.options),
        fisheries=fisheries,
        details=rows.details,
        records=assessment.records,
    )


def fisheries_of(assessment: Assessment) -> Iterator[tuple[FisheryRow, list[OptionRow]]]:
    """The advice on each mixed-stock fishery, with its catch options."""
    year, procedure = assessment.year, assessment.plan.parts().procedure

    def fisheries(within: Assessment) -> list[Fishery]:
        return within.call(procedure, None, lambda study: list(procedure.fisheries(study)))

    def objectives(fishery: Fishery) -> Sequence[Objective]:
        return assessment.call(procedure, None, lambda _: fishery.objectives())

    official = fisheries(assessment)
    seasonal = fisheries(assessment.season) if assessment.season is not assessment else official
    for fishery, twin in zip(official, seasonal, strict=True):
        try:
            own = objectives(fishery)
            season = None if twin is fishery else objectives(twin)
            yield assess_fishery(fishery, own, year, season)
        except CannotEstimate as outcome:
            yield unassessed_fishery(fishery, year, outcome), []


def _statuses(rules: Collection[Rule]) -> list[Status]:
    """A rule's statuses in its own order. Of several rules', those that allow harvest lead."""
    statuses: dict[str, Status] = {}
    for status in (status for rule in rules for status in rule.statuses):
        statuses.setdefault(status.name, status)
    if len({type(rule) for rule in rules}) == 1:
        return list(statuses.values())
    return sorted(statuses.values(), key=lambda status: (not status.ranked, not status.harvest))


def _methods(assessment: Assessment) -> Iterator[MethodUse]:
    usual = assessment.plan.parts()
    users: dict[Method, list[str]] = {method: [] for method in usual}
    for stock in assessment.stocks:
        if (parts := assessment.plan.parts(stock)) is not usual:
            for method in (method for method in parts if method not in tuple(usual)):
                users.setdefault(method, []).append(str(stock))
    for model in assessment.models_used:
        users.setdefault(model, [])
    for other in assessment.others.values():
        parts = other.plan.parts()
        for method in (*parts.sources, parts.limit, *other.models_used):
            users.setdefault(method, [])
    for method, stocks in users.items():
        yield MethodUse(
            kind=method.kind,
            name=method.name,
            version=str(method.version),
            plugin=assessment.plan.registry.owner(type(method)),
            summary=method.summary(),
            citation=method.citation,
            settings=method.model_dump(mode="json"),
            stocks=tuple(stocks),
        )


def _packages(assessment: Assessment, methods: list[MethodUse]) -> dict[str, str]:
    libraries = {name: _version(name) for name in ("bradan", "numpy", "scipy", "duckdb")}
    versions = assessment.plan.registry.versions
    plugins = {f"plugin {use.plugin}": versions.get(use.plugin, "") for use in methods}
    return {"python": platform.python_version(), **libraries, **plugins}
