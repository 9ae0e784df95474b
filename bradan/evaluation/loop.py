"""The closed loop of one future: each year the stocks are advised on, fished and recorded."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from bradan.core.draws.draws import Array
from bradan.core.draws.sampling import Sampler
from bradan.core.engine.assessment import Assessment
from bradan.core.engine.engine import Engine
from bradan.core.methods.case import Case
from bradan.core.methods.kinds import PopulationModel
from bradan.core.model.estimates import CannotEstimate
from bradan.core.model.stocks import Population, SimulatedYear, Stock
from bradan.core.records.records import Records
from bradan.core.results.rows import Advice
from bradan.core.settings.config import Assumptions
from bradan.evaluation.stocks import Observer, Start
from bradan.evaluation.strategies import Arm
from bradan.system.errors import PluginError
from bradan.system.interrupts import stop_if_interrupted


class Chance(NamedTuple):
    """What befalls one stock in one year.

    Attributes:
        survival: The multiple of the curve that returns.
        count_error: The multiple of the truth that is counted; likewise ``survey_error``.
        rod_quantile: Where the rods' true rate lies in its triangle, from 0 to 1.
    """

    survival: float
    count_error: float
    survey_error: float
    rod_quantile: float


class Luck:
    """Standard random numbers, fixed by the seed, the future's number and each stock's name."""

    def __init__(self, sampler: Sampler, future: int, stocks: Sequence[Stock], years: int) -> None:
        self._sampler, self._future = sampler, future
        common = sampler.generator("future", future)
        self.draw = int(common.random() * sampler.size)
        self._common = common.standard_normal(years)
        own = [self.generator("own", stock).standard_normal((years, 4)) for stock in stocks]
        self._own = np.moveaxis(np.array(own), 2, 0)

    def generator(self, purpose: str, stock: Stock) -> np.random.Generator:
        """A generator that starts afresh each time that it is asked for."""
        return self._sampler.generator("future", self._future, purpose, str(stock))

    def chances(self, assumed: Assumptions) -> list[list[Chance]]:
        """By stock and year, under some assumptions."""
        from scipy.special import ndtr

        surprise, count, survey, rods = self._own
        surprise = np.sqrt(assumed.shared) * self._common + np.sqrt(1 - assumed.shared) * surprise
        deviation = assumed.sigma * autocorrelated(surprise, assumed.autocorrelation)
        years = np.arange(1, deviation.shape[1] + 1)
        step = np.where(years > assumed.step_after, assumed.survival_step, 1.0)
        survival = np.exp(deviation) * (1 + assumed.survival_trend) ** years * step
        errors = lognormal(count, assumed.count_cv), lognormal(survey, assumed.survey_cv)
        stacked = np.stack([survival, *errors, ndtr(rods)], axis=2).tolist()
        return [list(map(Chance._make, of_stock)) for of_stock in stacked]


def autocorrelated(normal: Array, rho: float) -> Array:
    """Along each row, e(1) = z(1) and e(t) = rho e(t - 1) + sqrt(1 - rho²) z(t).

    So every year has a variance of 1.
    """
    series = normal.copy()
    for year in range(1, series.shape[1]):
        series[:, year] = rho * series[:, year - 1] + math.sqrt(1 - rho**2) * normal[:, year]
    return series


def lognormal(normal: Array, cv: float) -> Array:
    """exp(s z - s² / 2) with s² = log(1 + cv²), which has a mean of 1 and this cv."""
    variance = math.log1p(cv**2)
    return np.exp(math.sqrt(variance) * normal - variance / 2)


class StockYear(NamedTuple):
    """One stock's year. ``status`` is its rank among the rule's, or -1 if it was not assessed."""

    returns: float
    spawners: float
    catch: float
    status: int
    is_open: bool
    is_unseen: bool


class Order(NamedTuple):
    """What may be done to a stock in a year: a quota in fish, or a share of the returns."""

    status: int = 0
    is_open: bool = False
    is_fished: bool = False
    quota: float = math.inf
    rate: float = 0.0


class Loop:
    """One strategy in one scenario, ready to be run on any future."""

    def __init__(
        self, arm: Arm, starts: Sequence[Start], present: Assessment, years: range
    ) -> None:
        self.arm, self._starts, self._years = arm, starts, years
        self._present, self._records = present, present.records
        if arm.engine:
            seen = seen_by(arm.engine, self._records, years[0])
            self._observers = [
                Observer(start, seen, add_counter=start.stock.place in arm.assumed.counters)
                for start in starts
            ]

    def run(self, luck: Luck) -> Array:
        """Each field of `StockYear`, by stock and year."""
        arm, records = self.arm, self._records
        rivers = [_TrueStock(self, start, luck) for start in self._starts]
        chances, outcomes = luck.chances(arm.assumed), []
        for index, year in enumerate(self._years):
            stop_if_interrupted()
            orders, data = self._orders(records, year), defaultdict[str, list[Any]](list)
            for number, (river, order) in enumerate(zip(rivers, orders, strict=True)):
                chance = chances[number][index]
                truth = river.live(year, order, chance)
                is_seen = not arm.engine or self._observers[number].record(
                    truth, chance.count_error, data
                )
                fish = truth.returns, truth.spawners[year], truth.killed + truth.netted
                is_unseen = not (is_seen or order.is_fished)
                outcomes.append(StockYear(*fish, order.status, order.is_open, is_unseen))
            if arm.engine:
                records = records.adding({**data, "seasons": list(self._seasons(year, orders))})
        by_year = np.array(outcomes, dtype=float).reshape(len(self._years), len(rivers), -1)
        return by_year.T

    def _orders(self, records: Records, year: int) -> list[Order]:
        if (engine := self.arm.engine) is None:
            return [Order(is_open=self.arm.rate > 0, rate=self.arm.rate)] * len(self._starts)
        given = engine.advise(records, year - engine.plan.looks_back)
        advice = {(each.river, each.component): each for each in given}
        return [
            self._order(engine, start.stock, advice.get((start.stock.place, start.stock.component)))
            for start in self._starts
        ]

    def _order(self, engine: Engine, stock: Stock, advice: Advice | None) -> Order:
        if advice is None or not advice.assessed:
            return Order(status=-1)
        rule, assumed = engine.plan.parts(stock).rule, self.arm.assumed
        rank = [status.name for status in rule.statuses].index(advice.status)
        is_fished = bool(rule.statuses[rank].harvest) or advice.status in assumed.release_statuses
        if advice.status in assumed.harvest_rates and advice.harvest is not False:
            rate = min(assumed.harvest_rates[advice.status], assumed.max_harvest_rate)
            return Order(rank, rate > 0, is_fished or rate > 0, rate=rate)
        if not (advice.harvest and rule.gives.quota):
            return Order(rank, is_fished=is_fished)
        quota = assumed.uptake * max(advice.surplus or 0, 0)
        return Order(rank, True, True, quota, assumed.max_harvest_rate)

    def _seasons(self, year: int, orders: Sequence[Order]) -> Iterator[dict[str, Any]]:
        """A row of ``seasons`` for each river that was not open."""
        rivers = defaultdict(list)
        for start, order in zip(self._starts, orders, strict=True):
            rivers[start.stock.place].append(order)
        for river, its in rivers.items():
            if not any(order.is_open for order in its):
                state = "catch-and-release" if any(order.is_fished for order in its) else "closed"
                yield {"river": river, "year": year, "state": state}


class _TrueStock:
    """One stock's true returns and spawners in one future."""

    def __init__(self, loop: Loop, start: Start, luck: Luck) -> None:
        self._start, self._assumed, self._present = start, loop.arm.assumed, loop._present
        self._model = loop._present.configured(loop.arm.population, start.stock)
        self._spawners = start.past(loop._years[0])
        self._population = partial(
            Population,
            spawners=MappingProxyType(self._spawners),
            limit=self._assumed.true_limit * start.limit,
            lag=self._assumed.lag,
            curve=start.curve(self._assumed, luck.draw),
            generator=luck.generator("population", start.stock),
        )

    def live(self, year: int, order: Order, chance: Chance) -> SimulatedYear:
        """Let the fish return, be caught and spawn."""
        assumed, monitoring = self._assumed, self._start.monitoring
        ask = partial(median_returns, self._model, self._population(year=year))
        returns = chance.survival * self._present.call(self._model, self._start.stock, ask)
        catch = min(order.quota, order.rate * returns)
        rate, killed, released = monitoring.rate, 0.0, 0.0
        if order.is_fished:
            true_rate = rate.quantile(chance.rod_quantile) if rate else assumed.rod_rate
            killed, released = monitoring.rods(returns, catch, assumed.true_rod_rate * true_rate)
        self._spawners[year] = returns - catch - assumed.release_mortality * released
        return SimulatedYear(
            year=year,
            returns=returns,
            spawners=MappingProxyType(self._spawners),
            is_fished=order.is_fished,
            killed=killed,
            released=released,
            netted=catch - killed,
            rod_rate=rate.likely if rate else assumed.rod_rate,
            survey_error=chance.survey_error,
        )


