"""The eggs that a river's salmon lay, and that its run carries (Chaput 2015; White et al. 2016).

    eggs = sum over the classes of spawners x female share x eggs per female

A class is a sea age or a size. Supplied eggs win over these, and only records with no classes
use the river's usual mix.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from bradan import CannotEstimate, Case, Caveat, Draws, History, Limit, Message, Row, Stock
from bradan.plugins.rivers.annual import annual
from bradan.plugins.rivers.catches import supplied_eggs
from bradan.plugins.rivers.classes import SEA_AGES, SIZES, classes_of
from bradan.plugins.rivers.errors import with_error

_FEMALE_SHARES = {"1SW": 0.60, "MSW": 0.85}
"""Ireland's (White et al. 2016), where ``spawner_biology`` gives none."""

_SIZE_NAMES = {"small": Message("small"), "large": Message("large")}
_MIX_YEARS = 5
_SPREAD_YEARS = 10


class Eggs(NamedTuple):
    """Some eggs, with the warnings on what had to be assumed."""

    draws: Draws
    caveats: tuple[Caveat, ...] = ()


class Mix(NamedTuple):
    """The eggs that the coming run is expected to carry for each fish of either sex.

    Attributes:
        years: The years whose runs give the figure. With none, it is the river's usual one.
        spread: The standard deviation of its log from one year to the next.
        by_class: The eggs for each fish of a class, where they are known.
    """

    eggs_per_fish: float
    caveats: tuple[Caveat, ...] = ()
    years: tuple[int, ...] = ()
    spread: float = 0.0
    by_class: Mapping[str, float] = {}

    def conversion(self, eggs: float) -> Caveat:
        """The sentences that say how a limit of so many eggs became fish."""
        each = Message(
            "The limit of {limit:,.0f} eggs is turned into fish at {each:,.0f} eggs a spawner.",
            limit=eggs,
            each=self.eggs_per_fish,
        )
        if not self.years:
            return Caveat("converted", each)
        own = Message(
            "That is the mix of its own run in {years:years}, and any surplus is of fish in that "
            "mix.",
            years=self.years,
        )
        worth = [
            Message(
                "Each {component} salmon that is taken counts as {fish:.2f} of those fish.",
                component=_SIZE_NAMES.get(name) or Message.unit(name),
                fish=its_eggs / self.eggs_per_fish,
            )
            for name, its_eggs in self.by_class.items()
        ]
        return Caveat("converted", Message.sentences([each, own, *worth]))

    def applied_to(self, limit: Limit, case: Case) -> Limit:
        """A limit in fish of this mix, with its eggs, its warnings and its scatter next season."""
        eggs, season = limit.value * self.eggs_per_fish, None
        if self.spread:
            season = limit.draws * np.exp(case.stream.normal(0, self.spread).values)
        caveats = (*limit.caveats, self.conversion(eggs), *self.caveats)
        return replace(limit, eggs=eggs, season=season, caveats=caveats)


def eggs_laid(case: Case) -> dict[int, Eggs]:
    """The eggs that a stock laid, in each year for which they are supplied or can be worked out."""
    history = case.history()
    laid = {
        year: Eggs(draws)
        for year, draws in history.series.get("eggs", {}).items()
        if isinstance(draws, Draws)
    }
    if history.assumed is not None or not _has_biology(case):
        return laid
    parts = [eggs_laid(part) for part in _parts(case)]
    for year in history.years.keys() - laid.keys():
        if (spawners := history.years[year].spawners) is None or spawners.unit != "fish":
            continue
        if parts and all(year in part for part in parts):
            draws = Draws(sum(part[year].draws.values for part in parts), "eggs")
            laid[year] = Eggs(draws, tuple(each for part in parts for each in part[year].caveats))
        elif each := _usual(case, year):
            laid[year] = Eggs(_times(spawners, each.draws), each.caveats)
    return dict(sorted(laid.items()))


