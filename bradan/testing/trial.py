"""One method put to work on one sample, by the same path that an assessment takes."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from bradan.core.domain.content import Section
from bradan.core.domain.stocks import Fit, Forecast, History, Limit, Stock
from bradan.core.engine.assessment import Assessment
from bradan.core.engine.plan import Plan
from bradan.core.engine.runs import complete
from bradan.core.errors import BradanError, CannotEstimate
from bradan.core.methods import contract
from bradan.core.methods.case import Case
from bradan.core.methods.kinds import (
    DataSource,
    DecisionRule,
    ForecastModel,
    LimitMethod,
    Method,
    Procedure,
    ReportSection,
)
from bradan.core.records.records import Records
from bradan.core.records.tables import Row
from bradan.core.registry.registry import Registry
from bradan.core.results.rows import Advice
from bradan.core.results.run import Run
from bradan.core.settings.config import Config
from bradan.core.uncertainty.draws import Draws
from bradan.testing import samples
from bradan.testing.probes import Watched

DRAWS = 256
"""The checks are about behaviour, not precision, so few draws serve."""

WHOLE = "all its data"
FISHLESS = "every catch and count at zero"
UNOBSERVED = "no observations"
BARE = "nothing but the names of the places"
THINNED: Mapping[str, Callable[[Records], Records]] = {
    "only the last two years": partial(samples.latest, years=2),
    "only the last year": partial(samples.latest, years=1),
    UNOBSERVED: samples.unobserved,
    BARE: samples.bare,
}
_VARIANTS = {WHOLE: lambda records: records, FISHLESS: samples.fishless, **THINNED}
PARTS = {LimitMethod.kind: "limit", ForecastModel.kind: "forecast", DecisionRule.kind: "rule"}
_STOCKS_OF_A_SORT = 6
_SOUND = Draws.exact(1)
"""Stands in for a result's draws while the rest of it is checked. The checks judge the draws."""

Outcomes: TypeAlias = dict[Stock | None, Any]
"""A method's result for each stock, or the exception in its place. None stands for a whole run."""


class Sourced(NamedTuple):
    """All that a data source gives for a stock."""

    history: History
    derived: dict[str, list[Row]]


class Setup:
    """A sample's settings, records and fits, with the runs made of them so far."""

    def __init__(self, sample: samples.Sample, registry: Registry) -> None:
        self.name, self.registry, self._sample = sample.name, registry, sample
        self.config = sample.config().model_copy(update={"draws": DRAWS})
        self.fits: dict[str, Fit] = {fit.name: fit for fit in sample.fits}
        self._runs: dict[str, Run] = {}

    @cached_property
    def records(self) -> Records:
        """The rows that the advice year can see."""
        return self._sample.records(self.registry.tables).known_before(self.config.year)

    @cached_property
    def in_use(self) -> set[type[Method]]:
        """The methods that the sample's settings choose, for any place."""
        try:
            plan = Plan(self.config, self.registry)
        except BradanError:
            return set()
        stocks = [None, *map(Stock, self.config.rivers)]
        return {type(method) for stock in stocks for method in plan.parts(stock)}

    def run(self, variant: str) -> Run:
        """A finished run, for report sections. Its lists are the caller's own."""
        if variant not in self._runs:
            records = _VARIANTS[variant](self.records)
            self._runs[variant] = _run(
                Assessment(Plan(self.config, self.registry), records, fits=self.fits)
            )
        run = self._runs[variant]
        lists: dict[str, Any] = {k: list(v) for k, v in vars(run).items() if isinstance(v, list)}
        return replace(run, **lists)