def median_returns(model: PopulationModel, population: Population, case: Case) -> float:
    """What a population model gives, which must be a number of fish."""
    try:
        returns = float(model.returns(case, population))
    except CannotEstimate as outcome:
        raise PluginError(
            f'The population model "{model.name}" cannot simulate {case.stock}: {outcome.reason}.'
        ) from None
    if not 0 <= returns < math.inf:
        raise ValueError(f"it gave {returns} fish, which is negative or not finite")
    return returns


def seen_by(engine: Engine, records: Records, season: int) -> Assessment:
    """The assessment that would govern fishing in a season."""
    return engine.assessment(records, season - engine.plan.looks_back)


def sources_in_use(
    engine: Engine, records: Records, starts: Sequence[Start], year: int
) -> Mapping[Stock, str | None]:
    """The source that would estimate a simulated year of each stock, or None if none would.

    It is found by trying one, since nothing else tells which tables a plugin reads.
    """
    before, data = seen_by(engine, records, year), defaultdict[str, list[Any]](list)
    for start in starts:
        rate, fish = start.monitoring.rate, 2 * start.limit
        rod_rate = rate.likely if rate else engine.config.evaluate.rod_rate
        trial = SimulatedYear(
            year=year,
            returns=fish,
            spawners=start.past(year) | {year: fish},
            is_fished=True,
            killed=0.0,
            released=rod_rate * fish,
            netted=0.0,
            rod_rate=rod_rate,
            survey_error=1.0,
        )
        Observer(start, before).record(trial, 1.0, data)
    after = seen_by(engine, records.adding(data), year + 1)
    found = {}
    for start in starts:
        history, assumed_by = after.history(start.stock), before.history(start.stock).assumed_by
        found[start.stock] = assumed_by or (
            history.years[year].source if year in history.years else None
        )
    return found
