"""The rule that gives a stock one of ICES's three classes of reproductive capacity."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from pydantic import Field

from bradan import (
    CannotEstimate,
    Case,
    Decision,
    DecisionRule,
    Draws,
    Figure,
    Gives,
    Message,
    Objective,
    Risk,
    Status,
    round_down,
)
from bradan.plugins.literature import ICES_2012
from bradan.plugins.sea.series import PFA, Series, attributed_to

RESERVE = "reserve"
"""The name, among a limit's references, of the limit raised for deaths still to come at sea."""

# Blue, orange and vermilion stay apart for colour-blind readers (Okabe and Ito's palette).
FULL = Status(
    "full-capacity",
    harvest=True,
    colour="#0072b2",
    meaning=Message("At full reproductive capacity: it almost certainly has enough fish."),
)
AT_RISK = Status(
    "at-risk",
    harvest=False,
    colour="#e69f00",
    meaning=Message(
        "At risk of reduced reproductive capacity: it probably has enough fish, but may not."
    ),
)
SUFFERING = Status(
    "suffering",
    harvest=False,
    colour="#d55e00",
    meaning=Message("Suffering reduced reproductive capacity: it probably has too few fish."),
)
NOT_ASSESSED = Status(
    "not-assessed",
    harvest=False,
    ranked=False,
    meaning=Message("The data do not allow an estimate."),
)

_FORECAST_TO_BE = {
    FULL.name: Message("It will almost certainly have enough fish (full reproductive capacity)."),
    AT_RISK.name: Message(
        "It will probably have enough fish, but may not (a risk of reduced reproductive capacity)."
    ),
    SUFFERING.name: Message("It will probably have too few fish (reduced reproductive capacity)."),
}
_FIGURES = (
    Figure(
        "needed",
        Message("Fish needed"),
        meaning=Message(
            "The fish that must be alive before fishing for the limit to be met. For fish still "
            "at sea it is more than the limit, since many die on the way home."
        ),
    ),
    Figure(
        "p_meet_cl",
        Message("Chance of enough fish"),
        ".0%",
        meaning=Message("The chance that the forecast reaches the fish needed, with no catch."),
    ),
)
_YEARS_CLASSED = 5


class ReproductiveCapacity(DecisionRule):
    """Classes a stock as at full reproductive capacity, at risk, or suffering.

    With P the chance that abundance reaches its reference point, draw by draw, in one unit:

        full capacity if P >= (1 + interval) / 2;  at risk if P >= 0.5;  suffering otherwise.

    Pre-fishery abundance (PFA) is judged against the spawner escapement reserve, and spawners or
    returns against the conservation limit (ICES 2012). The status is that of the forecast.
    Recent spawners and PFA are classed in the same way.
    """

    name = "reproductive-capacity"
    citation = ICES_2012
    statuses = (FULL, AT_RISK, SUFFERING, NOT_ASSESSED)
    gives = Gives(figures=_FIGURES)

    probability: float = Field(default=0.95, gt=0, lt=1)
    """The chance of meeting the limit that the surplus must leave."""
    interval: float = Field(default=0.95, gt=0, lt=1)
    """The width of the interval whose lower bound decides full capacity."""

    def objective(self, case: Case) -> Objective:
        if case.forecast().quantity == PFA:
            return reserve_objective(case, case.year)
        return super().objective(case)

    def decide(self, case: Case, risk: Risk) -> Decision:
        (objective,) = risk.objectives
        chance = risk.probability()
        status = self.classify(chance)
        past = list(self._recent_classes(case))
        if case.forecast().is_season:
            at_sea = case.forecast().quantity == PFA
            outlook = [_FORECAST_TO_BE[status], _in_numbers(objective, chance, at_sea=at_sea)]
        else:
            outlook = [_with_no_chance(objective)]
        margins = [(risk.margin(needed), risk.error(needed)) for needed in (self._lower, 0.5)]
        return Decision(
            status,
            Message.sentences([*outlook, _of_spawners(past)]),
            figures={"needed": objective.target.median, "p_meet_cl": chance},
            borderline=any(abs(margin) <= max(2 * error, 1) for margin, error in margins),
            clause=Message("chance of having enough fish"),
            turning_points=self._turning_points(risk, status),
            details={"capacity": past, "judged": [{"forecast_of": case.forecast().quantity}]},
        )

    def unassessed(self, case: Case, reason: str) -> Decision:
        past = []
        with suppress(CannotEstimate):  # Too short a series to forecast can still be classed.
            past = list(self._recent_classes(case))
        return Decision(
            NOT_ASSESSED.name,
            Message.sentences(
                [Message("Not assessable: {reason}.", reason=reason), _of_spawners(past)]
            ),
            clause=Message("not assessable"),
            details={"capacity": past},
        )

    def classify(self, chance: float) -> str:
        """The status of a quantity that has this chance of meeting its limit.

        The lower bound of a 95% interval reaches the limit exactly when that chance is 97.5%. Using
        the chance keeps the rule right when the limit and the abundance share an error.
        """
        if chance >= self._lower:
            return FULL.name
        return AT_RISK.name if chance >= 0.5 else SUFFERING.name

    @property
    def _lower(self) -> float:
        return (1 + self.interval) / 2

    def _turning_points(self, risk: Risk, status: str) -> tuple[str, ...]:
        to_full, to_median = abs(risk.margin(self._lower)), abs(risk.margin(0.5))
        if status == FULL.name:
            return (
                Message("With about {fish:,.0f} fewer fish it would be at risk.", fish=to_full),
            )
        if status == SUFFERING.name:
            return (
                Message(
                    "With about {fish:,.0f} more fish it would only be at risk.", fish=to_median
                ),
            )
        return (
            Message("With about {fish:,.0f} more fish it would be at full capacity.", fish=to_full),
            Message("With about {fish:,.0f} fewer fish it would be suffering.", fish=to_median),
        )

    def _recent_classes(self, case: Case) -> Iterator[dict[str, Any]]:
        """The chance and status of spawners and of PFA, a row for each of the last five years."""
        history, limit = case.history(), case.limit()
        spawners = {year: estimate.spawners for year, estimate in history.years.items()}
        for quantity, series, target in (
            ("spawners", spawners, limit.draws),
            (PFA, history.series.get(PFA, {}), limit.references.get(RESERVE)),
        ):
            for year in sorted(series)[-_YEARS_CLASSED:]:
                fish = series[year]
                if isinstance(fish, Draws) and target and fish.unit == target.unit:
                    chance = float(np.mean(fish.values >= target.values))
                    judged = {"chance": chance, "status": self.classify(chance)}
                    yield {"quantity": quantity, "year": year, **judged}


