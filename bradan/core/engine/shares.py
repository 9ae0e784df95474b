"""A run's stocks, assessed a share at a time, so that several cores can take part."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

from bradan.core.cores import in_order
from bradan.core.domain.stocks import Stock
from bradan.core.engine import tabulate
from bradan.core.engine.assessment import Assessment
from bradan.core.engine.fisheries import own_options
from bradan.core.progress import Progress
from bradan.core.results.rows import Advice, DetailRow, HistoryRow, OptionRow, SeriesRow

_SHARE = 20
"""The stocks that a core takes at a time."""

_FEW = 500
"""Fewer stocks stay on one core unless more are asked for. Where they are slow, it is because
they are summed or pooled, and each core would do that work again."""


@dataclass
class StockRows:
    """The results of some stocks."""

    advice: list[Advice] = field(default_factory=list)
    history: list[HistoryRow] = field(default_factory=list)
    series: list[SeriesRow] = field(default_factory=list)
    options: list[OptionRow] = field(default_factory=list)
    details: list[DetailRow] = field(default_factory=list)

    def add(self, assessment: Assessment, stock: Stock) -> None:
        """Assess one more stock."""
        verdict, year = assessment.verdict(stock), assessment.year
        self.advice.append(verdict.advice)
        self.history += tabulate.history(verdict)
        self.series += tabulate.series(verdict, year)
        for step in (verdict.history, verdict.limit, verdict.forecast, verdict.decision):
            self.details += tabulate.details(step.details, stock) if step else ()
        if verdict.risk and verdict.advice.surplus is not None:
            self.options += own_options(verdict.risk, year, verdict.advice.surplus)

    def extend(self, other: StockRows) -> None:
        """Take in the results of further stocks."""
        for name, rows in vars(self).items():
            rows += getattr(other, name)


def stock_rows(assessment: Assessment, progress: Progress, cores: int | None) -> StockRows:
    """Every stock's results, which are the same on any number of cores."""
    rows, stocks = StockRows(), assessment.stocks
    if cores == 1 or assessment.day or (cores is None and len(stocks) < _FEW):
        for stock in progress(stocks, "Assessing"):
            rows.add(assessment, stock)
        return rows
    job, numbers = _Job(assessment), range(-(-len(stocks) // _SHARE))
    with closing(in_order(job, len(numbers), cores)) as shares:
        for number in progress(numbers, "Assessing"):
            share, fits = next(shares) or (job.share(number), [])
            rows.extend(share)
            for name in fits:
                assessment.fit(name)
    return rows


@dataclass
class _Job:
    """Assesses a numbered share of the stocks, in this process or in another."""

    assessment: Assessment
    is_copy: bool = False

    def __call__(self, number: int) -> tuple[StockRows, list[str]] | None:
        """The share's results and the fits behind them, or None to leave it to the original.

        A run lists the other procedures that it drew on, so only the original may ask those. It
        also meets any failure for itself, which keeps the traceback.
        """
        try:
            rows = self.share(number)
        except Exception:
            if not self.is_copy:
                raise
            return None
        if self.is_copy and self.assessment.others:
            return None
        return rows, list(self.assessment.fits_used)

    def share(self, number: int) -> StockRows:
        rows = StockRows()
        for stock in self.assessment.stocks[number * _SHARE : (number + 1) * _SHARE]:
            rows.add(self.assessment, stock)
        return rows

    def __reduce__(self) -> tuple[Any, ...]:
        given = self.assessment
        return _copied, (given.stocks, given.plan, given.records, given.year, dict(given.fits))


def _copied(stocks: tuple[Stock, ...], *inputs: Any) -> _Job:
    assessment = Assessment(*inputs)
    assessment.stocks = stocks
    return _Job(assessment, is_copy=True)
