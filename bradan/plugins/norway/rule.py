"""A river's status, from its chance of having met the spawning target over four years."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import fmean

from bradan import (
    CannotEstimate,
    Case,
    Caveat,
    Decision,
    Figure,
    Gives,
    Message,
    Status,
    StatusRule,
    round_down,
)
from bradan.plugins.literature import FORSETH_2013
from bradan.plugins.norway.attainment import attainment, four_year_means, years_to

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
        series, window = _series(case), years_to(case.year)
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
        """No status, though earlier years keep their figures."""
        decision = super().unassessed(case, reason)
        with suppress(CannotEstimate):
            decision = replace(decision, series=_series(case))
        return decision


def _series(case: Case) -> dict[str, dict[int, float]]:
    """Each measure of attainment by year, and its four-year mean under the suffix ``_4y``."""
    limit, history = case.limit().draws, case.history()
    biomass, target = history.get("spawners"), limit.values
    if units := {draws.unit for draws in biomass.values()} - {limit.unit}:
        raise CannotEstimate(
            Message(
                "its spawners are in {found}, but its target is in {unit}",
                found=Message.unit(min(units)),
                unit=Message.unit(limit.unit),
            )
        )
    yearly = {year: attainment(draws.values, target) for year, draws in biomass.items()}
    first = min(*biomass, *history.gaps, case.year)
    series = {}
    for position, name in enumerate(("p_meet_cl", "attainment_capped", "attainment_uncapped")):
        series[name] = {year: measures[position] for year, measures in yearly.items()}
        series[f"{name}_4y"] = four_year_means(series[name], first, case.year)
    return series


def _shown(chance: float) -> float | Message:
    """The chance in whole per cent, which must not read as if it belonged to another status."""
    shown = round_down(chance, 2)
    return Message("just over {share:.0%}", share=shown) if shown == LIKELY < chance else shown


def _is_borderline(chances: Sequence[float], draws: int) -> bool:
    """Whether the mean of the chances is within two Monte Carlo errors of a cut point."""
    error = math.sqrt(sum(p * (1 - p) for p in chances) / draws) / len(chances)
    return any(abs(fmean(chances) - cut) < 2 * error for cut in (LIKELY, UNLIKELY))
