"""Spawning females against the spawning target: by year, over four years, and by region."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from bradan import (
    Array,
    CannotEstimate,
    Case,
    Caveat,
    Decision,
    Draws,
    Figure,
    Gives,
    Limit,
    LimitMethod,
    Message,
    Status,
    StatusRule,
    Study,
    places_above,
    round_down,
)
from bradan.plugins.literature import FORSETH_2013
from bradan.plugins.norway.biomass import UNIT
from bradan.plugins.norway.series import MEAN_YEARS, years_to
from bradan.plugins.norway.tables import TARGETS


class SpawningTarget(LimitMethod):
    """The river's spawning target, as the weight of females that is needed to fill it with young.

    G ~ T(minimum, most likely, maximum), in kg, is one sample for all of a river's years.
    """

    name = "vrl-target"
    citation = FORSETH_2013

    def limit(self, case: Case) -> Limit:
        """Draws of the target, in kg. The most likely value is the figure that is reported."""
        for row in case.rows(TARGETS.name):
            draws = case.stream.triangular(row.target_min, row.target, row.target_max, UNIT)
            return Limit(draws, row.target)
        raise CannotEstimate(Message("it has no spawning target"))


class Attainment(NamedTuple):
    """How a year's biomass S stands to the target G. All three are shares, not per cent.

    Attributes:
        chance: The share of draws with S > G.
        capped: The mean of min(1, S/G), so that no surplus makes up for a shortfall.
        uncapped: The mean of S/G.
    """

    chance: float
    capped: float
    uncapped: float


def attainment(biomass_kg: Array, target_kg: Array) -> Attainment:
    """Compare draws of a year's female biomass with draws of the target, both in kg."""
    ratio = biomass_kg / target_kg
    sums = np.count_nonzero(ratio > 1), np.minimum(ratio, 1).sum(), ratio.sum()
    return Attainment._make(float(each) / ratio.size for each in sums)


def four_year_means(yearly: Mapping[int, float], first: int, last: int) -> dict[int, float]:
    """The mean of each year and the three before, from the fourth year of the records.

    A year with no estimate is left out of the mean. If all four lack one, there is no mean.
    """
    means = {}
    for year in range(first + MEAN_YEARS - 1, last + 1):
        if known := [yearly[y] for y in years_to(year) if y in yearly]:
            means[year] = fmean(known)
    return means


LIKELY, UNLIKELY = 0.75, 0.40
"""The cut points of VRL's yearly classes."""

MET = Status(
    Message("target likely met"),
    harvest=None,
    meaning=Message("The chance that enough salmon spawned averaged over 75% in four years."),
)
DOUBTFUL = Status(
    Message("target in doubt"),
    harvest=None,
    meaning=Message("The chance that enough salmon spawned averaged 40% to 75% in four years."),
)
MISSED = Status(
    Message("target likely missed"),
    harvest=None,
    meaning=Message("The chance that enough salmon spawned averaged under 40% in four years."),
)
UNKNOWN = Status(
    Message("not assessed"),
    harvest=None,
    ranked=False,
    meaning=Message("The river has no target, or too few estimates in the last four years."),
)


class TargetAttainment(StatusRule):
    """Judges a river by its chance of having met its spawning target, as a mean over the last four
    years. It says nothing of catches. The status is not VRL's classification, which also weighs how
    many fish could be harvested.

    A year's chance is the share of draws in which biomass exceeds the target.
    """

    name = "vrl-attainment"
    version = "2"
    citation = FORSETH_2013
    statuses = (MET, DOUBTFUL, MISSED, UNKNOWN)
    gives = Gives(
        forecast=False,
        quota=False,
        figures=(
            Figure(
                "cl",
                Message("Spawning target, kg"),
                ",.0f",
                meaning=Message(
                    "The weight of females that must spawn to fill a river with young."
                ),
            ),
            Figure(
                "p_meet_cl",
                Message("Chance over four years"),
                ".0%",
                meaning=Message("The chance that the target was met, averaged over four years."),
            ),
            Figure(
                "biomass",
                Message("Females in the year, kg"),
                ",.0f",
                meaning=Message("The best estimate of the weight of females that spawned."),
            ),
            Figure(
                "chance",
                Message("Chance in the year"),
                ".0%",
                meaning=Message("The chance that the target was met in the year assessed."),
            ),
            Figure(
                "attainment_capped",
                Message("Attainment in the year"),
                ".0%",
                meaning=Message(
                    "The share of the target that was reached, averaged over all that the true "
                    "figure could be. Nothing above 100% is counted."
                ),
            ),
            Figure(
                "attainment_capped_4y",
                Message("Attainment over four years"),
                ".0%",
                meaning=Message("That share, averaged over the years that have an estimate."),
            ),
        ),
    )

    def judge(self, case: Case) -> Decision:
        """The status, by the four-year mean of the chance."""
        series, window = _yearly_figures(case), years_to(case.year)
        years = [year for year in window if year in series["p_meet_cl"]]
        if not years:
            raise CannotEstimate(Message("it has no estimate for {years:years}", years=window))
        if case.year not in series["p_meet_cl_4y"]:
            raise CannotEstimate(Message("its records cover fewer than four years"))

        chance = round(series["p_meet_cl_4y"][case.year], 9)  # Three years in four is just 75%.
        status = MET if chance > LIKELY else DOUBTFUL if chance >= UNLIKELY else MISSED
        if status is MET and len(years) == 1:
            raise CannotEstimate(
                Message(
                    "only {year} has an estimate, and one good year cannot stand for four",
                    year=years[0],
                )
            )
        attained = series["attainment_capped_4y"][case.year]
        reason = Message(
            "In {years:years}, the chance that enough females spawned to meet the target averaged "
            "{chance:.0%}, and they reached {attained:.0%} of it.",
            years=years,
            chance=_shown(chance),
            attained=round_down(attained, 2),
        )
        figures = {"attainment_capped_4y": attained}
        if case.year in years:
            figures["biomass"] = case.history().get("spawners")[case.year].median
            figures["chance"] = series["p_meet_cl"][case.year]
            figures["attainment_capped"] = series["attainment_capped"][case.year]
        lacking = [year for year in window if year not in years]
        warning = Message("The four-year means leave out {years:years}.", years=lacking)
        return Decision(
            status.name,
            reason,
            years=tuple(years),
            p_meet_cl=chance,
            figures=figures,
            series=series,
            borderline=_is_borderline([series["p_meet_cl"][y] for y in years], case.stream.size),
            clause=Message("four-year mean chance"),
            caveats=(Caveat("few years", warning),) if lacking else (),
        )

    def unassessed(self, case: Case, reason: str) -> Decision:
        """The status "not assessed", with the yearly figures of any years that have an estimate."""
        decision = super().unassessed(case, reason)
        with suppress(CannotEstimate):
            if case.limit().draws.unit != "kg":  # The target's heading would mislabel it.
                return replace(decision, figures={"cl": None})
            decision = replace(decision, series=_yearly_figures(case))
        return decision


