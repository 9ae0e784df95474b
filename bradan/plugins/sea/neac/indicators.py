"""The framework of indicators, which tests between assessments whether the forecast still holds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bradan import Array, CannotEstimate, Details, Message, Stock, Study
from bradan.plugins.sea import PFA, forecast_pfa
from bradan.plugins.sea.neac.reconstruction import YEARS_TO_RETURN

_SIGNALS = {1: Message("higher"), 0: Message("as forecast"), -1: Message("lower")}


@dataclass(frozen=True)
class IndicatorFramework:
    """The thresholds of the framework.

    Attributes:
        years: The fewest years that an indicator needs; ``r_squared`` is its least fit to PFA.
        interval: The width of the prediction interval that a new value is set against.
        majority: The share of indicators on one side above which a stock is reassessed.
    """

    years: int
    r_squared: float
    interval: float
    majority: float

    def details(self, study: Study) -> Details:
        """Every indicator's fit, its thresholds and signals, and a verdict by stock and year."""
        series: dict[tuple[Stock, str], dict[int, float]] = defaultdict(dict)
        for row in study.table("neac_indicators"):
            series[Stock(row.stock, row.component), row.indicator][row.year] = row.value
        fits, tests = [], []
        for (stock, name), values in sorted(series.items()):
            label = {"stock": stock.place, "age": stock.component, "indicator": name}
            fit, its_tests = self._judge(study, stock, values)
            fits.append(label | fit)
            tests += [label | test for test in its_tests]
        return {
            "indicators": fits,
            "indicator_tests": tests,
            "indicator_verdicts": list(self._verdicts(tests)),
        }

    def _judge(
        self, study: Study, stock: Stock, values: Mapping[int, float]
    ) -> tuple[dict[str, Any], list[dict[str, Any]]]:
        """An indicator's row of fit and, unless it is dropped, its test for each forecast year."""
        try:
            past, ahead = _median_pfa_by_return_year(study, stock)
        except CannotEstimate as outcome:
            return {"years": None, "r_squared": None, "dropped": outcome.seen_from(str(stock))}, []
        years = sorted(past.keys() & values.keys())
        if len(years) < self.years:
            why = Message("it has fewer than {years} years", years=self.years)
            return {"years": len(years), "r_squared": None, "dropped": why}, []
        line = IndicatorFit(
            np.array([past[y] for y in years]), np.array([values[y] for y in years])
        )
        fit = {"years": len(years), "r_squared": line.correlation**2, "dropped": None}
        if line.correlation**2 < self.r_squared:
            return fit | {"dropped": Message("its r² is under {least:g}", least=self.r_squared)}, []
        tests = []
        for year, pfa in ahead.items():
            low, high = line.prediction_interval(pfa, self.interval)
            value, signal = values.get(year), None
            if value is not None:
                side = ((value > high) - (value < low)) * np.sign(line.correlation)
                signal = _SIGNALS[side]
            tests.append({"year": year, "low": low, "high": high, "value": value, "signal": signal})
        return fit, tests

    def _verdicts(self, tests: Sequence[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
        signals = defaultdict(list)
        for test in tests:
            if test["signal"]:
                signals[test["stock"], test["year"]].append(test["signal"])
        for (stock, year), seen in sorted(signals.items()):
            higher, lower = seen.count("higher"), seen.count("lower")
            yield {
                "stock": stock,
                "year": year,
                "indicators": len(seen),
                "higher": higher,
                "lower": lower,
                "reassess": max(higher, lower) > self.majority * len(seen),
            }


class IndicatorFit(NamedTuple):
    """A least-squares line through an indicator's values against PFA."""

    pfa: Array
    values: Array

    @property
    def correlation(self) -> float:
        """Pearson's r, or zero if either never varies."""
        if not (np.ptp(self.pfa) and np.ptp(self.values)):
            return 0.0
        return float(np.corrcoef(self.pfa, self.values)[0, 1])

    def prediction_interval(self, pfa: float, width: float) -> tuple[float, float]:
        """Where a new value should fall: the fit +/- t s sqrt(1 + 1/n + (x - mean)^2 / Sxx)."""
        from scipy.special import stdtrit

        n, x = self.pfa.size, self.pfa - self.pfa.mean()
        slope, at = x @ self.values / (x @ x), pfa - self.pfa.mean()
        residuals = self.values - self.values.mean() - slope * x
        error = np.sqrt(residuals @ residuals / (n - 2) * (1 + 1 / n + at**2 / (x @ x)))
        middle, reach = self.values.mean() + slope * at, stdtrit(n - 2, (1 + width) / 2) * error
        return float(middle - reach), float(middle + reach)


def _median_pfa_by_return_year(
    study: Study, stock: Stock
) -> tuple[dict[int, float], dict[int, float]]:
    """Median PFA by the year that the fish come home: for past years, and for forecast ones."""
    case, later = study.of(stock), YEARS_TO_RETURN[stock.component]
    past, ahead = case.history().get(PFA), forecast_pfa(case).items()
    return (
        {year + later: fish.median for year, fish in past.items()},
        {year + later: fish.median for year, fish in ahead if year + later >= study.year},
    )
