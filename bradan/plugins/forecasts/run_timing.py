"""Updating a forecast from the daily counts so far, by the timing of past runs."""

import calendar
import datetime
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import fmean, median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from bradan import (
    Array,
    CannotEstimate,
    Case,
    Caveat,
    Draws,
    Forecast,
    InSeasonModel,
    Message,
    Row,
    SeasonForecast,
)
from bradan.plugins.field_records import DailyCounts, daily_counts
from bradan.plugins.field_records.logbooks import kill_on_record
from bradan.plugins.forecasts.predictive import Predictive

_DAYS = 366
_PRIOR_DF = 5
_CHANCE_OF_FAILURE = 0.02
"""That the run is any size under its forecast, evenly on logs. Without it, a few seasons' timing
would explain a collapse away as a late run."""
_HALF_FISH = 0.5
"""Added to each count, so that a share of none or all has a logit."""
_KNOTS = np.sinh(np.linspace(-4.5, 4.5, 301))
"""In scales of a Student-t: close at the centre, and far out in its tails."""


class CountedSeason(NamedTuple):
    """One year of one stock, with a value for each day from 1 January.

    Attributes:
        fish: Net fish upstream. It can be negative.
        operating: The share of the day that was counted.
    """

    fish: Array
    operating: Array


def seasons_of(counts: DailyCounts, component: str) -> dict[int, CountedSeason]:
    """A river's counts by year. A month's total says nothing of days, so it is left out."""
    share = {"MSW": counts.msw_share, "1SW": 1 - counts.msw_share}.get(component, 1.0)
    fish = counts.salmon * share * ~counts.monthly
    operating = counts.operating * ~counts.monthly
    seasons, start = {}, 0
    for year in range(counts.dates[0].item().year, counts.dates[-1].item().year + 1):
        length = 366 if calendar.isleap(year) else 365
        seasons[year] = season = CountedSeason(np.zeros(_DAYS), np.zeros(_DAYS))
        season.fish[:length] = fish[start : start + length]
        season.operating[:length] = operating[start : start + length]
        start += length
    return seasons


def whole_seasons(seasons: dict[int, CountedSeason], least_counted: float) -> dict[int, Array]:
    """The daily fish of the seasons that were mostly counted, with their downtime filled.

    Downtime gets the season's strength times the usual fish of that day. The two are fitted in
    turn, so that a day which was counted only in good years does not look like a good day.
    """
    seen = {year: season for year, season in seasons.items() if season.fish.sum() > 0}
    if not seen:
        return {}
    fish, operating = map(np.array, zip(*seen.values(), strict=True))
    strength = fish.sum(axis=1)
    for _ in range(5):
        usual = _ratio(fish.sum(axis=0).clip(0), strength @ operating)
        strength = _ratio(fish.sum(axis=1), operating @ usual)
    is_whole = operating @ usual >= least_counted * usual.sum()
    filled = fish + (1 - operating) * np.outer(strength, usual)
    return {year: days for year, days, keep in zip(seen, filled, is_whole, strict=True) if keep}


