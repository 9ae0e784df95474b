"""North America's regions, with their reconstructed non-maturing PFA and lagged spawners."""

from __future__ import annotations

from dataclasses import replace

from bradan import (
    Array,
    CannotEstimate,
    Case,
    Caveat,
    DataSource,
    Draws,
    Estimate,
    History,
    Limit,
    LimitMethod,
    Message,
    Row,
    Stock,
    Study,
)
from bradan.plugins.literature import CHAPUT_2005
from bradan.plugins.sea import (
    PFA,
    RESERVE,
    Mortality,
    Series,
    attributed_to,
    catches_left_out,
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

LAGGED_SPAWNERS = "lagged_spawners"

_MONTHS_TO_COAST = 10
"""From Greenland on 1 August to the Newfoundland and Labrador fisheries on 1 June."""
_MONTHS_TO_RIVERS = 11
_CATCH_NAMES = {
    "greenland": Message("West Greenland"),
    "home_1sw": Message("1SW fish off Newfoundland and Labrador"),
    "home_2sw": Message("2SW fish off Newfoundland and Labrador"),
}


class AmericanReconstruction(DataSource):
    """Works back from North America's returns to how many fish were at sea before any fishing.

    This is non-maturing pre-fishery abundance (PFA), in fish on 1 August. By equation 1 of Chaput
    et al. (2005), with M per month and every input uniform on its range,

        PFA(y) = (NR2(y + 1) exp(M) + NC2(y + 1)) exp(10 M) + NC1(y) + NG1(y)

    NR2 is the regions' 2SW returns, NC2 and NC1 the Newfoundland and Labrador catches of 2SW and
    non-maturing 1SW fish, and NG1 the West Greenland catch. Spawners are lagged by smolt age + 2.
    """

    name = "nac-reconstruction"
    citation = CHAPUT_2005

    mortality: Mortality = (0.03, 0.03)
    """Natural mortality M, per month: a range or one number."""

    def history(self, case: Case) -> History:
        return self._continent(case) if is_continent(case) else _region(case)

    def raising_from_home(self, case: Case) -> Array:
        """exp(11 M): the fish at Greenland for each one that reaches its river."""
        return raising_factor(natural_mortality(case, self.mortality), _MONTHS_TO_RIVERS)

    def _continent(self, case: Case) -> History:
        pasts = {region.stock.place: history_with_notes(region) for region in regions(case)}
        for past in pasts.values():
            if past.failure:
                raise past.failure
        whole, supplied = total_history(pasts), _ranges(case, "nac_pfa", "pfa")
        rebuilt = {
            year - 1: self._pfa(case, year - 1, estimate.returns)
            for year, estimate in whole.years.items()
            if estimate.returns and year - 1 not in supplied
        }
        indexed = [region for region in regions(case) if region_row(region).in_index]
        caveats = whole.caveats
        if supplied.pop(case.year - 1, None):  # A revised series has it, and would leak the future.
            note = Message(
                "The abundance supplied for {year} is not used, as it rests on the returns of the "
                "year after.",
                year=case.year - 1,
            )
            caveats += (Caveat("unused", note),)
        if rebuilt:
            caveats += catches_left_out(case, "nac_catches", _CATCH_NAMES)
        try:
            index = totals([lagged_spawners(region) for region in indexed]) if indexed else {}
        except CannotEstimate as outcome:
            index, why = {}, outcome.seen_from(str(case.stock))
            caveats += (
                Caveat(
                    "incomplete", Message("The forecast cannot use spawners: {reason}.", reason=why)
                ),
            )
        series = {PFA: rebuilt | supplied, LAGGED_SPAWNERS: index}
        return replace(whole, series=series, caveats=caveats)

    def _pfa(self, case: Case, year: int, returns_next_year: Draws) -> Draws:
        to_coast = raising_factor(natural_mortality(case, self.mortality), _MONTHS_TO_COAST)
        terms: list[tuple[Draws | None, float | Array]] = [
            (returns_next_year, self.raising_from_home(case)),
            (recorded_catch(case, "nac_catches", "home_2sw", year + 1), to_coast),
            (recorded_catch(case, "nac_catches", "home_1sw", year), 1.0),
            (recorded_catch(case, "nac_catches", "greenland", year), 1.0),
        ]
        return weighted_sum((fish, factor) for fish, factor in terms if fish)


class SpawnerRequirement(LimitMethod):
    """The two-sea-winter spawners that a North American region needs, or the sum for them all.

    Its reserve is the fish needed at Greenland to meet it, with M per month (Chaput et al. 2005):

        reserve = requirement x exp(11 M)
    """

    name = "spawner-requirement"
    citation = CHAPUT_2005

    def limit(self, case: Case) -> Limit:
        members = regions(case) if is_continent(case) else [case]
        limit = Draws.exact(sum(region_row(region).cl for region in members))
        basis = {"basis": Message("sum of regions") if is_continent(case) else Message("supplied")}
        reserve = limit * raising_from_home(case)
        return Limit(limit, references={RESERVE: reserve}, details={"limit_working": [basis]})


def continent(study: Study) -> Case:
    """The case of the whole North American complex."""
    for row in study.table("nac_regions"):
        return study.of(Stock(row.complex, "MSW", kind="complex"))
    raise CannotEstimate(Message("the nac_regions table is empty"))


def regions(study: Study) -> list[Case]:
    """The case of each North American region."""
    rows = study.table("nac_regions")
    return [study.of(Stock(row.region, "MSW", kind="region", group=row.complex)) for row in rows]


def is_continent(case: Case) -> bool:
    """Whether the stock is the whole complex."""
    return case.stock == continent(case).stock


def region_row(region: Case) -> Row:
    """A region's row of the ``nac_regions`` table."""
    for row in region.rows("nac_regions"):
        return row
    raise CannotEstimate(Message("it is not in the {table} table", table="nac_regions"))


def raising_from_home(case: Case) -> Array:
    """exp(11 M) for any region, with the complex's setting for the monthly mortality M."""
    return continent(case).configured(AmericanReconstruction()).raising_from_home(case)


def lagged_spawners(region: Case) -> Series:
    """A region's lagged spawners, by the year that their offspring are at Greenland."""
    with attributed_to(region.stock):
        return region.history().get(LAGGED_SPAWNERS)


def _region(case: Case) -> History:
    ages = smolt_ages(region_row(case))
    returns, spawners = (_ranges(case, "nac_returns", name) for name in ("returns", "spawners"))
    supplied = _ranges(case, "nac_lagged_spawners", "spawners")
    return History(
        {year: Estimate(fish, spawners.get(year)) for year, fish in returns.items()},
        series={LAGGED_SPAWNERS: lagged(spawners, ages) | supplied},
    )


def _ranges(case: Case, table: str, name: str) -> Series:
    """A place's yearly ranges as draws. Each has its own stream, so no other row can move it."""
    rows = case.table(table) if is_continent(case) else case.rows(table)
    return {
        row.year: Draws(
            draw_range(case.shared(f"{table}/{case.stock}/{name}/{row.year}"), row, name)
        )
        for row in rows
        if getattr(row, f"{name}_min") is not None
    }
