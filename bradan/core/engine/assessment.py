"""Working out each step for each stock on demand, and holding methods to their contract.

Steps depend on one another in different orders in different procedures: a small river's history
needs its limit, while a national limit may need the history. So nothing here fixes an order.
"""

from __future__ import annotations

import datetime
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import Any, TypeAlias, TypeVar

from bradan.core.draws.draws import Draws
from bradan.core.draws.sampling import Sampler
from bradan.core.engine.advice import Judgement, Verdict, advise, judge
from bradan.core.engine.plan import Plan
from bradan.core.methods import contract
from bradan.core.methods.case import Case, Study
from bradan.core.methods.kinds import (
    DataSource,
    DecisionRule,
    ForecastModel,
    Method,
    Rule,
)
from bradan.core.model.estimates import CannotEstimate, Caveat, Estimate, Estimates
from bradan.core.model.risk import Objective
from bradan.core.model.stocks import Fit, Forecast, History, Limit, Stock
from bradan.core.records.records import Records
from bradan.core.records.standard_tables import READING_NOTES
from bradan.core.records.tables import Row
from bradan.core.registry.checks import cause_of
from bradan.core.results.rows import Advice
from bradan.system.errors import BradanError, PluginError
from bradan.system.interrupts import stop_if_interrupted
from bradan.words.messages import Message


def merge(
    found_by: Iterable[tuple[DataSource, History]],
    blame: Callable[[DataSource, Exception], Exception],
) -> History:
    """For each year and series, keep the first source that has data.

    That holds even where its data give no estimate: a weaker source must not open a river in
    place of a count that could not be used. A source that assumes the stock's returns, or that
    fails outright, settles the matter: no later source adds a year. A year is read from its
    source when it is first needed, and ``blame`` puts a fault in it down to that source.
    """
    givers: dict[int, tuple[DataSource, str, Mapping[int, Estimate]]] = {}
    gaps: dict[int, str] = {}
    left_out: dict[int, str] = {}
    series: dict[str, dict[int, Draws | float]] = {}
    settled: set[int] = set()
    details: dict[str, list[Any]] = {}
    caveats: list[Caveat] = []
    assumed: Draws | None = None
    assumed_by: str | None = None
    failure: CannotEstimate | None = None
    for source, found in found_by:
        if assumed is None and failure is None:
            if found.years:
                new = set(found.years) - settled
                givers |= dict.fromkeys(new, (source, source.name, found.years))
                settled.update(givers)
            if found.gaps or found.left_out:
                for kept, reasons in ((gaps, found.gaps), (left_out, found.left_out)):
                    kept |= {year: why for year, why in reasons.items() if year not in settled}
                    settled.update(reasons)
            assumed, failure = found.assumed, found.failure
            assumed_by = None if assumed is None else source.name
        for name, values in found.series.items():
            series[name] = {**values, **series[name]} if name in series else dict(values)
        for name, rows in found.details.items():
            details.setdefault(name, []).extend(rows)
        caveats += found.caveats

    def estimate(year: int) -> Estimate:
        source, name, years = givers[year]
        try:
            return contract.estimate(year, years[year], name)
        except Exception as error:  # even CannotEstimate: the year should have been a gap
            raise blame(source, error) from error

    return History(
        Estimates(givers, estimate),
        series=series,
        gaps=gaps,
        left_out=left_out,
        assumed=assumed,
        caveats=tuple(caveats),
        details=details,
        assumed_by=assumed_by,
        failure=failure,
    )


T = TypeVar("T")
M = TypeVar("M", bound=Method)

AsOf: TypeAlias = int | datetime.date
"""A season, for advice before it opens or a look back on it; or a day within a season."""


