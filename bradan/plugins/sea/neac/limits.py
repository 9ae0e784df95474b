"""National conservation limits and spawner escapement reserves."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from bradan import Array, CannotEstimate, Case, Caveat, Draws, Limit, LimitMethod, Message, in_force
from bradan.plugins.literature import ICES_2012
from bradan.plugins.sea import RESERVE, combined_caveats, common_years, total
from bradan.plugins.sea.neac.forecast import ProductivityWalk
from bradan.plugins.sea.neac.homewaters import sub_stocks, summed_limit
from bradan.plugins.sea.neac.reconstruction import reconstruction_of
from bradan.plugins.sea.neac.recruitment import cohorts, hockey_stick_of
from bradan.plugins.sea.neac.units import (
    by_sea_age,
    each_region,
    eggs_per_spawner,
    is_total,
    sea_ages,
)

_VAGUE = 2.0
"""A fitted limit gets a warning if its 95% interval reaches this many times the limit."""
_MAY_BE_HIGHER = Message(
    "Its history does not rule out a limit of twice the fitted one, and the risk allows for that."
)


class NationalLimit(LimitMethod):
    """A region's limit is the sum of its rivers' limits, or else is fitted to its own history.

    A fitted limit is the break S*, in eggs, of a hockey stick of pre-fishery abundance (PFA) on
    lagged eggs, turned into fish by the make-up of recent spawners:

        PFA = a min(eggs, S*)        limit(age) = S* spawners(age) / eggs laid

    The reported limit is the least-squares break. The risk uses the posterior of S*. The spawner
    escapement reserve, in fish, is limit x exp(M t), with M per month and t the months to return.
    Countries and complexes are sums of regions (ICES 2012).
    """

    name = "national-limit"
    version = "3"
    citation = ICES_2012

    fitted_limit_error: bool = True
    """Carry the error of a fitted limit into the risk. With `false` it is taken as exact."""
    hockey_stick_years: int = Field(default=10, ge=3)
    """The fewest years of PFA and lagged eggs that a hockey stick may be fitted to."""
    composition_years: int = Field(default=10, ge=1)
    """The number of latest years whose spawners turn eggs into 1SW and MSW fish."""

    def limit(self, case: Case) -> Limit:
        if is_total(case):
            return _sum(each_region(case, Case.limit))
        limit = _supplied(case) or summed_limit(case) or self._from_hockey_stick(case)
        reserve = limit.draws * reconstruction_of(case).raising_from_home(case)
        return replace(limit, references={RESERVE: reserve})

    def _from_hockey_stick(self, case: Case) -> Limit:
        past = cohorts(case)
        too_few = Message(
            "it has no supplied limit, and fitting one takes {fewest} years of abundance and "
            "eggs, where it has {count}",
            fewest=self.hockey_stick_years,
            count=0 if past.eggs is None else len(past.years),
        )
        if past.eggs is None:
            raise CannotEstimate(too_few)
        past.require(self.hockey_stick_years, too_few)
        model = case.configured(ProductivityWalk())
        fit = hockey_stick_of(case, past, past.eggs, model.prior, pool=model.pool_ceilings)
        ages, spawners = sea_ages(case), by_sea_age(case, "spawners")
        recent = common_years(spawners)[-self.composition_years :]
        usual = {
            age.stock: sum(series[year].median for year in recent)
            for age, series in zip(ages, spawners, strict=True)
        }
        laid = sum(usual[age.stock] * eggs_per_spawner(age) for age in ages)
        fish_per_egg = usual[case.stock] / laid
        draws = Draws(fit.egg_ceiling if self.fitted_limit_error else fit.best_break, "eggs")
        low, high = draws.quantiles(0.025, 0.975)
        working = {
            "basis": Message("hockey stick"),
            "eggs": fit.best_break,
            "eggs_low": low,
            "eggs_high": high,
            "slope": fit.slope,
            "years": len(past.years),
        }
        caveats = past.caveats + _at_the_edge(fit.best_break, fit.eggs)
        if round(high / fit.best_break, 6) >= _VAGUE:
            caveats += (Caveat("uncertain", _MAY_BE_HIGHER),)
        return Limit(
            Draws(draws.values * fish_per_egg),
            fit.best_break * fish_per_egg,
            caveats=caveats,
            details={"limit_working": [working]},
        )


def _supplied(case: Case) -> Limit | None:
    """A region's limit from ``neac_limits``: its own row, its rivers' sum, or None."""
    rows = [row for row in case.rows("neac_limits") if row.component == case.stock.component]
    rivers = {row.river for row in rows}
    if not rivers:
        return None
    if None in rivers and len(rivers) > 1:
        raise CannotEstimate(
            Message(
                "the neac_limits table gives limits both for the whole region and for rivers in "
                "it; keep one kind"
            )
        )
    named = {row.river for row in case.rows("neac_limits") if row.river}
    lacking = sorted(named - rivers - sub_stocks(case, named)) if None not in rivers else []
    if lacking:
        raise CannotEstimate(
            Message(
                "the neac_limits table gives {places} a limit only for the other sea age; add "
                "this one, with 0 if no such fish are needed",
                places=lacking,
            )
        )
    rivers -= sub_stocks(case, rivers)
    current = [in_force(row for row in rows if row.river == river)[0] for river in rivers]
    basis = Message.plural(
        "sum of {count} river limit", "sum of {count} river limits", count=len(rivers)
    )
    return Limit(
        Draws.exact(sum(sorted(row.cl for row in current))),
        details={"limit_working": [{"basis": Message("supplied") if None in rivers else basis}]},
    )


def _sum(regions: dict[str, Limit]) -> Limit:
    limits = regions.values()
    lacking = [name for name, limit in regions.items() if RESERVE not in limit.references]
    if lacking:
        raise CannotEstimate(
            Message("its limit method gives no spawner escapement reserve"), origin=lacking[0]
        )
    return Limit(
        total([limit.draws for limit in limits]),
        sum(limit.value for limit in limits),
        references={RESERVE: total([limit.references[RESERVE] for limit in limits])},
        caveats=combined_caveats({name: limit.caveats for name, limit in regions.items()}),
        details={"limit_working": [{"basis": Message("sum of regions")}]},
    )


def _at_the_edge(egg_limit: float, eggs: Array) -> tuple[Caveat, ...]:
    """A warning if the fitted limit is at the fewest or the most eggs on record."""
    if np.isclose(egg_limit, eggs.min()):
        note = Message(
            "The fitted limit is at the fewest eggs on record, so the true one may be lower."
        )
    elif np.isclose(egg_limit, eggs.max()):
        note = Message(
            "The fitted limit is at the most eggs on record, so the true one may be higher."
        )
    else:
        return ()
    return (Caveat("uncertain", note),)
