"""Run reconstruction: from catches back to abundance on 1 January of the first sea winter."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from pydantic import Field

from bradan import Array, CannotEstimate, Case, DataSource, Draws, History, Message
from bradan.plugins.literature import ICES_2012
from bradan.plugins.sea import (
    PFA,
    Mortality,
    Series,
    catches_left_out,
    common_years,
    draw_range,
    history_with_notes,
    lagged,
    natural_mortality,
    raising_factor,
    recorded_catch,
    smolt_ages,
    total_history,
    totals,
    weighted_sum,
)
from bradan.plugins.sea.neac.homewaters import at_home
from bradan.plugins.sea.neac.tables import RETURN_MONTHS
from bradan.plugins.sea.neac.units import (
    each_region,
    eggs_per_spawner,
    is_total,
    origin_share,
    regions_of,
    sea_ages,
)

LAGGED_EGGS = "lagged_eggs"
YEARS_TO_RETURN = {"1SW": 0, "MSW": 1}
"""From the year of pre-fishery abundance to the year that the fish come home."""

DISTANT = {
    "1SW": [("faroes_maturing", "faroes_1sw_share", 0)],
    "MSW": [
        ("faroes_non_maturing", "faroes_1sw_share", 0),
        ("greenland", "greenland_share", 0),
        ("faroes_msw", "faroes_msw_share", 1),
    ],
}
"""The distant catches of each sea age. Each has its column in ``neac_distant_catches``, the column
of ``neac_regions`` that shares it out, and its years after the year of PFA."""

_CATCH_NAMES = {
    "faroes_maturing": Message("maturing 1SW fish at the Faroes"),
    "faroes_non_maturing": Message("non-maturing 1SW fish at the Faroes"),
    "faroes_msw": Message("MSW fish at the Faroes"),
    "greenland": Message("West Greenland"),
}


class RunReconstruction(DataSource):
    """Works back from the fish that came home to how many were at sea before any fishing.

    This is pre-fishery abundance (PFA), in fish on 1 January of the first sea winter. Every fish
    is raised by exp(M t), with M per month and t in months since that day:

        maturing PFA(y)     = R1(y) exp(M t1) + F1m(y) exp(M tF)
        non-maturing PFA(y) = R2(y + 1) exp(M t2) + F1n(y) exp(M tF) + G(y) exp(M tG)
                              + F2(y + 1) exp(M (12 + tF))

    R1 and R2 are a region's 1SW and MSW returns. F1m, F1n and F2 are its shares of the maturing
    1SW, non-maturing 1SW and MSW fish caught at the Faroes, and G its share at West Greenland.
    Regions sum to countries and complexes, draw by draw. ICES (2012) describes these steps
    without equations.
    """

    name = "neac-reconstruction"
    version = "2"
    citation = ICES_2012

    mortality: Mortality = (0.02, 0.04)
    """Natural mortality M, per month: a range or one number."""
    faroes_months: float = Field(default=1, ge=0, le=12)
    """Months from 1 January to the middle of the Faroes season."""
    greenland_months: float = Field(default=7, ge=0, le=12)
    """Months from 1 January to the West Greenland fishery."""

    def history(self, case: Case) -> History:
        if is_total(case):
            return _sum(each_region(case, _known_history))
        home = at_home(case)
        later = YEARS_TO_RETURN[case.stock.component]
        raising_from_home = self.raising_from_home(case)
        pfa = {
            year - later: weighted_sum(
                [(fish, raising_from_home), *self._distant(case, year - later)]
            )
            for year, fish in home.get("returns").items()
        }
        names = {catch: _CATCH_NAMES[catch] for catch, *_ in DISTANT[case.stock.component]}
        caveats = home.caveats + catches_left_out(case, "neac_distant_catches", names)
        eggs = case.once(("neac lagged eggs", case.stock.place), lambda: _lagged_eggs(case))
        return replace(home, series={PFA: pfa, LAGGED_EGGS: eggs}, caveats=caveats)

    def raising_from_home(self, case: Case) -> Array:
        """exp(M t): the PFA for each fish of a region's stock that comes home."""
        stream = case.shared(f"neac/{case.stock}/return time")
        age = case.stock.component
        months = draw_range(
            stream, regions_of(case)[0], f"months_{age.lower()}", RETURN_MONTHS[age]
        )
        return raising_factor(natural_mortality(case, self.mortality), months)

    def cost(self, case: Case, catch: str) -> Array:
        """The PFA that a region's stock loses for each European fish in a distant catch."""
        ((origin, later),) = [row[1:] for row in DISTANT[case.stock.component] if row[0] == catch]
        months = 12 * later + (
            self.greenland_months if catch == "greenland" else self.faroes_months
        )
        return case.once(
            (self, case.stock, catch),
            lambda: (
                origin_share(case, origin)
                * raising_factor(natural_mortality(case, self.mortality), months)
            ),
        )

    def _distant(self, case: Case, year: int) -> Iterator[tuple[Draws, Array]]:
        for catch, _, later in DISTANT[case.stock.component]:
            fish = recorded_catch(case, "neac_distant_catches", catch, year + later)
            if fish:
                yield fish, self.cost(case, catch)


def reconstruction_of(case: Case) -> RunReconstruction:
    """The reconstruction with this stock's settings, which limits and catch options must share."""
    return case.configured(RunReconstruction())


def eggs_laid(case: Case, spawners: tuple[Mapping[int, Draws], Mapping[int, Draws]]) -> Series:
    """The eggs of a region's 1SW and MSW spawners together."""
    fecundities = [eggs_per_spawner(age) for age in sea_ages(case)]
    return {
        year: weighted_sum(zip((fish[year] for fish in spawners), fecundities, strict=True), "eggs")
        for year in common_years(spawners)
    }


def _lagged_eggs(case: Case) -> Series:
    try:
        grilse, salmon = (at_home(age).get("spawners") for age in sea_ages(case))
    except CannotEstimate:
        return {}  # The other sea age reports its own fault, and this one keeps its history.
    eggs = lagged(eggs_laid(case, (grilse, salmon)), smolt_ages(regions_of(case)[0]))
    # Held in memory, since both sea ages and every total read them.
    return {year: Draws(each.values, each.unit) for year, each in eggs.items()}


def _known_history(region: Case) -> History:
    """A region's history, or `CannotEstimate` if it has no returns."""
    history = history_with_notes(region)
    history.get("returns")
    return history


def _sum(regions: Mapping[str, History]) -> History:
    series = {
        name: totals([past.get(name) for past in regions.values()])
        for name in (PFA, LAGGED_EGGS)
        if all(past.series.get(name) for past in regions.values())
    }
    return replace(total_history(regions), series=series)
