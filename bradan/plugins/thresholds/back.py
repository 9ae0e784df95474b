"""Looking back: the spawners or eggs of recent years against a limit and an upper reference."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

import numpy as np
from pydantic import Field

from bradan import (
    CannotEstimate,
    Case,
    Caveat,
    Decision,
    Draws,
    Figure,
    Gives,
    Message,
    Status,
    StatusRule,
)
from bradan.plugins.literature import CHAPUT_2015
from bradan.plugins.rivers import AgeOrSizeProcedure, eggs_laid, upper_reference
from bradan.plugins.rivers.classes import BEST_SOURCE_FIRST
from bradan.plugins.thresholds.classes import (
    UPPER_ATTAINMENT,
    ZONES,
    Classes,
    Standing,
    share,
    statuses_of,
)

_NOISE = 1e-9


class SpawnerStatus(AgeOrSizeProcedure):
    """Sets the spawners or eggs of each river's recent years against its limit and its upper
    reference. It looks back, and advises no catch."""

    name = "spawner-status"
    citation = CHAPUT_2015
    title = Message("Status of salmon spawning stocks")
    looks_back = True
    sources = (
        *BEST_SOURCE_FIRST,
        "catch-records",
        "counter-records",
        "logbooks",
        "smolts",
        "estuary-catch",
    )
    limit = "supplied-limit"
    rule = "past-thresholds"

    window: int = Field(default=5, ge=1, le=100, strict=True)
    """The number of years that are judged, up to and including `year`."""


class Year(NamedTuple):
    """One year of a stock. ``level`` is its spawners or eggs, in the unit of its limit."""

    level: Draws
    limit: float
    chance: float
    upper: Draws | None
    upper_attainment: float | None

    @property
    def attainment(self) -> float:
        """The median as a multiple of the limit."""
        return self.level.median / self.limit


class PastThresholds(StatusRule):
    """Gives a stock the first class whose thresholds it reached, on average over recent years.

    With S the spawners or eggs of a year, and that year's limit L and upper reference U, each
    value is the mean over the years of the window that have an estimate:

        attainment = median(S) / L        upper_attainment = median(S) / U
        p_meet_cl = Pr(S >= L)            surplus = median(S) - L

    S is in eggs against a level in eggs, and in fish against one in fish.
    """

    name = "past-thresholds"
    statuses = statuses_of(ZONES)
    gives = Gives(
        forecast=False,
        quota=False,
        figures=(
            Figure(
                "attainment",
                Message("Attainment"),
                ".0%",
                meaning=Message("The share of its limit that the stock reached, on average."),
            ),
            UPPER_ATTAINMENT,
        ),
    )

    classes: Classes = ZONES
    """The classes, best first. `[[statuses]]` sets them."""
    window: int | None = Field(default=None, ge=1, le=100, strict=True)
    """The number of years that are judged. By default, that of `spawner-status`."""

    def own_statuses(self) -> Sequence[Status]:
        return statuses_of(self.classes)

    def judge(self, case: Case) -> Decision:
        window, record = self._window(case), _record(case)
        used = {year: record[year] for year in window if year in record}
        if not used:
            raise CannotEstimate(_why_unknown(case, window))
        values = _means(list(used.values()))
        standing = Standing(self.classes, values)
        lacking = [year for year in window if year not in used]
        began = min([*record, *case.history().years, *case.history().gaps])
        is_patchy = sum(year > began for year in lacking) > len(used)
        if is_patchy and standing.given != self.classes[-1]:
            raise CannotEstimate(
                Message(
                    "it has no estimate for {years:years}, and the other years are too few to "
                    "stand for them",
                    years=lacking,
                )
            )
        laid = eggs_laid(case) if _is_judged_in_eggs(used) else {}
        caveats = [caveat for year in used if year in laid for caveat in laid[year].caveats]
        if lacking:
            text = Message("The means leave out {years:years}.", years=lacking)
            caveats.append(Caveat("few years", text))
        chances = [each.chance for each in used.values() if not each.level.is_exact]
        error = math.sqrt(sum(p * (1 - p) for p in chances) / case.stream.size) / len(used)
        return Decision(
            standing.given.name,
            Message.sentences([*self._findings(used), *standing.verdict()]),
            attainment=values["attainment"],
            p_meet_cl=values["p_meet_cl"],
            figures={"upper_attainment": values["upper_attainment"]},
            borderline=standing.is_borderline({"p_meet_cl": 2 * error}),
            clause=standing.clause,
            turning_points=tuple(standing.turning_points()),
            years=tuple(used),
            series=_series(case, record),
            caveats=(*caveats, *standing.caveats()),
        )

    def unassessed(self, case: Case, reason: str) -> Decision:
        """No status, though the years on record keep their figures."""
        record = {}
        with suppress(CannotEstimate):
            record = _record(case)
        return replace(super().unassessed(case, reason), series=_series(case, record))

    def _window(self, case: Case) -> range:
        last = case.year if case.looks_back else case.year - 1
        length = self.window or case.configured(SpawnerStatus()).window
        return range(last - length + 1, last + 1)

    def _findings(self, used: Mapping[int, Year]) -> Iterator[Message]:
        """What the stock reached, with the values that the classes ask about."""
        values, newest = _means(list(used.values())), used[max(used)]
        asked = {name for each in self.classes for name in each.thresholds}
        unit = Message.unit(newest.level.unit)
        yield Message.plural(
            "In {years:years} the stock had {level:,.0f} {unit} at spawning, which is {share:.0%} "
            "of its limit.",
            "In {years:years} the stock had a mean of {level:,.0f} {unit} at spawning, and on "
            "average {share:.0%} of its limit.",
            count=len(used),
            years=list(used),
            level=fmean(each.level.median for each in used.values()),
            unit=unit,
            share=share(values["attainment"] or 0),
        )
        if newest.upper and (reached := values["upper_attainment"]) is not None:
            yield Message(
                "It reached {share:.0%} of its upper reference, which is {upper:,.0f} {unit}.",
                share=share(reached),
                upper=newest.upper.median,
                unit=Message.unit(newest.upper.unit),
            )
        if newest.attainment < 1 - _NOISE <= (values["attainment"] or 0):
            yield Message(
                "In {year} alone, it had only {share:.0%} of its limit.",
                year=max(used),
                share=share(newest.attainment),
            )
        if "p_meet_cl" in asked:
            chance = share(values["p_meet_cl"] or 0)
            yield Message(
                "Its chance of having met the limit averaged {chance:.0%}.", chance=chance
            )
        if "surplus" in asked:
            spare = math.floor((values["surplus"] or 0) + _NOISE)
            yield Message("Its surplus averaged {surplus:,} {unit}.", surplus=spare, unit=unit)


def _means(years: Sequence[Year]) -> dict[str, float | None]:
    uppers = [each.upper_attainment for each in years if each.upper_attainment is not None]
    return {
        "attainment": fmean(each.attainment for each in years),
        "upper_attainment": fmean(uppers) if len(uppers) == len(years) else None,
        "p_meet_cl": fmean(each.chance for each in years),
        "surplus": fmean(each.level.median - each.limit for each in years),
    }


def _record(case: Case) -> dict[int, Year]:
    """Every year that has an estimate in the unit of the limit."""
    current, history = case.limit(), case.history()
    if history.failure:
        raise history.failure
    if history.assumed is not None:
        raise CannotEstimate(Message("its spawners are assumed, and have not been measured"))
    levels = {"eggs": {year: each.draws for year, each in eggs_laid(case).items()}}
    for year, estimate in history.years.items():
        if estimate.spawners:
            levels.setdefault(estimate.spawners.unit, {})[year] = estimate.spawners
    record = {}
    for year, level in sorted(levels.get(current.draws.unit, {}).items()):
        limit, upper = current.in_year(year), upper_reference(case, year)
        chance = float(np.mean(level.values >= limit.draws.values * (1 - _NOISE)))
        reached = None
        if upper and (against_upper := levels.get(upper.unit, {}).get(year)):
            reached = against_upper.median / upper.median
        record[year] = Year(level, limit.value, chance, upper, reached)
    _check_upper(case, levels)
    return record


def _check_upper(case: Case, levels: Mapping[str, Mapping[int, Draws]]) -> None:
    """Refuse an upper reference that cannot be meant, as when its unit was left out."""
    limit, upper = case.limit(), upper_reference(case, case.year)
    if upper is None or not levels.get(limit.draws.unit):
        return
    if upper.unit == limit.draws.unit and upper.median <= limit.value:
        raise CannotEstimate(
            Message(
                "its upper stock reference, {upper:,.0f}, is not above its limit, {limit:,.0f}",
                upper=upper.median,
                limit=limit.value,
            )
        )
    if not levels.get(upper.unit):
        raise CannotEstimate(
            Message(
                "its upper stock reference is in {unit}, and it has no estimate in that unit",
                unit=Message.unit(upper.unit),
            )
        )


def _is_judged_in_eggs(used: Mapping[int, Year]) -> bool:
    judged = (draws for each in used.values() for draws in (each.level, each.upper) if draws)
    return any(draws.unit == "eggs" for draws in judged)


def _why_unknown(case: Case, window: range) -> str:
    """Why no year of the window can be judged, as a clause."""
    history, unit = case.history(), case.limit().draws.unit
    estimates = {year: history.years[year] for year in window if year in history.years}
    if units := {each.spawners.unit for each in estimates.values() if each.spawners}:
        if unit == "eggs":
            return Message(
                "its limit is in eggs, and turning its spawners into eggs needs its fecundities, "
                "or eggs_per_fish in conservation_limits"
            )
        return Message(
            "its spawners are in {found}, but its target is in {unit}",
            found=Message.unit(min(units)),
            unit=Message.unit(unit),
        )
    if estimates:
        return Message(
            "its spawners in {years:years} are unknown, because it has returns but no catch on "
            "record; if no fish were killed, enter 0 in rod_catch",
            years=list(estimates),
        )
    reasons = {**history.left_out, **history.gaps}
    if rejected := reasons.keys() & set(window):
        return reasons[max(rejected)]
    return Message("it has no estimate for {years:years}", years=list(window))


def _series(case: Case, record: Mapping[int, Year]) -> dict[str, Mapping[int, Draws | float]]:
    """The yearly figures, for the river's history and its chart of eggs."""
    in_eggs = {year: each for year, each in record.items() if each.level.unit == "eggs"}
    return {
        "cl": {year: each.limit for year, each in record.items() if case.limit().earlier},
        "attainment": {year: each.attainment for year, each in record.items()},
        "p_meet_cl": {year: each.chance for year, each in record.items()},
        "eggs": {year: each.draws for year, each in eggs_laid(case).items()},
        "limit_eggs": {year: Draws.exact(each.limit, "eggs") for year, each in in_eggs.items()},
        "upper_eggs": {
            year: each.upper
            for year, each in record.items()
            if each.upper and each.upper.unit == "eggs"
        },
    }
