"""The forecast of pre-fishery abundance (PFA) for several years, by region and in total."""

from __future__ import annotations

from collections.abc import Sequence, Set
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from bradan import (
    Array,
    CannotEstimate,
    Case,
    Caveat,
    Draws,
    Forecast,
    ForecastModel,
    Message,
    Stock,
)
from bradan.plugins.literature import ICES_2012
from bradan.plugins.sea import (
    PFA,
    Series,
    attributed_to,
    caveats_of,
    combined_caveats,
    common_years,
    no_fish,
    parent_years,
    smolt_ages,
    stacked,
    total,
    totals,
    weighted_sum,
)
from bradan.plugins.sea.neac.reconstruction import YEARS_TO_RETURN, eggs_laid
from bradan.plugins.sea.neac.recruitment import (
    Prior,
    RandomWalk,
    cohorts,
    conditioned,
    hockey_stick_of,
    step_correlation,
)
from bradan.plugins.sea.neac.units import SEA_AGES, by_sea_age, each_region, regions_of, sea_ages

_WALKS = "walks"
"""The table of working that has each walk's step, year effect and correlation."""
_APART = Message(
    "Its regions were forecast one by one. If they share good and bad years, their total is less "
    "certain than it appears."
)
_NO_SPAWNERS = Caveat(
    "fallback",
    Message(
        "No spawners were supplied, so the forecast follows past abundance alone and cannot "
        "foresee the effect of a poor spawning year."
    ),
)


