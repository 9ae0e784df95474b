"""From logbooks, a row for each fish or catch, to annual catches and the make-up of the run."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from types import SimpleNamespace
from typing import Any, Literal, NamedTuple

from pydantic import Field

from bradan import CannotEstimate, Case, Caveat, DataSource, History, Message, Row
from bradan.plugins.field_records.ages import (
    SeaAges,
    age_classes,
    fecundity,
    msw_shares,
    share,
    whole_fish,
)
from bradan.plugins.field_records.daily import RowsOf, refuse_row_numbers
from bradan.plugins.literature import SSCS_2012, WHITE_2016
from bradan.plugins.other_counts import estuary_catch_so_far
from bradan.plugins.rivers.annual import by_year, known_parts
from bradan.plugins.rivers.catches import CatchRecords

_FACTOR_YEARS = 10
_LOGBOOKS = {"rod": "rod_logbooks", "net": "net_logbooks"}
_BASES = {"weights": Message("weights"), "dates": Message("dates"), "national": Message("national")}


class Season(NamedTuple):
    """The salmon that one fishery reported on a river in a year, and the factor to raise them."""

    fishery: str
    year: int
    rows: list[Row]
    factor: float | None

    def raised(self, fish: float) -> float:
        """Reported fish x the factor for unreturned logbooks."""
        return fish * (self.factor or 1)


class Logbooks(DataSource):
    """Turns angler and net logbooks into annual catches, raised for logbooks not returned.

    In fish, for each river, year and fishery (SSCS 2012, "Information and data"):

        catch = salmon reported x raising factor

    The factor is an input. The weights give the sea ages and fecundities of White et al. (2016).
    """

    name = "logbooks"
    version = "2"
    citation = f"{SSCS_2012}; {WHITE_2016}"
    derives = ("rod_catch", "net_catch")
    derives_from = tuple(_LOGBOOKS.values())

    age_catch_by: Literal["date", "weight"] = "date"
    """How to age a rod-caught fish whose sea age is not recorded. One without a weight goes by
    its date in any case."""
    last_spring_month: int = Field(default=5, ge=0, le=12)
    """Fish up to the end of this month are MSW, unless `monthly_sea_ages` says otherwise."""
    msw_from_kg: float = Field(default=4, gt=0)
    """Fish of this weight or more are MSW."""
    spring_river_share: float = Field(default=0.2, ge=0, le=1)
    """Where more than this share of the catch is taken in spring, that is the MSW share."""
    fewest_weights: int = Field(default=50, ge=2)
    """With fewer weights than this in either class, a river takes the national values."""
    weight_years: int | None = Field(default=None, ge=1)
    """Use the weights of only this many years before the advice year. By default, all."""
    eggs_intercept: float = 505.56
    """Eggs per female are this plus `eggs_per_kg` times her weight."""
    eggs_per_kg: float = Field(default=1250.83, gt=0)
    """The eggs that each kilogram adds."""

    def derive(self, case: Case, table: str) -> Iterator[Mapping[str, Any]]:
        seasons = _seasons(case, table.removesuffix("_catch"))
        unraised = _unraised(table, [season.year for season in seasons if not season.factor])
        for season in seasons:
            rows = self.rod_rows(case, season) if table == "rod_catch" else _net_rows(season)
            for row in rows:
                yield {"year": season.year, "caveats": () if season.factor else unraised, **row}

    def history(self, case: Case) -> History:
        if case.stock.component == "MSW" or not any(map(case.rows, _LOGBOOKS.values())):
            return History()  # the working of a split river is given once, with its 1SW stock
        seasons = [season for fishery in _LOGBOOKS for season in _seasons(case, fishery)]
        details = {"logbook_years": [self._working(case, season) for season in seasons]}
        with suppress(CannotEstimate):
            details["sea_ages"] = list(_age_rows(self.sea_ages(case)))
        return History(details=details)

    def sea_ages(self, case: Case) -> SeaAges:
        """See the function `sea_ages`."""
        fish = self._sample(case, case.rows("rod_logbooks"))
        if not (own := self._by_weight(fish)):
            return case.once((self, "national"), lambda: self._national(case))
        spring = _number(row for row in fish if row.date.month <= self.last_spring_month)
        if spring > self.spring_river_share * (caught := _number(fish)):
            return replace(own, share_msw=share(spring, caught), basis="dates")
        return own

    def _national(self, case: Case) -> SeaAges:
        if pooled := self._by_weight(self._sample(case, case.table("rod_logbooks"))):
            return replace(pooled, basis="national")
        reason = Message(
            "the logbooks of all rivers together have fewer than {fewest} weights in a sea-age "
            "class",
            fewest=self.fewest_weights,
        )
        raise CannotEstimate(reason, origin=Message("the national sample"))

    def _sample(self, case: Case, rows: Iterable[Row]) -> list[Row]:
        first = case.year - self.weight_years if self.weight_years else 0
        return [row for row in rows if row.species == "salmon" and row.date.year >= first]

    def _by_weight(self, fish: Sequence[Row]) -> SeaAges | None:
        if not (classes := age_classes(fish, self.msw_from_kg, self.fewest_weights)):
            return None
        light, heavy = classes
        return SeaAges(
            share(heavy.weighed, light.weighed + heavy.weighed),
            fecundity(light.weight_kg, self.eggs_intercept, self.eggs_per_kg),
            fecundity(heavy.weight_kg, self.eggs_intercept, self.eggs_per_kg),
            light,
            heavy,
            "weights",
        )

    def rod_rows(self, case: Case, season: Season) -> Iterator[dict[str, Any]]:
        """A season's rod catch, killed and released, for each sea age."""
        by_month = msw_shares(case, self.last_spring_month)

        def msw(row: Row) -> float:
            if row.component != "all":
                return float(row.component == "MSW")
            if self.age_catch_by == "weight" and row.weight_kg is not None and row.fish == 1:
                return float(row.weight_kg >= self.msw_from_kg)
            return by_month[int(row.date.month) - 1]

        def by_age(released: bool) -> dict[str, int]:
            rows = [row for row in season.rows if row.released == released]
            older = sum([row.fish * msw(row) for row in rows])
            return whole_fish(season.raised(_number(rows)), season.raised(older))

        killed, released = by_age(False), by_age(True)
        for age in killed:
            yield {"component": age, "killed": killed[age], "released": released[age]}

    def _working(self, case: Case, season: Season) -> dict[str, Any]:
        table = f"{season.fishery}_catch"
        sources = {row.source_file for row in case.rows(table) if row.year == season.year}
        superseded = Message("the {table} table has this year", table=table)
        return {
            "year": season.year,
            "fishery": Message("rod") if season.fishery == "rod" else Message("net"),
            "reported": (reported := _number(season.rows)),
            "factor": season.factor,
            "raised": round(season.raised(reported)),
            "note": superseded if sources - {self.name} else None,
        }