class Assessment:
    """One plan applied to one set of records, as of one season."""

    _STEPS_KEPT = 1024
    """Methods are pure, so older steps are dropped to bound memory, and redone if need be."""

    def __init__(
        self,
        plan: Plan,
        records: Records,
        year: int | None = None,
        fits: Mapping[str, Fit] | None = None,
    ) -> None:
        self.plan, self.year, self.fits = plan, year or plan.config.year, fits or {}
        self.day: datetime.date | None = None
        self.looks_back = plan.looks_back
        self.all_records = records.declaring(plan.tables)
        self.records = self.all_records.known_before(self.year, looks_back=plan.looks_back)
        self.sampler = Sampler(plan.config.seed, plan.config.draws, plan.config.sampler)
        self.fits_used: dict[str, Fit] = {}
        self.models_used: dict[Method, None] = {}  # forecast and in-season models, in order
        self.others: dict[str, Assessment] = {}
        self._derived: dict[tuple[str, str], tuple[Row, ...]] = {}
        self._kept: dict[Hashable, Any] = {}
        self._steps: OrderedDict[Hashable, Any] = OrderedDict()
        self._under_way: set[Hashable] = set()

    @cached_property
    def stocks(self) -> tuple[Stock, ...]:
        """The stocks that the procedure advises on, in its order."""
        procedure = self.plan.parts().procedure
        stocks = self.call(procedure, None, lambda study: tuple(procedure.stocks(study)))
        self.plan.check_places(stocks)
        return tuple(dict.fromkeys(stocks))

    @cached_property
    def season(self) -> Assessment:
        """The assessment to take the coming season's chances from.

        It is this one if its forecasts allow for good and bad years. Nothing is forecast a second
        time until a chance is asked for, as `seasonal.with_season` does.
        """
        models = (self.plan.parts(stock).forecast for stock in self.stocks)
        if all(model is None or model.allows_for_good_and_bad_years for model in models):
            return self
        return SeasonAssessment(self)

    @cached_property
    def before_season(self) -> Assessment:
        """The assessment from before the season: this one, unless it is an in-season update."""
        return self

    def call(self, method: Method, stock: Stock | None, work: Callable[[Any], T]) -> T:
        """Call ``work`` with a stock's `Case`, or with a `Study` if there is no stock.

        Raises:
            PluginError: The work failed. The message names the method, its plugin and the stock.
        """
        try:
            return work(Case(self, method.name, stock) if stock else Study(self, method.name))
        except CannotEstimate as outcome:
            if stock and outcome.origin is None:
                outcome.origin = stock.label
            raise
        except (BradanError, MemoryError):
            raise
        except Exception as error:
            raise self._failure(method, stock, error) from error
        finally:
            stop_if_interrupted()  # the method may have caught Ctrl-C

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute something once and keep it for the whole assessment."""
        if key not in self._kept:
            self._kept[key] = _outcome(compute)
        outcome: T | CannotEstimate = self._kept[key]
        return _result(outcome)

    def table(self, name: str) -> tuple[Row, ...]:
        """Every loaded row of a table."""
        return self.records.table(name)

    def rows(self, table: str, place: str) -> tuple[Row, ...]:
        """A place's loaded rows, and derived ones for the years that those do not cover."""
        if table not in self._derived_tables:
            return self.records.rows(table, place)
        if (rows := self._derived.get((table, place))) is None:
            work = partial(self._derive, table)
            rows = self._derived[table, place] = self._step(f"{table} rows", _whole(place), work)
        return rows

    def this_season(self, table: str, place: str) -> tuple[Row, ...]:
        """A place's rows that are dated within the season so far. Before it, there are none."""
        return ()

    def fit(self, name: str) -> Fit | None:
        """A stored fit, noting that the run rests on it."""
        if fit := self.fits.get(name):
            self.fits_used[name] = fit
        return fit

    def under(self, procedure: str) -> Assessment:
        """The same records under another procedure, which sees no further than this one."""
        if procedure not in self.others:
            other = Assessment(self.plan.under(procedure), self.records, self.year, self.fits)
            other.fits_used = self.fits_used
            self.others[procedure] = other
        return self.others[procedure]

    def without(self, source: str) -> Assessment:
        """The same assessment, in which one more data source is not asked."""

        def make() -> Assessment:
            other = Assessment(self.plan, self.all_records, self.year, self.fits)
            other.records, other.fits_used = self.records, self.fits_used
            other._idle = self._idle | {kind for kind in self.plan.sources if kind.name == source}
            return other

        return self.once((Assessment, source), make)

    def configured(self, method: type[M], stock: Stock) -> M:
        """Any method with the settings that apply to a stock."""
        return self.plan.configured(method, stock)

    def history(self, stock: Stock) -> History:
        """The merged history from the stock's sources."""
        return self._step("history", stock, self._history)

    def limit(self, stock: Stock) -> Limit:
        """The stock's limit."""
        return self._step("limit", stock, self._limit)

    def forecast(self, stock: Stock) -> Forecast:
        """The stock's forecast."""
        return self._step("forecast", stock, self._forecast)

    def objective(self, stock: Stock) -> Objective:
        """What the stock's rule requires of it."""
        rule = self.plan.parts(stock).rule
        if not isinstance(rule, DecisionRule):
            raise CannotEstimate(Message("its rule judges no forecast"), origin=stock.label)
        return self._step("objective", stock, lambda _: self.call(rule, stock, rule.objective))

    def verdict(self, stock: Stock) -> Verdict:
        """The advice on a stock, with the steps behind it."""
        parts = self.plan.parts(stock)

        def work(stock: Stock) -> Verdict:
            judgement = self.call(parts.rule, stock, partial(self._judge, parts.rule))
            notes = self.records.rows(READING_NOTES.name, stock.place)
            return advise(Case(self, "bradan", stock), parts, judgement, notes)

        return self._step("advice", stock, work)

    def advice(self, stock: Stock) -> Advice:
        """The advice on a stock."""
        return self.verdict(stock).advice

    def forget(self) -> None:
        """Drop every kept result, to free its memory without waiting for the garbage collector."""
        self._steps.clear()
        self._kept.clear()

    @cached_property
    def _idle(self) -> set[type[DataSource]]:
        """The sources whose raw records are in no table, and are not derived by another source."""
        derived = {table for kind in self.plan.sources for table in kind.derives}

        def is_idle(kind: type[DataSource]) -> bool:
            tables = set(vars(kind).get("derives_from", ()))  # which a subclass does not inherit
            is_fed = tables & derived or any(self.table(each) for each in tables)
            return bool(tables) and not is_fed

        return set(filter(is_idle, self.plan.sources))

    @cached_property
    def _derived_tables(self) -> set[str]:
        return {table for kind in self.plan.sources - self._idle for table in kind.derives}

    def _in_use(self, sources: Iterable[DataSource]) -> list[DataSource]:
        return [source for source in sources if type(source) not in self._idle]

    def _history(self, stock: Stock) -> History:
        def ask(source: DataSource) -> tuple[DataSource, History]:
            try:
                found = self.call(
                    source, stock, lambda case: contract.history(source.history(case))
                )
            except CannotEstimate as failure:
                found = History(failure=failure)
            return source, found

        return merge(
            map(ask, self._in_use(self.plan.parts(stock).sources)),
            lambda source, error: self._failure(source, stock, error),
        )

    def _limit(self, stock: Stock) -> Limit:
        method, size = self.plan.parts(stock).limit, self.sampler.size
        return self.call(method, stock, lambda case: contract.limit(method.limit(case), size))

    def _forecast(self, stock: Stock) -> Forecast:
        procedure, size = self.plan.parts(stock).procedure, self.sampler.size

        def derive(case: Case) -> Forecast | None:
            derived = procedure.derived_forecast(case)
            return derived and contract.forecast(derived, size)

        if derived := self.call(procedure, stock, derive):
            return derived if self._is_season(stock) else replace(derived, is_season=False)
        return self._model_forecast(stock)

    def _is_season(self, stock: Stock) -> bool:
        model = self.plan.parts(stock).forecast
        return model is None or model.allows_for_good_and_bad_years

    def _model_forecast(self, stock: Stock) -> Forecast:
        if (model := self.plan.parts(stock).forecast) is None:
            raise CannotEstimate(Message("its procedure makes no forecast"), origin=stock.label)
        return self.call(model, stock, partial(self._pre_season, model))

    def _judge(self, rule: Rule, case: Case) -> Judgement:
        return judge(rule, case)

    def _pre_season(self, model: ForecastModel, case: Case) -> Forecast:
        history = case.history()
        if history.failure:
            raise history.failure
        if history.assumed is not None and not history.years:
            return Forecast(history.assumed, is_season=model.allows_for_good_and_bad_years)
        self.models_used[model] = None
        found = contract.forecast(model.forecast(case), self.sampler.size)
        return replace(
            found, quantity=model.predicts(case), is_season=model.allows_for_good_and_bad_years
        )

    def _derive(self, name: str, river: Stock) -> tuple[Row, ...]:
        """A river's loaded rows of a table, and those that sources derive for the other years."""
        table, rows = self.records.declared(name), self.records.rows(name, river.place)

        def when(row: Row) -> Any:
            return getattr(row, table.time) if table.time else None

        def work(source: DataSource, case: Case) -> list[Row]:
            common = {table.place: river.place, "source_file": source.name}
            return [table.row(**{**common, **row}) for row in source.derive(case, name)]

        for source in self._in_use(self.plan.deriving(name, river.place)):
            if derived := self.call(source, river, partial(work, source)):
                is_added = source.adds_rows or name == READING_NOTES.name
                covered = set() if is_added else set(map(when, rows))
                rows += tuple(row for row in derived if when(row) not in covered)
        return rows

    def _failure(self, method: Method, stock: Stock | None, error: Exception) -> PluginError:
        return PluginError(
            f'The {method.kind} "{method.name}" of the plugin '
            f'"{self.plan.registry.owner(type(method))}" failed{f" on {stock}" if stock else ""}: '
            f"{cause_of(error)}"
        )

    def _step(self, step: str, stock: Stock, compute: Callable[[Stock], T]) -> T:
        """The result of a named step for a stock, which is computed unless it is still kept."""
        key, steps = (step, stock.place, stock.component), self._steps
        if key in steps:
            steps.move_to_end(key)
            kept: T | CannotEstimate = steps[key]
            return _result(kept)
        if key in self._under_way:
            raise PluginError(
                f"The {step} of {stock} depends on itself. Choose methods that do not each need "
                "the other's result."
            )
        self._under_way.add(key)
        try:
            outcome: T | CannotEstimate = _outcome(compute, stock)
            steps[key] = outcome
        finally:
            self._under_way.remove(key)
        if len(steps) > self._STEPS_KEPT:
            steps.popitem(last=False)
        return _result(outcome)