def whole_run(counted: float, seen: Array, totals: Array, prior: Array) -> Array:
    """Draws of the season's whole count, in the same order as the draws of its prior.

    Args:
        counted: This season's fish so far.
        seen: The fish that passed in each earlier season, at the times counted in this one.
        totals: Those seasons' whole counts.
        prior: Draws of the whole count from before the season. A Student-t with their quartiles
            stands for them, so that a count far outside them can still be believed.
    """
    from scipy.special import stdtrit

    logits = np.log((seen.clip(0) + _HALF_FISH) / ((totals - seen).clip(0) + _HALF_FISH))
    # Fish come one by one, so no run of like seasons makes a small count exact.
    variance = max(logits.var(ddof=1) * (1 + 1 / logits.size), 1 / (counted + 1))
    rest, rest_scale = np.log(counted + _HALF_FISH) - logits.mean(), np.sqrt(variance)

    order = np.argsort(prior, kind="stable")
    low, centre, high = np.log1p(prior[order[np.array([1, 2, 3]) * prior.size // 4]])
    scale = max((high - low) / 2 / stdtrit(_PRIOR_DF, 0.75), 0.01)

    # The grid is of log(fish to come + 1/2), and is fine wherever either source puts its weight.
    expected = np.expm1(np.minimum(centre + scale * _KNOTS, 30)) - counted
    grid = np.union1d(rest + rest_scale * _KNOTS, np.log(expected[expected > 0] + _HALF_FISH))
    grid = grid[grid < 30]
    runs = counted + np.maximum(np.exp(grid) - _HALF_FISH, 0)
    logs = np.log1p(runs)
    usual, failed = _t(logs, centre, scale, _PRIOR_DF), (logs < centre) / max(centre, 1)
    density = (1 - _CHANCE_OF_FAILURE) * usual + _CHANCE_OF_FAILURE * failed
    density *= _t(grid, rest, rest_scale, logits.size - 1)
    below = np.cumsum(np.append(0, np.diff(grid) * (density[1:] + density[:-1])))

    draws = np.empty_like(prior)
    draws[order] = np.interp((np.arange(prior.size) + 0.5) / prior.size, below / below[-1], runs)
    return draws


def _t(x: Array, centre: float, scale: float, df: int) -> Array:
    """The density of Student's t. Importing it from `scipy.stats` would take longer than a run."""
    height = math.exp(math.lgamma((df + 1) / 2) - math.lgamma(df / 2)) / math.sqrt(df * math.pi)
    return height / scale * (1 + ((x - centre) / scale) ** 2 / df) ** (-(df + 1) / 2)


def _ratio(fish: Array, effort: Array) -> Array:
    ratio: Array = np.divide(fish, effort, out=np.zeros_like(fish), where=effort > 0)
    return ratio


_RECENT_YEARS = 5
_SEASONS_FOR_A_SPREAD = 2
_NOTABLE_SHARE = 0.01
_SUSPECT_SILENCE = 0.1
_CONTEXT_SEASONS = 3
"""This season's rows are read with so many whole seasons before them. Those show whether a file
lists only the days with fish, whether a counter is seasonal, and what each counter usually sees."""
_COUNTER_RECORDS = ("counter_events", "counter_days", "counter_months")


class Usual(NamedTuple):
    """How returns have stood to the count: returns = ``scale`` x count x (1 + ``below``).

    ``below`` is the catch below the counter for each fish counted. ``scale`` is 1 unless returns
    are estimated some other way.
    """

    scale: float = 1.0
    below: float = 0.0

    def count_of(self, returns: Draws) -> Draws:
        """The count that these returns would give."""
        return returns / (self.scale * (1 + self.below))


class EarlierSeasons(NamedTuple):
    """What the seasons before this one show of a stock. It is the same on every day of this one.

    Attributes:
        has_counts: Whether any of them has daily counts, whole or not.
        fish: The daily fish of the whole seasons that timing is taken from, a row for each of
            ``years``.
        cumulative: The same by year, added up from 1 January.
        usual_kill: The usual kill by rods (``killed``) and by ``nets``.
        context: By table, the latest of their counter records.
    """

    has_counts: bool
    years: list[int]
    fish: Array
    cumulative: dict[int, Array]
    usual: Usual
    usual_kill: dict[str, float]
    context: dict[str, tuple[Row, ...]]

    def share(self, times: Array | NDArray[np.bool_]) -> float:
        """The median share of their runs that passed at these times: a weight for each day."""
        shares = (self.fish @ times / self.fish.sum(axis=1)).tolist()
        return min(max(float(median(shares)), 0.0), 1.0)


class RunTiming(InSeasonModel):
    """Updates the forecast from the fish counted so far, and from the share of the run that had
    passed by the same day in earlier seasons.

    With C fish counted out of a whole count of N, and the n latest seasons:

        logit(C / N) ~ Student-t(n - 1, mean, sd sqrt(1 + 1/n))
        posterior(N) ∝ prior(N) x that likelihood,    for N >= C

    The mean and sd are those of the share that passed, in each of those seasons, at the times when
    the counter ran in this one. So downtime widens the forecast and does not lower it. The prior
    is the forecast of `predictive`, with one chance in fifty that the run fails. Returns, in fish,
    add the catch below the counter. SSCS (2012) asks for in-season management and gives no method:
    this one is Bradan's own.

    A fishery with no record yet is taken to have killed its usual catch, times the share of the
    run that has usually passed.
    """

    name = "run-timing"
    version = "2"

    timing_seasons: int = Field(default=15, ge=3)
    """Timing is taken from at most this many of the latest seasons."""
    fewest_seasons: int = Field(default=5, ge=3)
    """With fewer whole seasons of daily counts than this, the pre-season forecast stands, unless
    the count is plainly falling short of it."""
    least_counted: float = Field(default=0.8, gt=0, le=1)
    """An earlier season is whole if the counter ran for this share of the usual run."""
    run_starts_at: float = Field(default=0.02, gt=0, lt=1)
    """The pre-season forecast stands until this share of the run has usually been counted."""
    own_prior: bool = False
    """Take the project's own pre-season forecast as the prior, in place of `predictive`. It must
    allow for variation from year to year, which `recent-mean` does not."""

    def counted(self, case: Case) -> float | None:
        now = self._this_season(case)
        return None if now is None else float(now.fish.sum())

    def update(self, case: Case, forecast: Forecast) -> Forecast:
        if (now := self._this_season(case)) is None:
            return forecast
        today, past = _day(case).timetuple().tm_yday, self._earlier(case)
        counted, usual = max(float(now.fish.sum()), 0), past.usual
        share = past.share(np.arange(_DAYS) < today) if past.years else None
        recorded = kill_on_record(case, case.this_season)
        assumed = {
            fishery: fish * (1 if share is None else share)
            for fishery, fish in past.usual_kill.items()
            if fishery not in recorded
        }
        so_far = SeasonForecast(
            **vars(forecast),
            run=usual.count_of(forecast.abundance).monotone(lambda run: np.maximum(run, counted)),
            caught=sum(recorded.values()) if recorded else None,
            unrecorded=round(sum(assumed.values())),
            usual_share=share,
            cumulative={**past.cumulative, case.year: np.cumsum(now.fish[:today])},
        )
        try:
            self._check(so_far, past, now)
            prior = forecast if self.own_prior else _predictive(case.before_season)
            _check_prior(prior)
        except CannotEstimate as outcome:
            return _standing(so_far, outcome.reason)

        expected = usual.count_of(prior.abundance).values
        run = whole_run(counted, past.fish @ now.operating, past.fish.sum(axis=1), expected)
        below = sum(recorded.get(fishery, 0) for fishery in _below_counter(case))
        # Fish still to be caught below the counter are returns too, unless fishing has slackened.
        to_come = (run - counted) * min(usual.below, below / max(counted, 1))
        below += round(sum(assumed.get(fishery, 0) for fishery in _below_counter(case)))
        abundance = Draws(usual.scale * (run + below + to_come))
        is_short = abundance.quantile(0.75) < prior.abundance.quantile(0.25)
        if len(past.years) < self.fewest_seasons and not is_short:
            return _standing(so_far, self._too_few(past))
        doubts = (*_on_downtime(so_far, past, now), *_on_silence(past, now, today))
        caveats = (*doubts, *_on_catch(so_far), *prior.caveats)
        return replace(
            so_far,
            abundance=abundance,
            meaning="",
            is_season=prior.is_season,
            run=Draws(run),
            caveats=caveats,
            details={"run_timing": list(_working(past, now))},
        )

    def _earlier(self, case: Case) -> EarlierSeasons:
        before = case.before_season
        return before.once((self, case.stock), lambda: self._read_earlier(before))

    def _read_earlier(self, case: Case) -> EarlierSeasons:
        seasons = _seasons(case, case.rows, until=datetime.date(case.year - 1, 12, 31))
        history = case.history()
        doubted = {case.year, *history.left_out, *history.gaps}
        trusted = {year: season for year, season in seasons.items() if year not in doubted}
        whole = list(whole_seasons(trusted, self.least_counted).items())
        past = dict(whole[-self.timing_seasons :])
        since = whole[-_CONTEXT_SEASONS][0] if len(whole) >= _CONTEXT_SEASONS else 0
        return EarlierSeasons(
            has_counts=bool(seasons),
            years=list(past),
            fish=np.array(list(past.values())),
            cumulative={year: np.cumsum(fish) for year, fish in past.items()},
            usual=_usual(case, past),
            usual_kill={fishery: _usual_kill(case, fishery) for fishery in ("killed", "nets")},
            context={table: _rows_since(case, table, since) for table in _COUNTER_RECORDS},
        )

    def _this_season(self, case: Case) -> CountedSeason | None:
        """The stock's counts from 1 January to the day, or None if it has no daily counter."""
        past = self._earlier(case)

        def rows(table: str) -> tuple[Row, ...]:
            earlier = past.context[table] if table in past.context else case.rows(table)
            return earlier + case.this_season(table)

        def read() -> CountedSeason | None:
            seasons = _seasons(case, rows, until=_day(case))
            if not (seasons or past.has_counts):
                return None
            fish, operating = seasons.get(case.year) or np.zeros((2, _DAYS))
            has_passed = np.arange(_DAYS) < _day(case).timetuple().tm_yday
            return CountedSeason(fish, operating * has_passed)

        return case.once((self, "this season", case.stock), read)

    def _check(self, so_far: SeasonForecast, past: EarlierSeasons, now: CountedSeason) -> None:
        if (so_far.quantity, so_far.abundance.unit) != ("returns", "fish"):
            raise CannotEstimate(Message("it is not a forecast of returns in fish"))
        if len(past.years) < _SEASONS_FOR_A_SPREAD:
            raise CannotEstimate(self._too_few(past))
        if (so_far.usual_share or 0) < self.run_starts_at:
            raise CannotEstimate(Message("the run has not usually started by this day"))
        if past.share(now.operating) < self.run_starts_at:
            raise CannotEstimate(Message("the counter has too little record of this season"))

    def _too_few(self, past: EarlierSeasons) -> Message:
        return Message.plural(
            "it has {count} whole season of daily counts, and run timing needs {needed}",
            "it has {count} whole seasons of daily counts, and run timing needs {needed}",
            count=len(past.years),
            needed=self.fewest_seasons,
        )


def _standing(so_far: SeasonForecast, why: str) -> SeasonForecast:
    """The forecast from before the season, with the reason that it was kept."""
    text = Message("The pre-season forecast stands: {why}.", why=why)
    return replace(
        so_far, caveats=(Caveat("pre-season", text), *_on_catch(so_far), *so_far.caveats)
    )


def _day(case: Case) -> datetime.date:
    return case.as_of or datetime.date(case.year, 1, 1)


def _seasons(
    case: Case, rows: Callable[[str], Sequence[Row]], until: datetime.date
) -> dict[int, CountedSeason]:
    """The stock's daily counts by year, from these rows of each table. It is empty with none."""
    if case.stock.component not in ("all", "1SW", "MSW"):
        return {}
    counts = daily_counts(case, rows, until)
    if counts is None or counts.monthly[counts.operating > 0].all():
        return {}
    return seasons_of(counts, case.stock.component)


def _rows_since(case: Case, table: str, year: int) -> tuple[Row, ...]:
    if table == "counter_months":
        return tuple(row for row in case.rows(table) if row.year >= year)
    return tuple(row for row in case.rows(table) if row.date.year >= year)


def _predictive(before: Case) -> Forecast:
    """The forecast of `predictive` from before the season."""
    model = before.configured(Predictive.model_construct())
    return before.once(("prior of run timing", before.stock), lambda: model.forecast(before))


def _usual(case: Case, past: Mapping[int, Array]) -> Usual:
    estimates = case.history().years
    known = {year: each.returns for year in past if (each := estimates.get(year)) and each.returns}
    years = list(known)[-_RECENT_YEARS:]
    returns = sum(known[year].median for year in years)
    if not returns:
        return Usual()
    count = float(sum(past[year].sum() for year in years))
    below = _caught(case, _below_counter(case), years)
    return Usual(returns / (count + below), below / count)


def _below_counter(case: Case) -> tuple[str, ...]:
    return ("nets",) if case.river.rods_above_counter else ("nets", "killed")


def _usual_kill(case: Case, fishery: str) -> float:
    """A fishery's mean kill in those of the last five years that have a record.

    A year with no net row had no net catch, so nets that took none last year have stopped.
    """
    years = [y for y in case.history().series.get(fishery, {}) if y >= case.year - _RECENT_YEARS]
    if not years or (fishery == "nets" and case.year - 1 not in years):
        return 0
    return fmean(_caught(case, [fishery], [year]) for year in years)


def _caught(case: Case, fisheries: Sequence[str], years: Sequence[int]) -> float:
    series = case.history().series
    catches = (series.get(name, {}).get(year, 0) for name in fisheries for year in years)
    return sum(fish.median if isinstance(fish, Draws) else fish for fish in catches)


def _check_prior(prior: Forecast) -> None:
    if (prior.quantity, prior.abundance.unit) != ("returns", "fish"):
        raise CannotEstimate(Message("it is not a forecast of returns in fish"))
    if prior.abundance.is_exact:
        raise CannotEstimate(Message("it has no spread, so no count can update it"))


def _on_downtime(
    so_far: SeasonForecast, past: EarlierSeasons, now: CountedSeason
) -> Iterator[Caveat]:
    if (missed := (so_far.usual_share or 0) - past.share(now.operating)) >= _NOTABLE_SHARE:
        text = Message(
            "The counter has no record for days that usually bring {share:.0%} of the run. Their "
            "fish are estimated.",
            share=missed,
        )
        yield Caveat("filled", text)


def _on_silence(past: EarlierSeasons, now: CountedSeason, today: int) -> Iterator[Caveat]:
    """A file of the days with fish cannot show that it is out of date, or the counter down."""
    days = np.arange(now.fish.size)
    since = (days > np.flatnonzero(now.fish).max(initial=-1)) & (days < today)
    if (share := past.share(since * now.operating)) >= _SUSPECT_SILENCE:
        text = Message(
            "No fish were counted on the latest days, which usually bring {share:.0%} of the run. "
            "If the counter was not running, list those days in counter_downtime.",
            share=share,
        )
        yield Caveat("zeros", text)


def _on_catch(so_far: SeasonForecast) -> Iterator[Caveat]:
    if so_far.unrecorded:
        text = Message(
            "A fishery that usually kills fish here has no record yet this season, so its usual "
            "catch by this day, {fish:,.0f} fish, is taken off. Enter its catch, even if it is 0.",
            fish=so_far.unrecorded,
        )
        yield Caveat("missing", text)


def _working(past: EarlierSeasons, now: CountedSeason) -> Iterator[dict[str, float]]:
    counts = past.fish.sum(axis=1)
    shares = past.fish @ now.operating / counts
    for year, count, share in zip(past.years, counts.tolist(), shares.tolist(), strict=True):
        yield {"year": year, "count": count, "share": share}
