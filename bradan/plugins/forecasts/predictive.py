"""A forecast whose stated probabilities allow for how much returns vary from year to year."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from pydantic import Field

from bradan import (
    Array,
    CannotEstimate,
    Case,
    Details,
    Draws,
    Forecast,
    ForecastModel,
    Stock,
    Study,
    places_above,
)
from bradan.plugins.forecasts import local_level
from bradan.plugins.forecasts.local_level import SDS, SHARES, kalman_filter, predictive_quantiles
from bradan.plugins.forecasts.series import (
    from_logs,
    incompleteness,
    log_error,
    log_medians,
    not_too_old,
    past,
    recorded,
    shortness,
    staleness,
)

_NEGLIGIBLE_WEIGHT = 0.01

Logs = Mapping[int, float]


class Predictive(ForecastModel):
    """Forecasts from each stock's recent level. It allows for variation from year to year, for a
    lasting rise or fall, and for rivers having good and bad years together.

    With y = log(1 + abundance), in the unit of the series:

        y(t)     = level(t) + noise(t)        noise ~ Normal(0, (1 - share) sd²)
        level(t) = level(t - 1) + step(t)     step  ~ Normal(0, share sd²)

    This is the local level model of state-space forecasting, with ``share`` and ``sd`` partly
    pooled across stocks. The forecast is its Bayesian predictive distribution, plus the drift that
    past surprises show, plus the error of the past estimates. Stocks' surprises are correlated
    through the shared stream ``year-effect``. The whole record shows how much a stock varies, but
    only its recent years set its level. The combination is Bradan's own.
    """

    name = "predictive"
    version = "3"
    allows_for_good_and_bad_years = True

    series: str = "returns"
    """The series of the stock's history to forecast."""
    pool: bool = True
    """Learn from all stocks how much they vary, and how far they move together. One river's data
    can then move another's advice. Without it, a short record gives a wide forecast."""
    max_record_age: int = Field(default=10, ge=1)
    """Years older than this do not set the level, if there are newer ones."""

    def predicts(self, case: Case) -> str:
        return self.series

    def forecast(self, case: Case) -> Forecast:
        series = self._recent(case)
        pool = self._pool(case)
        weights = pool.weights(case.stock, series)
        scores, positions = local_level.in_step(case.stream.normal().values, *pool.shared)
        logs = pool.quantiles(case.stock, scores)[positions] + _error_of_level(series, weights)
        return Forecast(
            from_logs(logs, series[max(series)].unit),
            tuple(series),
            caveats=(*shortness(series), *staleness(case, series), *incompleteness(case, series)),
            details=pool.working(case.stock, weights),
        )

    def scores(self, case: Case) -> Array:
        """Normal scores for the stock's surprise next year, correlated with other stocks'."""
        own = case.stream.normal().values
        scores, positions = local_level.in_step(own, *self._pool(case).shared)
        return scores[positions]

    def _recent(self, case: Case) -> dict[int, Draws]:
        """The years that set the stock's level."""
        return not_too_old(recorded(case, self.series), case.year, self.max_record_age)

    def _pool(self, case: Case) -> "Pool":
        """The fitted pool that the stock belongs to.

        Rivers pool with rivers and regions with regions, since a sum varies less than a part.
        """
        stock = case.stock
        if not self.pool:
            return case.once(
                (self, stock),
                lambda: Pool(case, {stock: self._record(case)}, {stock}, pooled=False),
            )
        kinds = case.once("kinds of stock", lambda: {each: each.kind for each in case.stocks})
        if stock not in kinds:  # Such as one sea age of a river that is assessed whole.
            return self._fit(case, stock.kind, stock)
        return case.once((self, kinds[stock]), lambda: self._fit(case, kinds[stock]))

    def _fit(self, case: Case, kind: str, *guests: Stock) -> "Pool":
        members = sorted(stock for stock in case.stocks if stock.kind == kind)
        records = {guest: self._record(case.of(guest)) for guest in guests}
        teachers = set()
        for stock in members:
            with suppress(CannotEstimate):
                records[stock] = self._record(case.of(stock))
                # Assumed returns, or one figure repeated, would make stocks look steady.
                is_measured = case.of(stock).history().assumed is None
                if is_measured and len(set(records[stock].whole.values())) > 1:
                    teachers.add(stock)
        return Pool(case, records, teachers - _substocks(case, teachers), pooled=True)

    def _record(self, case: Case) -> "Record":
        """The stock's log abundance by year. Raises `CannotEstimate` if it has no year at all."""
        whole: Logs = {}
        with suppress(CannotEstimate):
            whole = log_medians(past(case.history().get(self.series), case.year))
        try:
            series = self._recent(case)
        except CannotEstimate:
            if not whole:
                raise
            return Record(whole, whole)  # It gets no forecast, but its past teaches the others.
        recent = {year: whole[year] for year in series if year in whole}
        recent |= log_medians({year: series[year] for year in series if year not in whole})
        return Record(whole or recent, recent)