def egg_series(case: Case) -> dict[str, dict[int, Draws | float]]:
    """For a rule's decision: each year's eggs and, with a limit in eggs, their share of it."""
    if not (laid := eggs_laid(case)):
        return {}
    series: dict[str, dict[int, Draws | float]] = {"eggs": {y: e.draws for y, e in laid.items()}}
    try:
        needed = case.limit().eggs
    except CannotEstimate:
        return series
    if needed:
        series["attainment"] = {year: each.draws.median / needed for year, each in laid.items()}
        series["limit_eggs"] = dict.fromkeys(laid, needed)
    return series


def expected_mix(case: Case) -> Mix | None:
    """The run's own recent mix, or else the river's usual one, or else that of its older runs."""
    if mix := own_mix(case):
        return mix
    if usual := _usual(case, case.year):
        return Mix(usual.draws.median, usual.caveats)
    return own_mix(case, however_old=True)


def own_mix(
    case: Case, otherwise: Mapping[str, float] | None = None, *, however_old: bool = False
) -> Mix | None:
    """All the eggs over all the fish that returned, in the stock's latest five years on record.

    Years with no classes and no supplied eggs are passed over. ``otherwise`` has the eggs per fish
    of classes that the tables lack. The whole river's history is not read, since a small river's
    needs its limit.
    """
    parts = _parts(case)
    recorded = {year for part in parts for year in (*part.history().years, *part.history().gaps)}
    recorded.update(annual(case, "spawners", "spawners").observed)
    supplied = supplied_eggs(case)
    runs = {
        year: run
        for year in sorted(recorded)
        if (run := _run(parts, year, supplied.get(year, []), otherwise or {})) and run.fish
    }
    years = [
        year for year in sorted(runs if however_old else recorded)[-_MIX_YEARS:] if year in runs
    ]
    if not years:
        return None
    each = sum(runs[year].eggs for year in years) / sum(runs[year].fish for year in years)
    if not each:
        raise CannotEstimate(Message("its run carried no eggs in {years:years}", years=years))
    ratios = [run.eggs / run.fish / each for run in runs.values() if run.eggs][-_SPREAD_YEARS:]
    # The error of a new year about a mean of n others exceeds their own by (n + 1) / (n - 1).
    widening = (len(ratios) + 1) / max(len(ratios) - 1, 1)
    spread = math.sqrt(widening * fmean(math.log(ratio) ** 2 for ratio in ratios))
    caveats = dict.fromkeys(caveat for year in years for caveat in runs[year].caveats)
    by_class = {
        part.stock.component: found.draws.median
        for part in parts
        if (found := _of_class(part, part.stock.component, years[-1]))
    }
    return Mix(each, tuple(caveats), tuple(years), round(spread, 9), by_class)


class _Run(NamedTuple):
    """The fish that returned in a year, and the eggs that they carried."""

    fish: float
    eggs: float
    caveats: tuple[Caveat, ...] = ()


def _run(
    parts: list[Case], year: int, supplied: list[Row], otherwise: Mapping[str, float]
) -> _Run | None:
    """Supplied eggs are the spawners', and the run also carried those of the fish killed.

    So they are raised by returns / spawners. Where they are not given by class, that of the class
    that lost fewest is used, which is the least that the run can have carried.
    """
    estimates = [part.history().years.get(year) for part in parts]
    returns = [each.returns.median for each in estimates if each and each.returns]
    if not parts or len(returns) < len(parts):
        if supplied and all(row.spawners for row in supplied):
            return _Run(sum(row.spawners for row in supplied), sum(row.eggs for row in supplied))
        return None
    spawners = [each.spawners.median for each in estimates if each and each.spawners]
    if supplied and len(spawners) == len(parts) and any(spawners):
        raising = {
            part.stock.component: run / left
            for part, run, left in zip(parts, returns, spawners, strict=True)
            if left
        }
        least = min(raising.values())
        return _Run(sum(returns), sum(r.eggs * raising.get(r.component, least) for r in supplied))
    eggs = 0.0
    caveats: list[Caveat] = []
    for part, fish in zip(parts, returns, strict=True):
        if each := _of_class(part, part.stock.component, year):
            eggs += fish * each.draws.median
            caveats += each.caveats
        elif part.stock.component in otherwise:
            eggs += fish * otherwise[part.stock.component]
        elif fish:
            return None
    return _Run(sum(returns), eggs, tuple(caveats))