def sea_ages(case: Case) -> SeaAges:
    """A river's MSW share, weights and fecundities from its rod logbooks (White et al. 2016).

    Weights are split at 4 kg. Where over 20% of the catch is taken by 31 May, that share is the
    MSW share. With under 50 weights in either class, the values are those of all the project's
    rivers together. Each figure is a setting of the source ``logbooks``.

    Raises:
        CannotEstimate: Even all the rivers together have too few weights.
    """
    return case.configured(Logbooks.model_construct()).sea_ages(case)


def catch_so_far(case: Case, rows: RowsOf) -> tuple[float, float] | None:
    """The stock's fish killed by rods and by nets in the advice year, or None with no record.

    ``rows`` gives the river's rows of a table for that season. See `kill_on_record`.
    """
    kill = kill_on_record(case, rows)
    return (kill.get("killed", 0), kill.get("nets", 0)) if kill else None


def kill_on_record(case: Case, rows: RowsOf) -> dict[str, float]:
    """The advice year's kill by rods (``killed``) and by ``nets``, for each that has a record.

    Logbooks are aged as any others, and raised by the latest earlier year's factor. They and the
    annual table hold the same fish, so the greater of the two counts. A rod kill that is not split
    counts in full against each sea age.
    """
    source, component = case.configured(Logbooks.model_construct()), case.stock.component

    def season(fishery: str) -> Season:
        salmon = [row for row in rows(_LOGBOOKS[fishery]) if row.species == "salmon"]
        factors = (_factor(case, fishery, case.year - back) for back in range(1, _FACTOR_YEARS + 1))
        return Season(fishery, case.year, salmon, next(filter(None, factors), None))

    def as_rows(derived: Iterable[dict[str, Any]]) -> list[Row]:
        return [SimpleNamespace(year=case.year, **row) for row in derived]

    def annual(table: str) -> list[Row]:
        found = [*rows(table), *known_parts(rows("reading_notes"), table)]
        return [row for row in found if row.year == case.year]

    def by_rods(catch: list[Row]) -> float:
        own, unsplit = by_year(catch, component)
        return float(sum(row.killed for row in own.get(case.year) or unsplit.values()))

    def by_nets(catch: list[Row]) -> float:
        return case.configured(CatchRecords()).netted(catch, component).get(case.year, 0)

    rods, nets, kill = season("rod"), season("net"), {}
    if (totals := annual("rod_catch")) or rods.rows:
        kill["killed"] = max(by_rods(totals), by_rods(as_rows(source.rod_rows(case, rods))))
    if (totals := annual("net_catch")) or nets.rows:
        kill["nets"] = max(by_nets(totals), by_nets(as_rows(_net_rows(nets))))
    if shared := estuary_catch_so_far(case):
        kill["nets"] = kill.get("nets", 0) + by_nets(shared)
    return kill


