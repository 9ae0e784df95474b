"""One method put to work on one sample, by the same path that an assessment takes."""

from __future__ import annotations

import datetime
import hashlib
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from functools import cached_property, partial
from itertools import islice
from typing import Any, NamedTuple, NoReturn, TypeAlias, TypeVar

import numpy as np
from pydantic import BaseModel

from bradan import (
    Advice,
    BradanError,
    CannotEstimate,
    Case,
    DataSource,
    Draws,
    Engine,
    Fit,
    Forecast,
    ForecastModel,
    History,
    InSeasonModel,
    Limit,
    LimitMethod,
    Population,
    PopulationModel,
    Procedure,
    Records,
    ReportSection,
    Row,
    Run,
    Section,
    Stock,
)
from bradan.core.engine.assessment import AsOf, Assessment
from bradan.core.methods import contract
from bradan.core.methods.kinds import Method, Rule
from bradan.core.registry.registry import Registry
from bradan.core.settings.config import Assumptions, Config
from bradan.evaluation.loop import median_returns
from bradan.evaluation.stocks import Start
from bradan.testing import samples

T = TypeVar("T")

HALF = "half-"
"""What `in_half_units` puts before the name of a unit."""


class Twin(Assessment):
    """Has the plan, the records and the day of another assessment, and none of its results."""

    def __init__(self, original: Assessment) -> None:
        super().__init__(original.plan, original.all_records, original.year, original.fits)
        self._original, self.day = original, original.day

    def this_season(self, table: str, place: str) -> tuple[Row, ...]:
        return self._original.this_season(table, place)


class Altered(Twin):
    """Passes each step of another assessment through the function given for it, if any."""

    def __init__(self, original: Assessment, **changes: Callable[[Any], Any]) -> None:
        super().__init__(original)
        self._changes = changes

    def history(self, stock: Stock) -> History:
        return self._changed(self._original.history, stock)

    def limit(self, stock: Stock) -> Limit:
        return self._changed(self._original.limit, stock)

    def forecast(self, stock: Stock) -> Forecast:
        return self._changed(self._original.forecast, stock)

    def _changed(self, step: Callable[[Stock], T], stock: Stock) -> T:
        change: Callable[[T], T] = self._changes.get(step.__name__, lambda found: found)
        return self.once((Altered, step.__name__, stock), lambda: change(step(stock)))


def scaled(original: Assessment, factor: float) -> Altered:
    """The same stocks with so many times the fish, in the past and in the forecast."""

    def forecast(found: Forecast) -> Forecast:
        outlook = {year: draws * factor for year, draws in found.outlook.items()}
        return replace(found, abundance=found.abundance * factor, outlook=outlook)

    return Altered(original, history=lambda found: _converted(found, factor), forecast=forecast)


def in_half_units(original: Assessment) -> Altered:
    """The same histories in a unit half the size."""
    return Altered(original, history=lambda found: _converted(found, 2.0, HALF))


def without_limits(original: Assessment) -> Altered:
    """The same stocks, none of which has a limit."""
    return Altered(original, limit=_unknown)


def without_abundance(original: Assessment) -> Altered:
    """The same stocks with no estimate of their numbers. Indices, such as of fry, remain."""

    def indices(found: History) -> History:
        series = {
            name: {year: value for year, value in values.items() if not _has_unit(value)}
            for name, values in found.series.items()
        }
        return History(series=series)

    return Altered(original, history=indices, forecast=_unknown)


def _unknown(_: object) -> NoReturn:
    raise CannotEstimate("it has no such estimate")


def _has_unit(value: object) -> bool:
    return isinstance(value, Draws) and bool(value.unit)


def _converted(history: History, factor: float, prefix: str = "") -> History:
    def convert(value: Any) -> Any:
        if not _has_unit(value):
            return value
        return value.monotone(lambda each: each * factor, unit=prefix + value.unit)

    return replace(
        history,
        years={
            year: found._replace(returns=convert(found.returns), spawners=convert(found.spawners))
            for year, found in history.years.items()
        },
        series={
            name: {year: convert(value) for year, value in values.items()}
            for name, values in history.series.items()
        },
        assumed=convert(history.assumed),
    )