def _parts(case: Case) -> list[Case]:
    """The classes of a whole river's run, without one that no record ever has or includes."""

    def is_absent(history: History) -> bool:
        return not (history.years or history.gaps or history.left_out or history.failure)

    names = classes_of(case) if case.stock.component == "all" else ()
    parts = [case.of(Stock(case.stock.place, name)) for name in names]
    if any(part.history().assumed is not None for part in parts):
        return []
    return [part for part in parts if not is_absent(part.history())]


def _has_biology(case: Case) -> bool:
    return bool(
        case.rows("fecundities")
        or case.rows("spawner_biology")
        or any(row.eggs_per_fish for row in case.rows("conservation_limits"))
    )


def _usual(case: Case, year: int) -> Eggs | None:
    """The eggs for each spawner of a class or, at its usual mix, of a whole river."""
    component = case.stock.component
    limits = [
        row
        for row in case.rows("conservation_limits")
        if row.component == component and row.eggs_per_fish
    ]
    limit = held_in(year, limits)
    given = limit and Eggs(Draws.exact(limit.eggs_per_fish, "eggs"))
    if component != "all":
        return given or _of_class(case, component, year)
    if not (found := given or _of_class(case, "all", year) or _at_usual_shares(case, year)):
        return None
    text = Message(
        "Eggs are worked out at the river's usual mix of fish, for want of records and fecundities "
        "by sea age or size. A run with more small fish than usual lays fewer."
    )
    return Eggs(found.draws, (Caveat("assumed", text), *found.caveats))


def _at_usual_shares(case: Case, year: int) -> Eggs | None:
    biology = held_in(year, list(case.rows("spawner_biology")))
    if biology is None or biology.share_msw is None:
        return None
    shares = {"1SW": 1 - biology.share_msw, "MSW": biology.share_msw}
    eggs = np.zeros(1)
    caveats: list[Caveat] = []
    for age in filter(shares.get, SEA_AGES):
        if not (each := _of_class(case, age, year)):
            return None
        eggs = eggs + shares[age] * each.draws.values
        caveats += each.caveats
    return Eggs(Draws(eggs, "eggs"), tuple(caveats))


def _of_class(case: Case, name: str, year: int) -> Eggs | None:
    """Female share x fecundity. An error in fecundity is the same in every year."""
    stream = case.shared(f"fecundity/{case.stock.place}/{name}")
    rows = {row.year: row for row in case.rows("fecundities") if row.component == name}
    if row := rows.get(year) or rows.get(None):
        return Eggs(with_error(row.fecundity, row, stream, "eggs") * row.female_share)
    age = dict(zip(SIZES, SEA_AGES, strict=True)).get(name, name)
    biology = held_in(year, list(case.rows("spawner_biology")))
    column = f"fecundity_{age.lower()}"
    if age not in SEA_AGES or biology is None or not (fecundity := getattr(biology, column)):
        return None
    low, high = (getattr(biology, f"{column}_{end}") or fecundity for end in ("low", "high"))
    assumptions = []
    if (share := getattr(biology, f"female_{age.lower()}")) is None:
        share = _FEMALE_SHARES[age]
        assumptions.append(Message("The share of females is not given, so Ireland's is used."))
    if age != name:
        assumptions.append(Message("Small salmon are taken to lay as 1SW do, and large as MSW."))
    caveats = tuple(Caveat("assumed", text) for text in assumptions)
    return Eggs(stream.triangular(low, fecundity, high, "eggs") * share, caveats)


def held_in(year: int, rows: list[Row]) -> Row:
    """Of rows with a ``from_year``, that of a year, or None. The first also serves before it."""
    rows = sorted(rows, key=lambda row: row.from_year or 0)
    held = [row for row in rows if (row.from_year or 0) <= year] or rows[:1]
    return held[-1] if held else None


def _times(spawners: Draws, each: Draws) -> Draws:
    if each.is_exact:
        eggs = each.median
        return spawners.monotone(lambda fish: fish * eggs, unit="eggs")
    return Draws(spawners.values * each.values, "eggs")
