"""The general forecast models, against exact cases and simulated truth."""

from collections.abc import Iterator, Mapping
from functools import partial
from statistics import NormalDist

import numpy as np

from bradan import Draws, Stock
from bradan.core.records.records import Data
from bradan.testing import assess, study
from bradan.validation.check import Check, Mismatch, checks

_check = partial(Check, "Forecast models: exact cases and simulated truth", printed=False)


@checks("last-year")
def last_year() -> Iterator[Check]:
    """The latest year stands for the next."""
    forecast = _forecast("last-year", {"all": {2018: 900, 2019: 700}})
    yield _check("last-year, after 900 and then 700 fish", 700, forecast.median)


@checks("ireland")
def ireland() -> Iterator[Check]:
    """The default procedure does not open a river on the mean of a run that has collapsed."""
    counts = enumerate((2400, 1600, 900, 600, 400), 2015)
    data: Data = {
        "rivers": [{"river": "A"}],
        "conservation_limits": [{"river": "A", "cl": 1000}],
        "counts": [{"river": "A", "year": year, "count": count} for year, count in counts],
    }
    status = assess(data, procedure="ireland", year=2020).advice_for("A").status
    yield _check("ireland, counts falling from 2,400 to 400, limit 1,000", "closed", status)


@checks("predictive")
def predictive() -> Iterator[Check]:
    """Sixty years that are lognormal about 1,000 fish, with a standard deviation of 0.3.

    Steps of the golden ratio spread the years evenly, so that the case has no luck of its own.
    The forecast must also allow for not knowing the level and the spread, hence the 8%.
    """
    truth = NormalDist(np.log(1000), 0.3)
    returns = {year: np.exp(truth.inv_cdf(year * 0.618034 % 1)) for year in range(1960, 2020)}
    forecast = _forecast("predictive", {"all": returns})
    recent = Mismatch(
        "Only the latest ten years set the level, so the model is never sure that a river is "
        "steady. Here those are good years.",
        1354,
        5,
    )
    for level in (0.25, 0.5, 0.75):
        fish = float(np.exp(truth.inv_cdf(level)))
        quantity = f"predictive, {level:.0%} point of a simulated steady river"
        mismatch = recent if level == 0.75 else None
        yield _check(
            quantity, fish, forecast.quantile(level), round(0.08 * fish), mismatch=mismatch
        )


@checks("sibling")
def sibling() -> Iterator[Check]:
    """Eight pairs, against the prediction interval of least squares on log(1 + fish)."""
    from scipy.stats import linregress, t

    grilse = np.array([800, 1200, 950, 1500, 600, 1100, 1300, 700, 1400])
    salmon = np.array([210, 260, 250, 380, 140, 300, 290, 200])
    x, y = np.log1p(grilse[:-1]), np.log1p(salmon)
    line, new = linregress(x, y), np.log1p(grilse[-1])
    variance = np.sum((y - line.intercept - line.slope * x) ** 2) / 6
    error = np.sqrt(variance * (1 + 1 / 8) + (line.stderr * (new - x.mean())) ** 2)
    returns = {"1SW": dict(enumerate(grilse, 2011)), "MSW": dict(enumerate(salmon, 2012))}
    forecast = _forecast("sibling", returns)
    for level in (0.25, 0.5):
        fish = float(np.expm1(t.ppf(level, 6, line.intercept + line.slope * new, error)))
        yield _check(f"sibling, {level:.0%} point of MSW fish", fish, forecast.quantile(level), 1)


def _forecast(model: str, returns: Mapping[str, Mapping[int, float]]) -> Draws:
    """The forecast for 2020 of the last of these components."""
    rows = [
        {"river": "A", "component": component, "year": year, "returns": float(fish)}
        for component, series in returns.items()
        for year, fish in series.items()
    ]
    data: Data = {"rivers": [{"river": "A"}], "returns": rows}
    settings = {"split": "all" not in returns}
    rivers = study(data, procedure="ireland", year=2020, forecast=model, settings=settings)
    return rivers.of(Stock("A", list(returns)[-1])).forecast().abundance