def _seasons(case: Case, fishery: str) -> list[Season]:
    if not (rows := case.rows(_LOGBOOKS[fishery])):
        return []
    refuse_row_numbers(rows)
    years = defaultdict(list)
    for row in rows:
        if row.species == "salmon":
            years[row.date.year].append(row)
    return [Season(fishery, y, years[y], _factor(case, fishery, y)) for y in sorted(years)]


def _unraised(table: str, years: list[int]) -> tuple[Caveat, ...]:
    """One warning for all the years that have no factor."""
    if not years:
        return ()
    if table == "rod_catch":
        text = Message(
            "The rod catch for {years:years} is not raised for unreturned logbooks.", years=years
        )
    else:
        text = Message(
            "The net catch for {years:years} is not raised for unreturned logbooks.", years=years
        )
    return (Caveat("unraised", text),)


def _number(rows: Iterable[Row]) -> int:
    return sum([row.fish for row in rows])


def _factor(case: Case, fishery: str, year: int) -> float | None:
    """The river's factor, or else its district's, or else the national one."""

    def index() -> dict[tuple[Any, ...], float]:
        rows = case.table("logbook_raising")
        return {(r.fishery, r.year, r.river, _district(r)): r.factor for r in rows}

    factors = case.once("logbook_raising", index)
    areas = [(case.stock.place, ""), (None, _district(case.river)), (None, "")]
    return next(filter(None, (factors.get((fishery, year, *area)) for area in areas)), None)


def _district(row: Row) -> str:
    return "".join((row.district or "").casefold().split())


def _net_rows(season: Season) -> Iterator[dict[str, Any]]:
    """A gear's catch is split only if every fish is aged. Otherwise the procedure shares it."""
    gears: dict[str, Counter[str]] = defaultdict(Counter)
    for row in season.rows:
        if row.fish and not row.released:
            gears[row.gear][row.component] += row.fish
    for gear, ages in sorted(gears.items()):
        total, msw = season.raised(ages.total()), season.raised(ages["MSW"])
        parts = {"all": round(total)} if "all" in ages else whole_fish(total, msw)
        for component, fish in parts.items():
            yield {"gear": gear, "component": component, "fish": fish}


def _age_rows(ages: SeaAges) -> Iterator[dict[str, Any]]:
    for name, weights, part, eggs in (
        ("1SW", ages.one_sw, 1 - ages.share_msw.p50, ages.fecundity_1sw),
        ("MSW", ages.msw, ages.share_msw.p50, ages.fecundity_msw),
    ):
        percentiles = {f"eggs_{key}": value for key, value in eggs._asdict().items()}
        yield {
            "sea_age": name,
            "share": part,
            **weights._asdict(),
            **percentiles,
            "basis": _BASES[ages.basis],
        }
