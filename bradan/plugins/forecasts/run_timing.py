"""Updating a forecast from the daily counts so far, by the timing of past runs."""

import datetime
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import fmean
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
    years = counts.dates.astype("datetime64[Y]")
    row, day = (years - years[0]).astype(int), (counts.dates - years).astype(int)
    fish, operating = np.zeros((2, row[-1] + 1, _DAYS))
    fish[row, day] = counts.salmon * share * ~counts.monthly
    operating[row, day] = counts.operating * ~counts.monthly
    first = years[0].item().year
    return {
        first + index: CountedSeason(*pair)
        for index, pair in enumerate(zip(fish, operating, strict=True))
    }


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
    below = np.cumsum([0, *(np.diff(grid) * (density[1:] + density[:-1]))])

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
        seasons = _seasons(case)
        return float(seasons[case.year].fish.sum()) if seasons else None

    def update(self, case: Case, forecast: Forecast) -> Forecast:
        if not (seasons := _seasons(case)):
            return forecast
        today, now, past = _day(case).timetuple().tm_yday, seasons[case.year], self._past(case)
        counted, usual = max(float(now.fish.sum()), 0), _usual(case, past)
        share = _share(past, np.arange(now.fish.size) < today) if past else None
        recorded = kill_on_record(case, case.this_season)
        assumed = {
            fishery: _usual_kill(case, fishery) * (1 if share is None else share)
            for fishery in ("killed", "nets")
            if fishery not in recorded
        }
        so_far = SeasonForecast(
            **vars(forecast),
            run=usual.count_of(forecast.abundance).monotone(lambda run: np.maximum(run, counted)),
            caught=sum(recorded.values()) if recorded else None,
            unrecorded=round(sum(assumed.values())),
            usual_share=share,
            cumulative={
                year: np.cumsum(fish)
                for year, fish in {**past, case.year: now.fish[:today]}.items()
            },
        )
        try:
            self._check(so_far, past, now)
            prior = forecast if self.own_prior else case.configured(Predictive()).forecast(case)
            _check_prior(prior)
        except CannotEstimate as outcome:
            return _standing(so_far, outcome.reason)

        days = np.array(list(past.values()))
        expected = usual.count_of(prior.abundance).values
        run = whole_run(counted, days @ now.operating, days.sum(axis=1), expected)
        below = sum(recorded.get(fishery, 0) for fishery in _below_counter(case))
        # Fish still to be caught below the counter are returns too, unless fishing has slackened.
        to_come = (run - counted) * min(usual.below, below / max(counted, 1))
        below += round(sum(assumed.get(fishery, 0) for fishery in _below_counter(case)))
        abundance = Draws(usual.scale * (run + below + to_come))
        is_short = abundance.quantile(0.75) < prior.abundance.quantile(0.25)
        if len(past) < self.fewest_seasons and not is_short:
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

    def _past(self, case: Case) -> dict[int, Array]:
        history = case.history()
        doubted = {case.year, *history.left_out, *history.gaps}
        earlier = {year: season for year, season in _seasons(case).items() if year not in doubted}
        whole = whole_seasons(earlier, self.least_counted)
        return dict(list(whole.items())[-self.timing_seasons :])

    def _check(self, so_far: SeasonForecast, past: Mapping[int, Array], now: CountedSeason) -> None:
        if (so_far.quantity, so_far.abundance.unit) != ("returns", "fish"):
            raise CannotEstimate(Message("it is not a forecast of returns in fish"))
        if len(past) < _SEASONS_FOR_A_SPREAD:
            raise CannotEstimate(self._too_few(past))
        if (so_far.usual_share or 0) < self.run_starts_at:
            raise CannotEstimate(Message("the run has not usually started by this day"))
        if _share(past, now.operating) < self.run_starts_at:
            raise CannotEstimate(Message("the counter has too little record of this season"))

    def _too_few(self, past: Mapping[int, Array]) -> Message:
        return Message.plural(
            "it has {count} whole season of daily counts, and run timing needs {needed}",
            "it has {count} whole seasons of daily counts, and run timing needs {needed}",
            count=len(past),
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


def _seasons(case: Case) -> dict[int, CountedSeason]:
    """The stock's daily counts by year, this one included. Empty if it has no counter."""

    def read() -> dict[int, CountedSeason]:
        counts = daily_counts(
            case, lambda table: case.rows(table) + case.this_season(table), until=_day(case)
        )
        if counts is None or counts.monthly[counts.operating > 0].all():
            return {}
        seasons = seasons_of(counts, case.stock.component)
        fish, operating = seasons.get(case.year) or np.zeros_like(seasons[min(seasons)])
        has_passed = np.arange(fish.size) < _day(case).timetuple().tm_yday
        return seasons | {case.year: CountedSeason(fish, operating * has_passed)}

    if case.stock.component not in ("all", "1SW", "MSW"):
        return {}
    return case.once(("daily counts", case.stock), read)


def _share(past: Mapping[int, Array], times: Array | NDArray[np.bool_]) -> float:
    """The median share of earlier runs that passed at these times."""
    days = np.array(list(past.values()))
    return float(np.median(days @ times / days.sum(axis=1)).clip(0, 1))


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
    so_far: SeasonForecast, past: Mapping[int, Array], now: CountedSeason
) -> Iterator[Caveat]:
    if (missed := (so_far.usual_share or 0) - _share(past, now.operating)) >= _NOTABLE_SHARE:
        text = Message(
            "The counter has no record for days that usually bring {share:.0%} of the run. Their "
            "fish are estimated.",
            share=missed,
        )
        yield Caveat("filled", text)


def _on_silence(past: Mapping[int, Array], now: CountedSeason, today: int) -> Iterator[Caveat]:
    """A file of the days with fish cannot show that it is out of date, or the counter down."""
    days = np.arange(now.fish.size)
    since = (days > np.flatnonzero(now.fish).max(initial=-1)) & (days < today)
    if (share := _share(past, since * now.operating)) >= _SUSPECT_SILENCE:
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


def _working(past: Mapping[int, Array], now: CountedSeason) -> Iterator[dict[str, float]]:
    for year, fish in past.items():
        yield {"year": year, "count": fish.sum(), "share": fish @ now.operating / fish.sum()}
