"""Looking ahead: a forecast against thresholds."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pydantic import Field

from bradan import CannotEstimate, Case, Decision, DecisionRule, Gives, Message, Risk, Status
from bradan.plugins.rivers import egg_series, upper_for_forecast
from bradan.plugins.thresholds.classes import (
    UPPER_ATTAINMENT,
    ZONES,
    Classes,
    Standing,
    Values,
    share,
    statuses_of,
)


class ForecastThresholds(DecisionRule):
    """Gives a stock the first class whose thresholds its forecast reaches. A river above a dam, or
    whose returns are only assumed, gets no class that allows harvest.

    With the forecast R, the limit L and the upper reference U in fish, and the rule's probability:

        attainment = the multiple of L that R reaches with that probability, and likewise for U
        surplus = the largest whole c with Pr(R - c >= L) >= probability
        p_meet_cl = Pr(R >= L)
    """

    name = "forecast-thresholds"
    statuses = statuses_of(ZONES)
    gives = Gives(figures=(UPPER_ATTAINMENT,))

    classes: Classes = ZONES
    """The classes, best first. `[[statuses]]` sets them."""
    max_record_age: int = Field(default=10, ge=1)
    """A river is not assessed if its newest record is more than this many years old."""

    def own_statuses(self) -> Sequence[Status]:
        return statuses_of(self.classes)

    def decide(self, case: Case, risk: Risk) -> Decision:
        newest = max(case.history().years, default=case.year)
        if case.year - newest > self.max_record_age:
            raise CannotEstimate(
                Message("its series ends in {year}, too long ago to forecast from", year=newest)
            )
        limit, upper = case.limit().value, self._upper(case)
        attainment, surplus = risk.attainment(self.probability), risk.surplus(self.probability)
        values = {
            "attainment": attainment,
            "upper_attainment": attainment * limit / upper if upper else None,
            "p_meet_cl": risk.probability(),
            "surplus": surplus,
        }
        standing = Standing(self.classes, values, _bar(case))
        doubt = 1 + 2 * risk.error(self.probability)
        errors = {
            "attainment": doubt / limit,
            "upper_attainment": doubt / (upper or limit),
            "p_meet_cl": (risk.probability(-doubt) - risk.probability(doubt)) / 2,
            "surplus": doubt,
        }
        sentences = [*self._findings(case, values, upper), *standing.verdict()]
        if standing.given.harvest and surplus >= 1:
            sentences.append(Message("That surplus may be taken."))
        elif standing.given.harvest:
            sentences.append(Message("No fish should be taken."))
        return Decision(
            standing.given.name,
            Message.sentences(sentences),
            surplus=surplus,
            figures={"upper_attainment": values["upper_attainment"]},
            borderline=standing.is_borderline(errors),
            clause=standing.clause,
            turning_points=tuple(standing.turning_points()),
            series=egg_series(case),
            caveats=standing.caveats(),
        )

    def unassessed(self, case: Case, reason: str) -> Decision:
        return replace(super().unassessed(case, reason), series=egg_series(case))

    def _upper(self, case: Case) -> float | None:
        if not any(each.upper_attainment for each in self.classes):
            return None
        upper, limit = upper_for_forecast(case), case.limit().value
        if upper is not None and upper < limit:
            raise CannotEstimate(
                Message(
                    "its upper stock reference, {upper:,.0f}, is not above its limit, {limit:,.0f}",
                    upper=upper,
                    limit=limit,
                )
            )
        return upper

    def _findings(self, case: Case, values: Values, upper: float | None) -> Iterator[str]:
        """What can be counted on. A forecast that ignores good and bad years gives no chance."""
        forecast = case.forecast()
        unit, reached = Message.unit(forecast.abundance.unit), share(values["attainment"] or 0)
        yield Message(
            "This stock needs {limit:,.0f} {unit} to spawn (its conservation limit).",
            limit=case.limit().value,
            unit=unit,
        )
        if forecast.is_season:
            yield Message(
                "Its chance of reaching {share:.0%} of that is {chance:.0%}, and its chance of "
                "meeting it is {met:.0%}.",
                chance=self.probability,
                share=reached,
                met=share(values["p_meet_cl"] or 0),
            )
        else:
            yield forecast.meaning
            yield Message(
                "Allowing for any error in the records, but not for good and bad years, it is "
                "counted as {share:.0%} of the limit.",
                share=reached,
            )
        if (surplus := int(values["surplus"] or 0)) >= 0:
            yield Message(
                "That leaves {surplus:,} {unit} to spare (the surplus).", surplus=surplus, unit=unit
            )
        else:
            yield Message("That is {deficit:,} {unit} short.", deficit=-surplus, unit=unit)
        if upper:
            yield Message(
                "It can count on {share:.0%} of its upper reference, which is {upper:,.0f} {unit}.",
                share=share(values["upper_attainment"] or 0),
                upper=upper,
                unit=unit,
            )


def _bar(case: Case) -> str:
    """Why the stock may not be fished whatever its figures, if there is a reason."""
    if any(river.impounded for river in case.rows("rivers")):
        return Message(
            "No fish may be taken, because the river lies above a dam (it is impounded)."
        )
    if case.history().assumed is not None:
        return Message("No fish may be taken until its spawners are measured.")
    return ""
