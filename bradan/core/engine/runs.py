"""Gathering the assessment of every stock and fishery into a run, a batch of stocks at a time."""

from __future__ import annotations

import datetime
import gc
import math
import platform
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, partial
from importlib.metadata import version
from typing import Any

from bradan.core.engine import tabulate
from bradan.core.engine.assessment import Assessment
from bradan.core.engine.fisheries import assess_fishery, own_options, unassessed_fishery
from bradan.core.engine.quotas import quotas
from bradan.core.engine.seasonal import with_season
from bradan.core.methods.case import Study
from bradan.core.methods.kinds import Method, Rule
from bradan.core.model.estimates import CannotEstimate
from bradan.core.model.risk import Fishery, Objective
from bradan.core.model.statuses import Status, merged
from bradan.core.model.stocks import Stock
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

_BATCH = 20
"""The stocks that a core takes at a time."""

_FEW = 500
"""Fewer stocks stay on one core unless more are asked for. Where they are slow, it is because
they are summed or pooled, and each core would do that work again."""

_MOST_CORES = 4
"""No more are used unless they are asked for, since each holds its own copy of the records."""


@dataclass
class _Results:
    """The results of some stocks, and what the assessment drew on to reach them.

    Attributes:
        drawn_on: The forecast models that were used, and the methods of other procedures.
        fits: The id of each stored fit that was used, by name.
    """

    advice: list[Advice] = field(default_factory=list)
    history: list[HistoryRow] = field(default_factory=list)
    series: list[SeriesRow] = field(default_factory=list)
    options: list[OptionRow] = field(default_factory=list)
    details: list[DetailRow] = field(default_factory=list)
    drawn_on: list[MethodUse] = field(default_factory=list)
    fits: dict[str, int] = field(default_factory=dict)

    def add_stock(self, assessment: Assessment, stock: Stock) -> None:
        """Assess a stock, and add its rows."""
        verdict = with_season(assessment, stock)
        self.advice.append(verdict.advice)
        self.history += tabulate.history(verdict)
        self.series += tabulate.series(verdict, assessment.year)
        for step in (verdict.history, verdict.limit, verdict.forecast, verdict.decision):
            if step:
                self.details += tabulate.details(step.details, stock)
        if verdict.risk and verdict.advice.surplus is not None:
            self.options += own_options(verdict.risk, assessment.year, verdict.advice.surplus)

    def note_use(self, assessment: Assessment) -> None:
        """Note the methods and fits that an assessment has drawn on so far."""
        methods = list(assessment.models_used)
        for other in assessment.others.values():
            parts = other.plan.parts()
            methods += [*parts.sources, parts.limit, *other.models_used]
        self.drawn_on += [_use_of(assessment, method) for method in methods]
        used = assessment.fits_used.items()
        self.fits |= {name: fit.id for name, fit in used if fit.id is not None}

    def extend(self, other: _Results) -> None:
        """Add the results of further stocks."""
        self.advice += other.advice
        self.history += other.history
        self.series += other.series
        self.options += other.options
        self.details += other.details
        self.drawn_on += other.drawn_on
        self.fits |= other.fits


@dataclass
class _Job:
    """Assesses a numbered batch of the stocks, in this process or in another."""

    assessment: Assessment

    def __call__(self, number: int) -> _Results:
        results = _Results()
        for stock in self.assessment.stocks[number * _BATCH : (number + 1) * _BATCH]:
            results.add_stock(self.assessment, stock)
        results.note_use(self.assessment)
        return results

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process is sent the inputs, and none of the steps worked out from them."""
        given = self.assessment
        return _new_job, (given.stocks, given.plan, given.records, given.year, dict(given.fits))


def _new_job(stocks: tuple[Stock, ...], *inputs: Any) -> _Job:
    assessment = Assessment(*inputs)
    assessment.stocks = stocks
    return _Job(assessment)


def _stock_results(assessment: Assessment, progress: Progress, cores: int | None) -> _Results:
    """Every stock's results, which are the same on any number of cores."""
    results, count = _Results(), len(assessment.stocks)
    if assessment.day:  # A job does not carry an update within the season to another process.
        cores = 1
    elif cores is None:
        cores = 1 if count < _FEW else min(usable_cores(), _MOST_CORES)
    with closing(in_order(_Job(assessment), math.ceil(count / _BATCH), cores)) as batches:
        for position, _ in enumerate(progress(assessment.stocks, "Assessing")):
            if position % _BATCH == 0:
                results.extend(next(batches))
    return results


_version = cache(version)


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """A block with few garbage collections, which would take a third of a large run's time."""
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
    rows = _stock_results(assessment, progress, cores)
    fisheries = []
    with busy(progress, "Assessing fisheries and totals"):
        for row, its_options in fisheries_of(assessment):
            fisheries.append(row)
            rows.options += its_options
        rows.details += tabulate.details(assessment.call(procedure, None, procedure.details), None)
    rows.note_use(assessment)
    methods = _methods(assessment, rows.drawn_on)
    rules = dict.fromkeys(assessment.plan.parts(stock).rule for stock in assessment.stocks)
    run = Run(
        created=datetime.datetime.now(datetime.UTC).replace(microsecond=0),
        procedure=procedure.name,
        title=procedure.title,
        year=year,
        config=assessment.plan.config.as_written() | {"year": year},
        fits=rows.fits,
        packages=_packages(assessment, methods),
        statuses=_statuses(rules),
        gives=merged(rule.gives for rule in rules),
        looks_back=assessment.plan.looks_back,
        places=places_of(rows.advice, assessment.table("rivers")),
        methods=methods,
        advice=rows.advice,
        history=rows.history,
        series=rows.series,
        options=rows.options,
        fisheries=fisheries,
        details=rows.details,
        records=assessment.records,
    )
    return replace(run, quotas=quotas(run, partial(_objectives_of, assessment)))


def _objectives_of(assessment: Assessment, row: FisheryRow) -> Sequence[Objective]:
    """The stocks that a fishery takes from, each with its share of the catch."""
    procedure = assessment.plan.parts().procedure

    def find(study: Study) -> Sequence[Objective]:
        fisheries = procedure.fisheries(study)
        return next(each for each in fisheries if each.name == row.fishery).objectives()

    return assessment.call(procedure, None, find)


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
    """The rules' statuses in order. If there are several rules, those that allow harvest lead."""
    statuses: dict[str, Status] = {}
    for status in (status for rule in rules for status in rule.statuses):
        statuses.setdefault(status.name, status)
    if len({type(rule) for rule in rules}) == 1:
        return list(statuses.values())
    return sorted(statuses.values(), key=lambda status: (not status.ranked, not status.harvest))


def _methods(assessment: Assessment, drawn_on: Iterable[MethodUse]) -> list[MethodUse]:
    """The methods that the settings choose, and then any others that the run drew on."""
    usual = assessment.plan.parts()
    users: dict[Method, list[str]] = {method: [] for method in usual}
    for stock in assessment.stocks:
        if (parts := assessment.plan.parts(stock)) is not usual:
            for method in (method for method in parts if method not in tuple(usual)):
                users.setdefault(method, []).append(str(stock))
    uses = [_use_of(assessment, method, stocks) for method, stocks in users.items()]
    listed = {(use.name, repr(use.settings)): use for use in uses}
    for use in drawn_on:
        listed.setdefault((use.name, repr(use.settings)), use)
    return list(listed.values())


def _use_of(assessment: Assessment, method: Method, stocks: Sequence[str] = ()) -> MethodUse:
    return MethodUse(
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
