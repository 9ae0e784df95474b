"""Works out each step for each stock on demand, and holds methods to their contract.

Steps depend on one another in different orders in different procedures: a small river's history
needs its limit, while a national limit may need the history. So nothing here fixes an order.
"""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from bradan.core.domain.risk import Objective
from bradan.core.domain.stocks import Fit, Forecast, History, Limit, Stock
from bradan.core.engine.advising import Verdict, advise
from bradan.core.engine.histories import merge
from bradan.core.engine.plan import Plan
from bradan.core.errors import BradanError, CannotEstimate, PluginError
from bradan.core.methods import contract
from bradan.core.methods.case import Case, Study
from bradan.core.methods.kinds import DataSource, Method
from bradan.core.records.records import Records
from bradan.core.records.tables import Row
from bradan.core.registry.registry import Registry
from bradan.core.registry.vetting import cause_of
from bradan.core.results.run import Advice
from bradan.core.settings.config import Config
from bradan.core.uncertainty.sampling import Sampler

T = TypeVar("T")

_STEPS_KEPT = 1024
"""Methods are pure, so older steps are dropped to bound memory and redone if asked for again."""


class Assessment:
    """One procedure applied to one set of records for one year."""

    def __init__(
        self,
        config: Config,
        registry: Registry,
        records: Records,
        fits: Mapping[str, Fit] | None = None,
        procedure: str | None = None,
    ) -> None:
        self.config, self.registry = config, registry
        self.plan = Plan(config, registry, procedure)
        self.records = records.known_before(config.year)
        self.sampler = Sampler(config.seed, config.draws, config.sampler)
        self.fits_used: dict[str, Fit] = {}
        self.forecast_models: dict[Method, None] = {}  # those that were asked, in order
        self.others: dict[str, Assessment] = {}
        self._fits = fits or {}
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

    def call(self, method: Method, stock: Stock | None, work: Callable[[Any], T]) -> T:
        """Give a method its case. Any failure names the plugin and the stock."""
        context = Case(self, method.name, stock) if stock else Study(self, method.name)
        try:
            return work(context)
        except CannotEstimate as outcome:
            if stock and outcome.origin is None:
                outcome.origin = str(stock)
            raise
        except BradanError:
            raise
        except Exception as error:
            raise PluginError(
                f'The {method.kind} "{method.name}" of the plugin '
                f'"{self.registry.owner(type(method))}" failed{f" on {stock}" if stock else ""}: '
                f"{cause_of(error)}"
            ) from error

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute something once and keep it for the whole assessment."""
        return self._remember(self._kept, key, compute)

    def table(self, name: str) -> tuple[Row, ...]:
        """Every loaded row of a table."""
        return self.records.table(name)

    def rows(self, table: str, place: str) -> tuple[Row, ...]:
        """A place's loaded rows, and derived ones for the years that those do not cover."""
        loaded = self.records.rows(table, place)
        sources = [s for s in self.plan.parts(Stock(place)).sources if table in s.derives]
        if not sources:
            return loaded
        return self._step(
            f"{table} rows", Stock(place), lambda: self._derive(table, place, sources)
        )

    def fit(self, name: str) -> Fit | None:
        """A stored fit, noting that the run rests on it."""
        if fit := self._fits.get(name):
            self.fits_used[name] = fit
        return fit

    def under(self, procedure: str) -> Assessment:
        """The same records under another procedure."""
        if procedure not in self.others:
            other = Assessment(self.config, self.registry, self.records, self._fits, procedure)
            other.fits_used = self.fits_used
            self.others[procedure] = other
        return self.others[procedure]

    def rewound(self, year: int, model: str) -> Assessment:
        """The same stocks in an earlier year, forecast by one model from what was known then."""
        config = self.config.model_copy(update={"year": year})
        past = Assessment(config, self.registry, self.records, self._fits)
        past.plan, past.stocks = self.plan.forecasting_by(model), self.stocks
        return past

    def history(self, stock: Stock) -> History:
        """The merged history from the stock's sources."""

        def ask(source: DataSource) -> tuple[str, History]:
            try:
                found = self.call(
                    source, stock, lambda case: contract.history(source.history(case))
                )
            except CannotEstimate as failure:
                found = History(failure=failure)
            return source.name, found

        sources = self.plan.parts(stock).sources
        return self._step("history", stock, lambda: merge(map(ask, sources)))

    def limit(self, stock: Stock) -> Limit:
        """The stock's limit."""
        method = self.plan.parts(stock).limit

        def work(case: Case) -> Limit:
            return contract.limit(method.limit(case), self.sampler.size)

        return self._step("limit", stock, lambda: self.call(method, stock, work))

    def forecast(self, stock: Stock) -> Forecast:
        """The stock's forecast."""
        parts = self.plan.parts(stock)
        model, procedure = parts.forecast, parts.procedure

        def work(case: Case) -> Forecast:
            if derived := self.call(procedure, stock, procedure.derived_forecast):
                return contract.forecast(derived, self.sampler.size)
            history = case.history()
            if history.failure:
                raise history.failure
            if history.assumed is not None and not history.years:
                return Forecast(history.assumed)
            self.forecast_models[model] = None
            found = contract.forecast(model.forecast(case), self.sampler.size)
            return replace(found, quantity=model.predicts(case))

        return self._step("forecast", stock, lambda: self.call(model, stock, work))

    def objective(self, stock: Stock) -> Objective:
        """What the stock's rule requires of it."""
        rule = self.plan.parts(stock).rule
        return self._step("objective", stock, lambda: self.call(rule, stock, rule.objective))

    def verdict(self, stock: Stock) -> Verdict:
        """The advice on a stock, with the decision and the risk behind it."""
        return self._step("advice", stock, lambda: advise(self, stock))

    def advice(self, stock: Stock) -> Advice:
        """The advice on a stock."""
        return self.verdict(stock).advice

    def _derive(self, name: str, place: str, sources: list[DataSource]) -> tuple[Row, ...]:
        table, rows = self.records.declared(name), list(self.records.rows(name, place))

        def when(row: Row) -> Any:
            return getattr(row, table.time) if table.time else None

        for source in sources:

            def work(case: Case, source: DataSource = source) -> list[Row]:
                common = {table.place: place, "source_file": source.name}
                return [table.row(**{**common, **row}) for row in source.derive(case, name)]

            covered = set(map(when, rows))
            rows += [
                row for row in self.call(source, Stock(place), work) if when(row) not in covered
            ]
        return tuple(rows)

    def _step(self, step: str, stock: Stock, compute: Callable[[], T]) -> T:
        key = (step, stock)
        if key in self._under_way:
            raise PluginError(
                f"The {step} of {stock} depends on itself. Choose methods that do not each need "
                "the other's result."
            )
        self._under_way.add(key)
        try:
            return self._remember(self._steps, key, compute)
        finally:
            self._under_way.remove(key)
            if key in self._steps:
                self._steps.move_to_end(key)
            if len(self._steps) > _STEPS_KEPT:
                self._steps.popitem(last=False)

    @staticmethod
    def _remember(store: dict[Hashable, Any], key: Hashable, compute: Callable[[], T]) -> T:
        if key not in store:
            try:
                store[key] = compute()
            except CannotEstimate as outcome:
                store[key] = outcome
        result: T = store[key]
        if isinstance(result, CannotEstimate):
            raise result.with_traceback(None)
        return result