def forecast_pfa(case: Case) -> Series:
    """A stock's forecast of pre-fishery abundance (PFA), in fish, for each year that it covers."""
    forecast = case.forecast()
    if forecast.quantity != PFA:
        raise CannotEstimate(
            Message("it has no forecast of fish at sea, which a fishery there needs"),
            origin=case.stock.label,
        )
    return dict(sorted({**forecast.outlook, case.year: forecast.abundance}.items()))


def reserve_objective(case: Case, year: int) -> Objective:
    """The objective that a stock's PFA in this year reaches its spawner escapement reserve."""
    with attributed_to(case.stock):
        limit, ahead = case.limit(), forecast_pfa(case)
        if year not in ahead:
            raise CannotEstimate(Message("its forecast does not reach {year}", year=year))
        if RESERVE not in limit.references:
            raise CannotEstimate(Message("its limit method gives no spawner escapement reserve"))
    reserve = limit.references[RESERVE]
    return Objective(case.stock, ahead[year], reserve, name=Message("spawner escapement reserve"))


def _in_numbers(objective: Objective, chance: float, *, at_sea: bool) -> Message:
    figures = {
        "fish": objective.abundance.median,
        "unit": Message.unit(objective.abundance.unit),
        "target": objective.target.median,
        "chance": round_down(chance, 3),
    }
    if at_sea:
        return Message(
            "About {fish:,.0f} {unit} are expected at sea before fishing. It takes {target:,.0f} "
            "for enough to survive and spawn, and the chance of that many is {chance:.1%}.",
            **figures,
        )
    return Message(
        "About {fish:,.0f} {unit} are expected to return. It takes {target:,.0f} to meet the "
        "conservation limit, and the chance of that many is {chance:.1%}.",
        **figures,
    )


def _with_no_chance(objective: Objective) -> Message:
    return Message(
        "The forecast is about {fish:,.0f} {unit}, and {target:,.0f} are needed. The status does "
        "not allow for good and bad years.",
        fish=objective.abundance.median,
        unit=Message.unit(objective.abundance.unit),
        target=objective.target.median,
    )


def _of_spawners(classes: list[dict[str, Any]]) -> str:
    """A sentence on the latest spawners, if there are any."""
    latest = next((row for row in reversed(classes) if row["quantity"] == "spawners"), None)
    if latest is None:
        return ""
    year = latest["year"]
    if latest["status"] == FULL.name:
        return Message("The spawners of {year} were at full reproductive capacity.", year=year)
    if latest["status"] == AT_RISK.name:
        return Message("The spawners of {year} were at risk of being too few.", year=year)
    return Message("The spawners of {year} were probably too few.", year=year)
