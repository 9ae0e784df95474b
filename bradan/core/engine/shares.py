"""A run's stocks, assessed a share at a time, so that several cores can take part."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from bradan.core.cores import in_order
from bradan.core.domain.stocks import Stock
from bradan.core.engine import tabulate
from bradan.core.engine.assessment import Assessment
from bradan.core.engine.fisheries import own_options
from bradan.core.engine.seasonal import with_season
from bradan.core.errors import CannotEstimate
from bradan.core.methods.kinds import gives_of
from bradan.core.progress import Progress
from bradan.core.results.packing import Packed
from bradan.core.results.rows import Advice, DetailRow, HistoryRow, OptionRow, SeriesRow
from bradan.core.workers import usable_cores

_SHARE = 20
"""The stocks that a core takes at a time."""

_FEW = 500
"""Fewer stocks stay on one core unless more are asked for. Where they are slow, it is because
they are summed or pooled, and each core would do that work again."""

_MANY = 1500
"""So many are worth sharing under any method, so the other cores are started at once."""


@dataclass
class StockRows:
    """The results of some stocks."""

    advice: list[Advice] = field(default_factory=list)
    history: list[Packed] = field(default_factory=list)
    series: list[SeriesRow] = field(default_factory=list)
    options: list[Packed] = field(default_factory=list)
    details: list[DetailRow] = field(default_factory=list)

    @classmethod
    def of(cls, assessment: Assessment, stocks: Sequence[Stock]) -> StockRows:
        """Assess a few stocks. It is quicker to take them all through one step at a time."""
        rows, year = cls(), assessment.year
        _take_step(assessment.history, stocks)
        _take_step(assessment.limit, stocks)
        parts = assessment.plan.parts
        _take_step(assessment.forecast, [s for s in stocks if gives_of(parts(s).rule).forecast])
        verdicts = [with_season(assessment, stock) for stock in stocks]
        rows.history.append(Packed.of(HistoryRow, list(map(tabulate.history, verdicts))))
        options = []
        for stock, verdict in zip(stocks, verdicts, strict=True):
            rows.advice.append(verdict.advice)
            rows.series += tabulate.series(verdict, year)
            for step in (verdict.history, verdict.limit, verdict.forecast, verdict.decision):
                rows.details += tabulate.details(step.details, stock) if step else ()
            if verdict.risk and verdict.advice.surplus is not None:
                options.append(own_options(verdict.risk, year, verdict.advice.surplus))
        rows.options.append(Packed.of(OptionRow, options))
        return rows

    def extend(self, other: StockRows) -> None:
        """Take in the results of further stocks."""
        for name, rows in vars(self).items():
            rows += getattr(other, name)


def _take_step(step: Callable[[Stock], object], stocks: Sequence[Stock]) -> None:
    for stock in stocks:
        with suppress(CannotEstimate):  # The assessment raises it again when the rule asks.
            step(stock)


def stock_rows(assessment: Assessment, progress: Progress, cores: int | None) -> StockRows:
    """Every stock's results, which are the same on any number of cores."""
    rows, count = StockRows(), len(assessment.stocks)
    if assessment.day or (cores is None and count < _FEW):
        cores = 1
    elif cores is None and count >= _MANY:
        cores = usable_cores()
    job = _Job(assessment)
    with closing(in_order(job, math.ceil(count / _SHARE), cores)) as shares:
        steps = progress(assessment.stocks, "Assessing")
        for number, _ in enumerate(islice(steps, 0, None, _SHARE)):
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
        stocks = self.assessment.stocks[number * _SHARE : (number + 1) * _SHARE]
        return StockRows.of(self.assessment, stocks)

    def __reduce__(self) -> tuple[Any, ...]:
        given = self.assessment
        return _copied, (given.stocks, given.plan, given.records, given.year, dict(given.fits))


def _copied(stocks: tuple[Stock, ...], *inputs: Any) -> _Job:
    assessment = Assessment(*inputs)
    assessment.stocks = stocks
    return _Job(assessment, is_copy=True)