class Trial:
    """A method on a sample, in the place of the one that the sample's procedure would use.

    A procedure stands in for no other, so its sample must be one that follows it.
    """

    def __init__(self, method: type[Method], setup: Setup) -> None:
        self.method, self.setup = method, setup
        self._config = _with_method(setup, method)
        self.watched = Watched(Plan(self._config, setup.registry), setup.records, None, setup.fits)
        self.stocks: Sequence[Stock | None] = [None]
        if not issubclass(method, Procedure | ReportSection):
            self.stocks = self._some_stocks()
        self._outcomes: dict[str, Outcomes] = {WHOLE: self.attempt(self.watched)}

    @property
    def results(self) -> Outcomes:
        """The outcomes, with all the data, in which the method had something to say."""
        return {stock: found for stock, found in self.outcomes().items() if _is_result(found)}

    def outcomes(self, variant: str = WHOLE) -> Outcomes:
        """What the method gives with some or all of the data."""
        if variant not in self._outcomes:
            self._outcomes[variant] = self.attempt(self.fresh(variant), variant=variant)
        return self._outcomes[variant]

    def fresh(self, variant: str = WHOLE) -> Assessment:
        """An assessment in which nothing has been worked out yet."""
        records = _VARIANTS[variant](self.setup.records)
        return Assessment(Plan(self._config, self.setup.registry), records, fits=self.setup.fits)

    def attempt(
        self,
        assessment: Assessment,
        stocks: Iterable[Stock | None] | None = None,
        variant: str = WHOLE,
    ) -> Outcomes:
        """Apply the method to each stock in turn."""
        outcomes: Outcomes = {}
        for stock in self.stocks if stocks is None else stocks:
            try:
                outcomes[stock] = self._apply(assessment, stock, variant)
            except (CannotEstimate, BradanError) as error:
                outcomes[stock] = error
        return outcomes

    def where(self, stock: Stock | None, variant: str = WHOLE) -> str:
        """The start of a message about one outcome."""
        place = f"On {stock} in" if stock else "On"
        return f"{place} {self.setup.name}{'' if variant == WHOLE else f' with {variant}'}"

    def _some_stocks(self) -> list[Stock | None]:
        """A few stocks with each sort of outcome, spread over those that the method serves."""
        assessment = self.fresh()
        parts = assessment.plan.parts
        served = [stock for stock in assessment.stocks if self.method in map(type, parts(stock))]
        sorts: dict[object, list[Stock | None]] = {}
        for stock, found in self.attempt(assessment, served).items():
            sorts.setdefault(_is_result(found) or type(found), []).append(stock)
        return [
            stock
            for alike in sorts.values()
            for stock in alike[:: -(-len(alike) // _STOCKS_OF_A_SORT)]
        ]

    def _apply(self, assessment: Assessment, stock: Stock | None, variant: str) -> object:
        method = assessment.plan.configured(self.method, stock)
        watch = assessment.watch if isinstance(assessment, Watched) else lambda _, value: value
        watch("its own settings", method)
        if isinstance(method, ReportSection):
            run = watch("the run", self.setup.run(variant))
            return assessment.call(method, None, lambda _: _sections(method, run))
        if stock is None:
            return _run(assessment)
        if isinstance(method, DecisionRule):
            return assessment.advice(stock)
        if isinstance(method, ForecastModel) and _is_derived(assessment, stock):
            return None
        return assessment.call(method, stock, partial(_estimate, method, assessment.records))


def _is_derived(assessment: Assessment, stock: Stock) -> bool:
    """Whether the stock's forecast follows from others', so that no model is asked for it."""
    procedure = assessment.plan.parts(stock).procedure
    return assessment.call(procedure, stock, procedure.derived_forecast) is not None


def _estimate(method: Any, records: Records, case: Case) -> object:
    """The method's own result, before the pipeline's guards can turn it into anything else."""
    if isinstance(method, DataSource):
        derived = {
            name: [records.declared(name).row(**row) for row in method.derive(case, name)]
            for name in method.derives
        }
        history = contract.history(method.history(case))
        for estimate in history.years.values():
            contract.sized(estimate.returns, DRAWS)
        return Sourced(history, derived)
    if isinstance(method, LimitMethod):
        limit = contract.expect(method.limit(case), Limit)
        contract.sized(limit.draws, DRAWS)
        contract.limit(replace(limit, draws=_SOUND, point=None), DRAWS)
        return limit
    forecast = contract.expect(method.forecast(case), Forecast)
    contract.sized(forecast.abundance, DRAWS)
    contract.forecast(replace(forecast, abundance=_SOUND), DRAWS)
    return forecast


def _run(assessment: Assessment) -> Run:
    return replace(complete(assessment), created=datetime.datetime(2000, 1, 1, tzinfo=datetime.UTC))


def _sections(section: ReportSection, run: Run) -> list[Section]:
    places = list(dict.fromkeys(advice.river for advice in run.advice))
    runs = (run.only([place]) for place in places) if section.position == "river" else [run]
    built = (each for each in map(section.build, runs) if each is not None)
    return [contract.expect(each, Section) for each in islice(built, _STOCKS_OF_A_SORT)]


def _is_result(found: object) -> bool:
    match found:
        case Sourced(history, derived):
            return any(
                [history.years, history.assumed, *history.series.values(), *derived.values()]
            )
        case Advice():
            return found.surplus is not None
        case Run():
            return any(a.surplus is not None or (a.cl and a.forecast) for a in found.advice)
    return bool(found) and not isinstance(found, Exception)


def _with_method(setup: Setup, method: type[Method]) -> Config:
    """The sample's settings with the method in its part, less any that then apply to nothing."""
    config = setup.config
    if method in setup.in_use or issubclass(method, Procedure | ReportSection):
        return config
    parts = Plan(config, setup.registry).parts()
    kept = [part for part in parts if part.kind != method.kind or isinstance(part, DataSource)]
    known = {*method.model_fields, *setup.registry.methods}
    known.update(name for part in kept for name in type(part).model_fields)
    choice: dict[str, Any] = (
        {"sources": (method.name, *(source.name for source in parts.sources))}
        if issubclass(method, DataSource)
        else {PARTS[method.kind]: method.name}
    )
    settings = {key: value for key, value in config.settings.items() if key in known}
    return config.model_copy(update={**choice, "settings": settings, "rivers": {}})