class ProductivityWalk(ForecastModel):
    """Forecasts the fish at sea from the eggs laid, up to what the rivers can hold.

    With pre-fishery abundance (PFA) in fish, and lagged eggs E and their ceiling S* in eggs:

        PFA(y) = exp(a(y)) min(E(y), S*)        maturing PFA(y) = PFA(y) / (1 + exp(-b(y)))

    Productivity a and maturation b are random walks, seen through the reconstruction's error.
    ICES (2012) describes such a model without the ceiling. The regions of a complex take
    correlated steps, so their totals are not falsely precise. The newest 1SW returns update the
    cohort whose MSW fish are still at sea. Eggs not yet laid come from the forecast itself, at
    recent exploitation.
    """

    name = "productivity-walk"
    version = "2"
    allows_for_good_and_bad_years = True
    specialised = True
    citation = ICES_2012

    density_dependence: bool = True
    """Estimate the eggs beyond which a region gives no more fish. With `false`, twice the eggs
    give twice the fish."""
    pool_ceilings: bool = True
    """Learn from all the regions of a complex how likely it is that rivers are full. One region's
    data can then move another's forecast and fitted limit."""
    year_effects: bool = True
    """Allow good and bad years that do not last. With `false`, every real change lasts."""
    horizon: int = Field(default=5, ge=2, le=5)
    """Years forecast beyond the last cohort whose MSW fish have come home."""
    step_prior: float = Field(default=0.5, ge=0.01, le=2)
    """The scale of the half-normal prior on the standard deviation of a year's step, and of
    a year effect."""
    step_correlation: float | None = Field(default=None, ge=0, le=1)
    """The correlation of steps between regions of a complex. By default it is estimated."""
    walk_years: int = Field(default=5, ge=3)
    """The fewest years of PFA and lagged eggs that a forecast needs."""
    exploitation_years: int = Field(default=5, ge=1)
    """The number of latest years whose exploitation applies to spawners that are projected."""

    @property
    def prior(self) -> Prior:
        """The prior on how much productivity and maturation vary."""
        return Prior(self.step_prior, self.year_effects)

    def predicts(self, case: Case) -> str:
        return PFA

    def forecast(self, case: Case) -> Forecast:
        with attributed_to(
            case.stock
        ):  # Both sea ages share the projection, and any reason against it.
            key = (self, "projection", case.stock.place)
            projection = case.once(key, lambda: self._project(case))
        outlook = projection.pfa[case.stock.component]
        first = self._walks(case).productivity.posterior.years[0]
        return Forecast(
            outlook[case.year],
            tuple(year for year in case.history().years if year >= first),
            outlook=outlook,
            caveats=projection.caveats + _from_the_other_sea_age(case),
            details={_WALKS: projection.working if case.stock.component == "1SW" else []},
        )

    def _walks(self, case: Case) -> Walks:
        return case.once((self, "walks", case.stock.place), lambda: self._fit(case))

    def _fit(self, case: Case) -> Walks:
        past = cohorts(case)
        too_few = Message.plural(
            "it has {count} year of abundance at sea to learn from, and needs {fewest}",
            "it has {count} years of abundance at sea to learn from, and needs {fewest}",
            count=len(past.years),
            fewest=self.walk_years,
        )
        past.require(self.walk_years, too_few)
        pfa, eggs = past.maturing + past.staying, past.eggs
        maturing = RandomWalk.fit(past.years, np.log(past.maturing / past.staying), self.prior)
        if eggs is None:
            productivity = RandomWalk.fit(past.years, np.log(pfa), self.prior)
            return Walks(productivity, maturing, None, (*past.caveats, _NO_SPAWNERS))
        if not self.density_dependence:
            productivity = RandomWalk.fit(past.years, np.log(pfa / eggs), self.prior)
            return Walks(productivity, maturing, np.inf, past.caveats)
        fit = hockey_stick_of(case, past, eggs, self.prior, pool=self.pool_ceilings)
        return Walks(fit.productivity, maturing, fit.egg_ceiling, past.caveats)

    def _correlations(self, case: Case, stock_complex: str) -> list[float]:
        """The correlation between a complex's regions, in productivity and then in maturation."""
        if self.step_correlation is not None:
            return [self.step_correlation] * 2
        fitted = []
        for row in regions_of(case.of(Stock(stock_complex, "1SW"))):
            with suppress(CannotEstimate):  # It is reported under its own name and its totals'.
                walks = self._walks(case.of(Stock(row.region, "1SW")))
                fitted.append((walks.productivity.posterior, walks.maturing.posterior))
        return [step_correlation(fits, self.step_prior) for fits in zip(*fitted, strict=True)]

    def _project(self, case: Case) -> Projection:
        region, walks = regions_of(case)[0], self._walks(case)
        last = walks.productivity.posterior.years[-1]
        if case.year > last + self.horizon:
            raise CannotEstimate(
                Message(
                    "its last complete year at sea is {year}, too long ago to forecast from",
                    year=last,
                )
            )
        correlations = case.once(
            (self, "correlations", region.complex), lambda: self._correlations(case, region.complex)
        )
        states, working = [], []
        named = {"productivity": walks.productivity, "maturing": walks.maturing}
        for (name, walk), correlation in zip(named.items(), correlations, strict=True):
            own = case.shared(f"neac/{region.region}/{name}")
            common = case.shared(f"neac/{region.complex}/{name}")
            states.append(walk.ahead(self.horizon, own, common, correlation))
            fit = walk.posterior
            sizes = {"step": fit.expected(fit.sigma), "year_effect": fit.expected(fit.tau)}
            working.append({"walk": name, **sizes, "correlation": correlation})
        pfa = self._cohorts(case, last + 1, np.array(states), walks.egg_ceiling)
        caveats = list(walks.caveats)
        if last < case.year - 2:
            note = Message(
                "The forecast rests on fish that were at sea in {year} or earlier.", year=last
            )
            caveats.append(Caveat("stale", note))
        return Projection(pfa, tuple(caveats), working)

    def _cohorts(
        self, case: Case, first: int, states: Array, egg_ceiling: Array | float | None
    ) -> dict[str, Series]:
        """PFA in fish by sea age and year, from ``first`` on.

        ``states`` has the shape (walk, year, draw). Years are taken in turn, since the earlier
        cohorts lay the eggs of the later.
        """
        from scipy.special import expit, log_expit

        known = by_sea_age(case, PFA)
        spawning = None if egg_ceiling is None else _Spawning(case, self.exploitation_years)
        ceiling = np.inf if egg_ceiling is None else egg_ceiling
        pfa: dict[str, Series] = {age: {} for age in SEA_AGES}
        for index, year in enumerate(range(first, first + self.horizon)):
            lagged = spawning.lagged_eggs(year) if spawning else np.ones(1)
            eggs, seen = np.minimum(lagged, ceiling), known[0].get(year)
            if seen and not seen.median:  # A collapse that logs cannot weigh must not be ignored.
                raise CannotEstimate(no_fish([year]))
            if seen and min(seen.values.min(), eggs.min()) > 0:
                expected = states[0, index] + log_expit(states[1, index])
                # A draw with a lower ceiling has more fish per egg. That is no news, so the
                # update is of fish from the usual eggs.
                usual = np.log(np.minimum(lagged.mean(), ceiling))
                states[0] += usual
                states = conditioned(states, expected - np.log(seen.values / eggs))
                states[0] -= usual
            cohort, logit = eggs * np.exp(states[0, index]), states[1, index]
            pfa["1SW"][year] = seen or Draws(cohort * expit(logit))
            pfa["MSW"][year] = Draws(cohort * expit(-logit))
            if spawning:
                spawning.add(year, [pfa[age][year] for age in SEA_AGES])
        return pfa


