"""Last year's grilse went to sea with this year's two-sea-winter fish, and so foretell them."""

from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from bradan import Array, CannotEstimate, Case, Caveat, Forecast, ForecastModel, Message
from bradan.plugins.forecasts.local_level import SDS
from bradan.plugins.forecasts.predictive import Predictive
from bradan.plugins.forecasts.series import (
    from_logs,
    incompleteness,
    log_error,
    log_medians,
    recorded,
)

_KNOTS = np.linspace(-4, 4, 81)
"""Normal scores at which Student's t is inverted. Its far tails would overflow as fish."""


class Sibling(ForecastModel):
    """MSW returns by regression on the 1SW returns of the year before, on logs.

        log(1 + MSW(t)) = a + b log(1 + 1SW(t - 1)) + noise        with returns in fish

    This is the usual sibling regression, with the Student-t predictive distribution of least
    squares. The noise has the year effect of `predictive`, which also forecasts other stocks, and
    MSW stocks without the data for a regression.
    """

    name = "sibling"
    version = "3"
    allows_for_good_and_bad_years = True

    min_pairs: int = Field(default=6, ge=4)
    """The fewest pairs of 1SW and next year's MSW returns to fit a regression to."""

    def forecast(self, case: Case) -> Forecast:
        try:
            return self._regression(case)
        except CannotEstimate as outcome:
            forecast = case.configured(Predictive()).forecast(case)
            text = Message(
                "The forecast is by predictive, not by siblings: {why}.", why=outcome.reason
            )
            return replace(forecast, caveats=(Caveat("stand-in", text), *forecast.caveats))

    def _regression(self, case: Case) -> Forecast:
        if case.stock.component != "MSW":
            raise CannotEstimate(Message("it is not an MSW stock"))
        salmon = recorded(case, "returns")
        if incompleteness(case, salmon):
            raise CannotEstimate(Message("a recent year's record is incomplete"))
        estimates = case.of(replace(case.stock, component="1SW")).history().years
        grilse = {year: each.returns for year, each in estimates.items() if each.returns}
        if case.year - 1 not in grilse:
            raise CannotEstimate(
                Message("there is no estimate of 1SW returns in {year}", year=case.year - 1)
            )
        x = log_medians({year + 1: returns for year, returns in grilse.items()})
        y = log_medians(salmon)
        years = sorted(x.keys() & y.keys())
        if len(years) < self.min_pairs:
            raise CannotEstimate(
                Message(
                    "it needs {needed} pairs of 1SW and next year's MSW, and has {pairs}",
                    needed=self.min_pairs,
                    pairs=len(years),
                )
            )
        line = Line.through(np.array([x[t] for t in years]), np.array([y[t] for t in years]))
        siblings = grilse[case.year - 1]
        scores = case.configured(Predictive()).scores(case)
        logs = line.predict(x[case.year] + log_error(siblings), scores)
        fitted = {
            "pairs": line.pairs,
            "intercept": line.mean_y - line.slope * line.mean_x,
            "slope": line.slope,
            "residual_sd": line.sd,
            "last_year_1SW": siblings.median,
        }
        return Forecast(
            from_logs(logs, salmon[max(salmon)].unit),
            tuple(years),
            caveats=estimates[case.year - 1].caveats,
            details={"sibling_regression": [fitted]},
        )


@dataclass(frozen=True)
class Line:
    """A least-squares line, with what is needed to predict from it."""

    pairs: int
    mean_x: float
    mean_y: float
    squares_x: float
    slope: float
    sd: float

    @classmethod
    def through(cls, x: Array, y: Array) -> "Line":
        """Fit y on x. A perfect fit is luck, so its scatter is the least `predictive` allows."""
        if np.ptp(x) == 0:
            raise CannotEstimate(Message("its 1SW returns are the same in every year"))
        dx, dy = x - x.mean(), y - y.mean()
        slope = dx @ dy / (dx @ dx)
        sd = np.sqrt(np.sum((dy - slope * dx) ** 2) / (x.size - 2))
        return cls(x.size, x.mean(), y.mean(), float(dx @ dx), float(slope), max(sd, SDS[0]))

    def predict(self, x: Array, scores: Array) -> Array:
        """New values at these normal scores: fit + t(n - 2) sd sqrt(1 + 1/n + dx² / Sxx)."""
        from scipy.special import ndtr, stdtrit

        t = np.interp(scores, _KNOTS, stdtrit(self.pairs - 2, ndtr(_KNOTS)))
        dx = x - self.mean_x
        spread = self.sd * np.sqrt(1 + 1 / self.pairs + dx**2 / self.squares_x)
        # With next to no spread in x, a far extrapolation could still overflow.
        logs: Array = np.minimum(self.mean_y + self.slope * dx + t * spread, 50)
        return logs
