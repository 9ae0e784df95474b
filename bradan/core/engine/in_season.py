"""An assessment on a day of the season, built on the one from before the season."""

from __future__ import annotations

import datetime
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from bradan.core.draws.rounding import round_down
from bradan.core.engine.advice import Judgement
from bradan.core.engine.assessment import Assessment
from bradan.core.methods import contract
from bradan.core.methods.case import Case
from bradan.core.methods.kinds import DecisionRule, Rule
from bradan.core.model.estimates import CannotEstimate
from bradan.core.model.risk import Objective, Risk
from bradan.core.model.stocks import Forecast, History, Limit, SeasonForecast, Stock
from bradan.core.records.records import Records
from bradan.core.records.tables import Row


class InSeasonAssessment(Assessment):
    """Keeps each stock's history and limit, updates its forecast, and takes off its catch so far.

    Attributes:
        updated: The stocks whose abundance an in-season model has changed, as far as asked.
        is_replay: The season is long over, so its annual catch is more than was known on the day.
    """

    def __init__(
        self,
        before: Assessment,
        day: datetime.date,
        records: Records | None = None,
        *,
        is_replay: bool = False,
    ) -> None:
        super().__init__(before.plan, records or before.all_records, before.year, before.fits)
        self.before_season, self.day, self.records = before, day, before.records
        self.fits_used, self.models_used = before.fits_used, before.models_used
        self.stocks = before.stocks
        self.updated: set[Stock] = set()
        self.is_replay = is_replay
        self._season = self.all_records.within_season(day, totals=not is_replay)
        self._day = day

    @cached_property
    def season(self) -> Assessment:
        """The same day, from pre-season forecasts that allow for good and bad years."""
        before = self.before_season.season
        if before is self.before_season:
            return self
        return InSeasonAssessment(before, self._day, self.all_records, is_replay=self.is_replay)

    def this_season(self, table: str, place: str) -> tuple[Row, ...]:
        return self._season.rows(table, place)

    def rows(self, table: str, place: str) -> tuple[Row, ...]:
        return self.before_season.rows(table, place)

    def history(self, stock: Stock) -> History:
        return self.before_season.history(stock)

    def limit(self, stock: Stock) -> Limit:
        return self.before_season.limit(stock)

    def objective(self, stock: Stock) -> Objective:
        return _less(super().objective(stock), self._caught(stock))

    def under(self, procedure: str) -> Assessment:
        if procedure not in self.others:
            before = self.before_season.under(procedure)
            self.others[procedure] = InSeasonAssessment(
                before, self._day, self.all_records, is_replay=self.is_replay
            )
        return self.others[procedure]

    def _is_season(self, stock: Stock) -> bool:
        return self.before_season._is_season(stock)

    def _model_forecast(self, stock: Stock) -> Forecast:
        before, model = self.before_season.forecast(stock), self.plan.in_season(stock)
        self.models_used[model] = None
        after = self.call(
            model,
            stock,
            lambda case: contract.forecast(model.update(case, before), self.sampler.size),
        )
        if after.abundance is not before.abundance:
            self.updated.add(stock)
        return after

    def _judge(self, rule: Rule, case: Case) -> Judgement:
        """A rule may cap its surplus, and the catch so far counts against that cap too."""
        judgement = super()._judge(rule, case)
        left = judgement.decision.surplus
        if (
            isinstance(rule, DecisionRule)
            and judgement.risk
            and left is not None
            and (caught := self._caught(case.stock))
        ):
            quota = rule.decide(case, Risk(super().objective(case.stock))).surplus
            if quota is not None and round_down(quota - caught) < left:
                decision = replace(judgement.decision, surplus=round_down(quota - caught))
                return judgement._replace(decision=decision)
        return judgement

    def _caught(self, stock: Stock) -> float:
        with suppress(CannotEstimate):
            if isinstance(forecast := self.forecast(stock), SeasonForecast):
                return (forecast.caught or 0) + forecast.unrecorded
        return 0


def _less(objective: Objective, catch: float) -> Objective:
    if not catch:
        return objective
    return replace(objective, abundance=objective.abundance - catch * objective.removed)
