"""Gathers an assessment of every stock and fishery into a run."""

import datetime
import gc
import platform
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version

from bradan.core.domain.gives import Status, merged
from bradan.core.domain.risk import Fishery, Objective
from bradan.core.engine import tabulate
from bradan.core.engine.assessment import Assessment
from bradan.core.engine.fisheries import assess_fishery, unassessed_fishery
from bradan.core.engine.shares import stock_rows
from bradan.core.errors import BradanError, CannotEstimate
from bradan.core.methods.kinds import Method, Rule, gives_of
from bradan.core.progress import Progress, busy, quietly
from bradan.core.records.columns import columns_of
from bradan.core.results.packing import Packed
from bradan.core.results.places import places_of
from bradan.core.results.rows import (
    FisheryRow,
    HistoryRow,
    MethodUse,
    OptionRow,
)
from bradan.core.results.run import Run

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
        gives=merged(map(gives_of, rules)),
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