def values_in(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Every plain value, array and `Draws` inside a result, each with the way to it."""
    parts: Any
    if value is None or isinstance(value, str | int | float):
        yield path, value
        return
    if is_dataclass(value):
        parts = ((field.name, getattr(value, field.name)) for field in fields(value))
    elif isinstance(value, BaseModel):
        parts = iter(value)
    elif isinstance(value, Mapping):
        parts = value.items()
    elif isinstance(value, tuple | list):
        parts = zip(getattr(value, "_fields", range(len(value))), value, strict=True)
    else:
        if not callable(value) and not isinstance(value, Records):
            yield path, value
        return
    for key, part in parts:
        yield from values_in(part, f"{path} {key}".strip())


def fingerprint(value: object) -> dict[str, Hashable]:
    """What a result holds at this moment, in a form that later changes to it cannot reach."""
    if isinstance(value, Run):  # Plain values alone, and too many to visit one by one.
        return {f.name: repr(getattr(value, f.name)) for f in fields(value) if f.compare}
    return {path: _frozen(value) for path, value in values_in(value)}


def difference(first: Mapping[str, Hashable], second: Mapping[str, Hashable]) -> str | None:
    """The way to the first part in which two fingerprints differ."""
    return next((path for path in {**first, **second} if first.get(path) != second.get(path)), None)


def _frozen(value: object) -> Hashable:
    if isinstance(value, Draws):
        return value.unit, _frozen(value.values)
    if isinstance(value, np.ndarray):
        return hashlib.blake2b(value.tobytes()).digest()
    return repr(value)


class Watched(Twin):
    """Notes each thing as it is first handed to a method, to see later whether it was changed."""

    def __init__(self, like: Assessment) -> None:
        super().__init__(like)
        self._seen: dict[int, tuple[str, object, dict[str, Hashable]]] = {}

    def watch(self, label: str, value: T) -> T:
        """Hand something over, having noted what it holds."""
        if id(value) not in self._seen:
            self._seen[id(value)] = label, value, fingerprint(value)
        return value

    def changes(self) -> Iterator[str]:
        """What has changed since it was handed over."""
        for label, value, before in self._seen.values():
            if (path := difference(before, fingerprint(value))) is not None:
                yield f"{label} ({path})"

    def history(self, stock: Stock) -> History:
        return self.watch(f"the history of {stock}", super().history(stock))

    def limit(self, stock: Stock) -> Limit:
        return self.watch(f"the limit of {stock}", super().limit(stock))

    def forecast(self, stock: Stock) -> Forecast:
        return self.watch(f"the forecast of {stock}", super().forecast(stock))

    def fit(self, name: str) -> Fit | None:
        return self.watch(f'the fit "{name}"', super().fit(name))


DRAWS = 256
"""The checks are about behaviour, not precision, so few draws serve."""

WHOLE = "all its data"
FISHLESS = "every catch and count at zero"
UNOBSERVED = "no observations"
BARE = "nothing but the names of the places"
THINNED: Mapping[str, Callable[[Records], Records]] = {
    "only the last two years": partial(samples.latest, years=2),
    "only the last year": partial(samples.latest, years=1),
    UNOBSERVED: samples.without_observations,
    BARE: samples.names_only,
}
_VARIANTS = {WHOLE: lambda records: records, FISHLESS: samples.without_fish, **THINNED}
PARTS = {
    LimitMethod.kind: "limit",
    ForecastModel.kind: "forecast",
    Rule.kind: "rule",
    InSeasonModel.kind: "in_season",
}
_STOCKS_OF_A_SORT = 6
_VALID_DRAWS = Draws.exact(1)
"""Stands in for a result's draws while the rest of it is checked. The checks judge the draws."""

Outcomes: TypeAlias = dict[Stock | None, Any]
"""A method's result for each stock, or the exception in its place. None stands for a whole run."""


class SourceResult(NamedTuple):
    """All that a data source gives for a stock."""

    history: History
    derived: dict[str, list[Row]]


class Setup:
    """A sample made ready for trials: its engine and records, and the runs made so far."""

    def __init__(self, sample: samples.Sample, registry: Registry) -> None:
        self.name, self.registry, self._sample = sample.name, registry, sample
        self.config = sample.config().model_copy(update={"draws": DRAWS})
        self._runs: dict[str, Run] = {}

    def engine(self, config: Config | None = None) -> Engine:
        """An engine with the sample's fits, and its settings unless others are given."""
        return Engine(config or self.config, plugins=self.registry, fits=self._sample.fits)

    @cached_property
    def records(self) -> Records:
        """The rows that the sample's year can see."""
        plan = self.engine().plan
        mappings = self.registry.file_mappings.get(self.config.procedure, ())
        records = self._sample.records(plan.tables, mappings)
        return records.known_before(self.config.year, looks_back=plan.looks_back)

    @cached_property
    def in_use(self) -> set[type[Method]]:
        """The methods that the sample's settings choose, for any place."""
        try:
            plan = self.engine().plan
        except BradanError:
            return set()
        stocks = [None, *map(Stock, self.config.rivers)]
        return {type(method) for stock in stocks for method in plan.parts(stock)}

    def run(self, variant: str) -> Run:
        """A finished run, for report sections. Its lists are the caller's own."""
        if variant not in self._runs:
            self._runs[variant] = _run(self.engine(), _VARIANTS[variant](self.records))
        run = self._runs[variant]
        lists: dict[str, Any] = {k: list(v) for k, v in vars(run).items() if isinstance(v, list)}
        return replace(run, **lists)


class Trial:
    """A method on a sample, in the place of the one that the sample's procedure would use.

    A procedure stands in for no other, so its sample must be one that follows it. An
    in-season model is tried in the middle of July of the sample's last year of records.
    """

    def __init__(self, method: type[Method], setup: Setup) -> None:
        self.method, self.setup = method, setup
        self.engine = setup.engine(_with_method(setup, method))
        self.as_of: AsOf = setup.config.year
        if issubclass(method, InSeasonModel):
            self.as_of = datetime.date(setup.config.year - 1, 7, 15)
        self.watched = Watched(self.fresh())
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
        return self.engine.assessment(_VARIANTS[variant](self.setup.records), self.as_of)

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
        served = [
            stock
            for stock in assessment.stocks
            if assessment.day
            or issubclass(self.method, PopulationModel)
            or self.method in map(type, assessment.plan.parts(stock))
        ]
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
            return _run(self.engine, assessment.all_records)
        if isinstance(method, PopulationModel):
            start = Start.of(assessment, stock)
            return assessment.call(method, stock, partial(_returns, method, start))
        if isinstance(method, Rule):
            return assessment.advice(stock)
        if isinstance(method, ForecastModel | InSeasonModel) and _is_derived(assessment, stock):
            return None
        if isinstance(method, InSeasonModel):
            season = self.engine.assessment(assessment.all_records, assessment.year)
            before = watch(f"the forecast of {stock}", season.forecast(stock))
            return assessment.call(method, stock, partial(_update, method, before))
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
            contract.sized(estimate.returns or estimate.spawners, DRAWS)
        return SourceResult(history, derived)
    if isinstance(method, LimitMethod):
        limit = contract.expect(method.limit(case), Limit)
        contract.sized(limit.draws, DRAWS)
        contract.limit(replace(limit, draws=_VALID_DRAWS, point=None), DRAWS)
        return limit
    return _checked_forecast(method.forecast(case))


def _returns(model: PopulationModel, start: Start, case: Case) -> Draws:
    """The first simulated year's returns from the stock's own spawners, and then from none."""
    assumed, past = Assumptions(), start.past(case.year)
    population = partial(
        Population,
        year=case.year,
        limit=start.limit,
        lag=assumed.lag,
        curve=start.curve(assumed, 0),
        generator=case.stream.generator(),
    )
    spawners = (past, dict.fromkeys(past, 0.0))
    return Draws([median_returns(model, population(spawners=each), case) for each in spawners])


def _update(model: InSeasonModel, before: Forecast, case: Case) -> Forecast | None:
    """The model's forecast, or None if it had nothing to add."""
    after = _checked_forecast(model.update(case, before))
    return None if after.abundance is before.abundance else after


def _checked_forecast(result: object) -> Forecast:
    forecast = contract.expect(result, Forecast)
    contract.sized(forecast.abundance, DRAWS)
    contract.forecast(replace(forecast, abundance=_VALID_DRAWS), DRAWS)
    return forecast


def _run(engine: Engine, records: Records) -> Run:
    """A run without the time that it was made, which two runs do not share."""
    return replace(engine.assess(records), created=datetime.datetime.min)


def _sections(section: ReportSection, run: Run) -> list[Section]:
    places = list(dict.fromkeys(advice.river for advice in run.advice))
    runs = (run.only([place]) for place in places) if section.position == "river" else [run]
    built = (each for each in map(section.build, runs) if each is not None)
    return [contract.expect(each, Section) for each in islice(built, _STOCKS_OF_A_SORT)]


def _is_result(found: object) -> bool:
    match found:
        case SourceResult(history, derived):
            return any(
                [history.years, history.assumed, *history.series.values(), *derived.values()]
            )
        case Advice():
            return found.assessed
        case Run():
            return any(a.assessed or (a.cl and a.forecast) for a in found.advice)
    return bool(found) and not isinstance(found, Exception)


def _with_method(setup: Setup, method: type[Method]) -> Config:
    """The sample's settings with the method in its part, less any that then apply to nothing."""
    config = setup.config
    if method in setup.in_use or issubclass(method, Procedure | ReportSection | PopulationModel):
        return config
    parts = setup.engine().plan.parts()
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
