"""The chance events of one future. Every strategy and scenario meets the same ones."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bradan.core.domain.stocks import Stock
from bradan.core.settings.evaluate import Assumptions
from bradan.core.uncertainty.draws import Array
from bradan.core.uncertainty.sampling import Sampler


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