def yearly_attainment(case: Case) -> dict[int, Attainment]:
    """A river's attainment in each year that has an estimate. It is worked out once in a run."""
    return case.once((yearly_attainment, case.stock), lambda: _yearly_attainment(case))


def _yearly_attainment(case: Case) -> dict[int, Attainment]:
    limit = case.limit().draws
    biomass, target = case.history().get("spawners"), limit.values
    if units := {draws.unit for draws in biomass.values()} - {limit.unit}:
        raise CannotEstimate(
            Message(
                "its spawners are in {found}, but its target is in {unit}",
                found=Message.unit(min(units)),
                unit=Message.unit(limit.unit),
            )
        )
    if limit.unit != "kg":
        raise CannotEstimate(
            Message(
                "this rule judges kilograms of females, but its target is in {unit}",
                unit=Message.unit(limit.unit),
            )
        )
    return {year: attainment(draws.values, target) for year, draws in biomass.items()}


def _yearly_figures(case: Case) -> dict[str, dict[int, float]]:
    """Each measure of attainment by year, and its four-year mean under the suffix ``_4y``."""
    yearly = yearly_attainment(case)
    first = min(*yearly, *case.history().gaps, case.year)
    series = {}
    for position, name in enumerate(("p_meet_cl", "attainment_capped", "attainment_uncapped")):
        series[name] = {year: measures[position] for year, measures in yearly.items()}
        series[f"{name}_4y"] = four_year_means(series[name], first, case.year)
    return series


def _shown(chance: float) -> float | Message:
    """The chance rounded down to whole per cent, or "just over 75%" where 75% would mislead."""
    shown = round_down(chance, 2)
    return Message("just over {share:.0%}", share=shown) if shown == LIKELY < chance else shown


def _is_borderline(chances: Sequence[float], draws: int) -> bool:
    """Whether the mean of the chances is within two Monte Carlo errors of a cut point."""
    error = math.sqrt(sum(p * (1 - p) for p in chances) / draws) / len(chances)
    return any(abs(fmean(chances) - cut) < 2 * error for cut in (LIKELY, UNLIKELY))


@dataclass
class _RegionalSum:
    """The rivers of a region that have an estimate in one year."""

    rivers: int = 0
    biomass: Any = 0.0
    target_draws: Any = 0.0
    target: float = 0.0
    attained_kg: float = 0.0

    def add(self, biomass: Array, target_draws: Array, target: float, attained: float) -> None:
        self.rivers += 1
        self.biomass = self.biomass + biomass
        self.target_draws = self.target_draws + target_draws
        self.target += target
        self.attained_kg += attained * target


def regional_sums(study: Study) -> Iterator[dict[str, Any]]:
    """A row for each region in each of the last four years. A region of None is the nation.

    Only rivers with an estimate in the year add to its biomass, and only they add to its target.
    A sub-stock adds nothing in a year when its main river does. ``chance`` compares the two sums.
    ``attainment_capped`` is the mean of the rivers' own, weighted by their targets, so that one
    river's surplus cannot hide another's shortfall.
    """
    parents = {row.river: row.parent for row in study.table("rivers")}
    found = {}
    for stock in study.stocks:
        with suppress(CannotEstimate):
            case = study.of(stock)
            found[stock] = case.history().get("spawners"), case.limit()
    estimated = {stock.place: biomass for stock, (biomass, _) in found.items()}

    sums: dict[tuple[str | None, int], _RegionalSum] = defaultdict(_RegionalSum)
    for stock, (biomass, limit) in found.items():
        target = limit.draws.values
        above = [estimated.get(river, {}) for river in places_above(stock.place, parents)]
        for year in years_to(study.year):
            is_counted = any(year in main for main in above)
            if year in biomass and biomass[year].unit == limit.draws.unit and not is_counted:
                values = biomass[year].values
                attained = attainment(values, target).capped
                for region in dict.fromkeys([stock.group, None]):
                    sums[region, year].add(values, target, limit.value, attained)

    for (region, year), total in sums.items():
        median, low, high = Draws(total.biomass).quantiles(0.5, 0.025, 0.975)
        yield {
            "region": region,
            "year": year,
            "rivers": total.rivers,
            "biomass": median,
            "biomass_low": low,
            "biomass_high": high,
            "target": total.target,
            "chance": float(np.mean(total.biomass > total.target_draws)),
            "attainment_capped": total.attained_kg / total.target,
        }