def summed_forecast(case: Case) -> Forecast:
    """A country's or a complex's forecast: its regions', added draw by draw."""
    regions = each_region(case, Case.forecast)
    parts = list(regions.values())
    if len({part.quantity for part in parts}) > 1:
        raise CannotEstimate(
            Message("some of its regions forecast fish at sea, and others returns")
        )
    caveats = combined_caveats({name: part.caveats for name, part in regions.items()})
    if len(parts) > 1 and not all(_WALKS in part.details for part in parts):
        caveats += (Caveat("overconfident", _APART),)
    return Forecast(
        total([part.abundance for part in parts]),
        tuple(common_years(dict.fromkeys(part.years) for part in parts)),
        quantity=parts[0].quantity,
        outlook=totals([part.outlook for part in parts]),
        caveats=caveats,
    )


class Walks(NamedTuple):
    """A region's fitted random walks of log(PFA per egg) and logit(share maturing).

    ``egg_ceiling`` is the number of eggs at which its rivers are full. It is None for a region with
    no record of spawners, whose productivity is then log(PFA).
    """

    productivity: RandomWalk
    maturing: RandomWalk
    egg_ceiling: Array | float | None
    caveats: tuple[Caveat, ...]


class Projection(NamedTuple):
    """A region's PFA by sea age in the years after the last whole cohort."""

    pfa: dict[str, Series]
    caveats: tuple[Caveat, ...]
    working: list[dict[str, Any]]


class _Spawning:
    """A region's spawners by year: the recorded ones, then those that the forecast implies."""

    def __init__(self, case: Case, recent_years: int) -> None:
        self._case, self._spawners = case, by_sea_age(case, "spawners")
        self._escaping = [
            _escaping(YEARS_TO_RETURN[age], pfa, spawners, recent_years)
            for age, pfa, spawners in zip(
                SEA_AGES, by_sea_age(case, PFA), self._spawners, strict=True
            )
        ]

    def lagged_eggs(self, year: int) -> Array:
        """Draws of the eggs that give the PFA of this year."""
        parents = parent_years(year, smolt_ages(regions_of(self._case)[0]))
        laid = eggs_laid(self._case, self._spawners)
        missing = parents.keys() - laid.keys()
        if missing:
            raise _no_eggs(self._case, missing)
        return weighted_sum((laid[parent], share) for parent, share in parents.items()).values

    def add(self, year: int, cohort: Sequence[Draws]) -> None:
        """Add the spawners from this year's forecast PFA by sea age, where none are on record."""
        for age, fish, past, share in zip(
            SEA_AGES, cohort, self._spawners, self._escaping, strict=True
        ):
            past.setdefault(year + YEARS_TO_RETURN[age], fish * share)


def _escaping(years_to_return: int, pfa: Series, spawners: Series, count: int) -> Array:
    """The share of PFA that lived to spawn, as a mean of the latest years."""
    years = [year for year in pfa if year + years_to_return in spawners][-count:]
    spawned = stacked(spawners, [year + years_to_return for year in years])
    return np.asarray((spawned / stacked(pfa, years).clip(1e-9)).mean(axis=0))


def _no_eggs(case: Case, years: Set[int]) -> CannotEstimate:
    """The outcome for a region whose eggs of these years are unknown, with the cause if known."""
    for age in sea_ages(case):
        for year in sorted(years & age.history().gaps.keys()):
            return CannotEstimate(
                Message(
                    "it has no estimate of the eggs laid in {years:years} ({stock}: {reason})",
                    years=sorted(years),
                    stock=age.stock.label,
                    reason=age.history().gaps[year],
                )
            )
    return CannotEstimate(
        Message("it has no estimate of the eggs laid in {years:years}", years=sorted(years))
    )


def _from_the_other_sea_age(case: Case) -> tuple[Caveat, ...]:
    """The other sea age's warnings. They apply here too, as both ages lay a cohort's eggs."""
    (other,) = (age for age in sea_ages(case) if age.stock != case.stock)
    own = caveats_of(case.history())
    return combined_caveats(
        {other.stock.label: [c for c in caveats_of(other.history()) if c not in own]}
    )