class SeasonAssessment(Assessment):
    """The same stocks, with ``predictive`` in place of each forecast that is too sure of itself.

    Histories, limits and advice stay those of the official assessment. Only forecasts, objectives
    and verdicts are its own.
    """

    _STEPS_KEPT = 384
    """It takes three steps for a stock, so this is about as many stocks as the official keeps."""

    def __init__(self, official: Assessment) -> None:
        super().__init__(official.plan, official.all_records, official.year, official.fits)
        self.official, self.records = official, official.records
        self.fits_used, self.models_used = official.fits_used, official.models_used
        self.stocks, self.season = official.stocks, self

    def rows(self, table: str, place: str) -> tuple[Row, ...]:
        return self.official.rows(table, place)

    def history(self, stock: Stock) -> History:
        return self.official.history(stock)

    def limit(self, stock: Stock) -> Limit:
        return self.official.limit(stock)

    def advice(self, stock: Stock) -> Advice:
        return self.official.advice(stock)

    def under(self, procedure: str) -> Assessment:
        return self.official.under(procedure).season

    def _is_season(self, stock: Stock) -> bool:
        return True

    def _model_forecast(self, stock: Stock) -> Forecast:
        official = self.official.forecast(stock)
        if official.is_season:
            return official
        model = self.plan.season_model(stock, official.quantity)
        return self.call(model, stock, partial(self._pre_season, model))


_whole = lru_cache(maxsize=256)(Stock)
"""The whole stock of a place, which is asked for often and is slow to make."""


def _outcome(compute: Callable[..., T], *arguments: object) -> T | CannotEstimate:
    """What a function returns, or the `CannotEstimate` that it raises, so either can be kept."""
    try:
        return compute(*arguments)
    except CannotEstimate as outcome:
        return outcome


def _result(outcome: T | CannotEstimate) -> T:
    """Return a kept value, or raise a kept `CannotEstimate`."""
    if isinstance(outcome, CannotEstimate):
        raise outcome.with_traceback(None)
    return outcome