class Record(NamedTuple):
    """A stock's log abundance by year: in all complete years, and in those that set its level."""

    whole: Logs
    recent: Logs


class Pool:
    """Stocks fitted together. All are forecast, and the ``teachers`` inform the others."""

    def __init__(
        self,
        study: Study,
        records: Mapping[Stock, Record],
        teachers: Collection[Stock],
        *,
        pooled: bool,
    ) -> None:
        self.column = {stock: index for index, stock in enumerate(records)}
        _, values = _by_year([each.whole for each in records.values()], study.year)
        teaches = np.array([stock in teachers for stock in records])

        filtered = kalman_filter(values)
        self._posteriors = local_level.posteriors(filtered.likelihoods(), teaches & pooled)
        of_share, sd_squared = self._posteriors.sum(axis=2), self._posteriors @ SDS**2
        sds = np.sqrt(np.sum(filtered.variance * sd_squared, axis=2))
        surprises, lags = (
            np.sum(each * of_share, axis=2) for each in (filtered.surprise, filtered.lags())
        )
        self._effect = effect = local_level.fit(surprises / sds, lags / sds, teaches)

        self._start, values = _by_year([each.recent for each in records.values()], study.year)
        recent = kalman_filter(values)
        lag = np.sum(recent.lags()[-1] * of_share, axis=1)
        self._level = recent.level[-1] + (effect.drifts * lag)[:, None]
        self._variance = recent.variance[-1].copy()
        self._weights = np.sum(recent.weights() * of_share, axis=2)
        self.shared = effect.draw(study.shared("year-effect"))

    def quantiles(self, stock: Stock, scores: Array) -> Array:
        """The stock's log abundance next year, at these normal scores."""
        at = self.column[stock]
        return predictive_quantiles(
            self._level[at], self._variance[at], self._posteriors[at], scores
        )

    def weights(self, stock: Stock, years: Collection[int]) -> dict[int, float]:
        """What each year contributes to the stock's level."""
        weights = self._weights[:, self.column[stock]].tolist()
        return {year: weights[year - self._start] for year in years}

    def working(self, stock: Stock, weights: Mapping[int, float]) -> Details:
        """The fitted figures, for the run to store."""
        at = self.column[stock]
        sd_by_share = self._posteriors[at] @ SDS
        fitted = {
            "years": len(weights),
            "weight_of_latest_year": weights[max(weights)],
            "sd_of_level_step": sd_by_share @ np.sqrt(SHARES),
            "sd_of_yearly_noise": sd_by_share @ np.sqrt(1 - SHARES),
            "drift": self._effect.drifts[at],
            "correlation_between_stocks": self._effect.correlation,
        }
        return {"local_level": [fitted]}


def _by_year(series: Sequence[Logs], last: int) -> tuple[int, Array]:
    """The first year, and an array with the shape (year, stock) and NaN for a missing year."""
    years = range(min(map(min, series)), last + 1)
    return years[0], np.array([[each.get(year, np.nan) for each in series] for year in years])


def _substocks(study: Study, stocks: Collection[Stock]) -> set[Stock]:
    """Those whose fish are also in the series of a river above them."""
    parents = {row.river: row.parent for row in study.table("rivers")}
    places = {stock.place for stock in stocks}
    return {stock for stock in stocks if not places.isdisjoint(places_above(stock.place, parents))}


def _error_of_level(series: Mapping[int, Draws], weights: Mapping[int, float]) -> Array | float:
    """The estimates' own error, carried draw by draw so that an error they share does not fade."""
    return sum(
        weights[year] * log_error(draws)
        for year, draws in series.items()
        if not draws.is_exact and weights[year] >= _NEGLIGIBLE_WEIGHT
    )
