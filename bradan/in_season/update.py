"""The advice on one day of the season, beside the advice from before it."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, cast

from bradan.core.draws.draws import Array
from bradan.core.engine.assessment import Assessment
from bradan.core.engine.engine import Engine
from bradan.core.engine.in_season import InSeasonAssessment
from bradan.core.engine.seasonal import with_season
from bradan.core.model.estimates import Caveat
from bradan.core.model.statuses import Status
from bradan.core.model.stocks import SeasonForecast, Stock
from bradan.core.records.records import Records
from bradan.core.results.frames import Rows
from bradan.core.results.rows import INTERVAL
from bradan.hindcast.observed import forecasting
from bradan.system.errors import BradanError, suggestion
from bradan.system.progress import Progress, quietly
from bradan.words.names import folded


class Update(NamedTuple):
    """One stock on one day. A figure that cannot be given is None.

    Its chances and intervals always allow for good and bad years, even where the status and the
    surplus rest on a mean of past years.

    Attributes:
        counted: The fish counted so far, with nothing added for downtime.
        run_q25: The season's whole count that has a 75% chance of being reached.
        run_median: Its median, with the 95% interval from ``run_low`` to ``run_high``.
        p_meet_cl: The chance of meeting the limit, if no more fish are killed.
        surplus: The surplus that is left after the catch so far; negative for a deficit.
        caught: The catch on record so far. A caveat gives any that is assumed besides.
        usual_share: The share of the run that has usually passed by this day.
        updated: False where the pre-season forecast stands. A caveat then says why.
        status: The status that the project's rule would give now.
        caveats: The warnings that are new since before the season.
    """

    river: str
    component: str
    counted: float | None
    run_q25: float | None
    run_median: float | None
    p_meet_cl: float | None
    surplus: int | None
    run_low: float | None
    run_high: float | None
    caught: float | None
    usual_share: float | None
    cl: float | None
    updated: bool
    status: str
    status_changes: bool
    preseason_status: str
    preseason_surplus: int | None
    reason: str
    caveats: tuple[Caveat, ...]
    preseason_caveats: tuple[Caveat, ...]

    @property
    def stock(self) -> Stock:
        """The stock that this update is for."""
        return Stock(self.river, self.component)


@dataclass(frozen=True)
class InSeason:
    """An update of every counted stock. It is never official advice, and is not stored.

    Attributes:
        river: The river that it was limited to, if any.
        cumulative: By stock and year, the count to the end of each day from 1 January.
    """

    as_of: datetime.date
    river: str | None
    updates: Sequence[Update]
    statuses: Sequence[Status]
    simulated: bool
    cumulative: Mapping[Stock, Mapping[int, Array]] = field(repr=False)

    def table(self) -> Rows:
        """A row for each stock, with its warnings as sentences."""
        rows = [
            (*each[:-2], *(tuple(caveat.text for caveat in kind) for kind in each[-2:]))
            for each in self.updates
        ]
        return Rows(Update._fields, rows)

    def __repr__(self) -> str:
        return f"<InSeason on {self.as_of}: {len(self.updates)} stocks>"


def in_season(
    engine: Engine,
    records: Records,
    day: datetime.date | str,
    river: str | None = None,
    progress: Progress = quietly,
) -> InSeason:
    """Update each stock that its in-season model watches, or only those of one river."""
    as_of = _date(day)
    now = cast("InSeasonAssessment", engine.assessment(records, as_of))
    stocks = stocks_of(now.before_season, river)
    updates, cumulative = [], {}
    statuses: dict[str, Status] = {}
    for stock in progress(stocks, "Updating"):
        if update := _update(now, stock):
            updates.append(update)
            statuses |= {status.name: status for status in now.plan.parts(stock).rule.statuses}
            if isinstance(forecast := now.verdict(stock).forecast, SeasonForecast):
                cumulative[stock] = forecast.cumulative
    if not updates:
        raise BradanError(
            f"{river or 'The project'} has no daily counts up to {as_of}, so there is nothing to "
            "update. Put them in data/counter_days.csv, with the columns river, date and up."
        )
    return InSeason(
        as_of, river, updates, [*statuses.values()], engine.config.simulated, cumulative
    )


def stocks_of(assessment: Assessment, river: str | None) -> list[Stock]:
    """The stocks that have a forecast, of one river or of all."""
    stocks = forecasting(assessment)
    if river is None:
        return stocks
    if chosen := [stock for stock in stocks if folded(stock.place) == folded(river)]:
        return chosen
    raise BradanError(
        f'There is no river "{river}". {suggestion(river, (s.place for s in stocks))}'
    )


def _date(day: datetime.date | str) -> datetime.date:
    try:
        return datetime.datetime.fromisoformat(str(day)).date()
    except ValueError:
        raise BradanError(f'"{day}" is not a date. Write it as 2024-06-15.') from None


def _update(now: InSeasonAssessment, stock: Stock) -> Update | None:
    model = now.plan.in_season(stock)
    counted, verdict = now.call(model, stock, model.counted), with_season(now, stock)
    if counted is None and stock not in now.updated:
        return None
    before = now.before_season.advice(stock)
    advice, forecast = verdict.advice, verdict.forecast
    season = forecast if isinstance(forecast, SeasonForecast) else None
    spread = forecast if not forecast or forecast.is_season else now.season.verdict(stock).forecast
    run = spread.run if isinstance(spread, SeasonForecast) else spread and spread.abundance
    q25, median, low, high = run.quantiles(0.25, 0.5, *INTERVAL) if run else [None] * 4
    # A question may be about this season's counts, which the official advice never read.
    earlier = tuple(caveat for caveat in before.caveats if caveat.kind != "question")
    return Update(
        river=stock.place,
        component=stock.component,
        counted=counted,
        run_q25=q25,
        run_median=median,
        p_meet_cl=advice.season_p_meet_cl,
        surplus=advice.surplus,
        run_low=low,
        run_high=high,
        caught=season.caught if season else None,
        usual_share=season.usual_share if season else None,
        cl=advice.cl,
        updated=stock in now.updated,
        status=advice.status,
        status_changes=advice.status != before.status,
        preseason_status=before.status,
        preseason_surplus=before.surplus,
        reason=advice.reason,
        caveats=tuple(caveat for caveat in advice.caveats if caveat not in earlier),
        preseason_caveats=earlier,
    )
