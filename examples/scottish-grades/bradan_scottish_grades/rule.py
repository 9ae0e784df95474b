"""From five years of spawners to a grade."""

from statistics import fmean
from typing import Self

from pydantic import Field, model_validator

from bradan import (
    CannotEstimate,
    Case,
    Decision,
    Figure,
    Gives,
    Message,
    Objective,
    Risk,
    Status,
    StatusRule,
    hookimpl,
    round_down,
)


class Grades(StatusRule):
    """Grades a river by the mean, over recent years, of the chance that it met its limit."""

    name = "grade-rule"
    version = "2"
    statuses = (
        Status("grade 1", harvest=True, meaning="The fishery can go on."),
        Status("grade 2", harvest=True, meaning="Fewer fish should be killed."),
        Status("grade 3", harvest=False, meaning="All fish must be released."),
    )
    gives = Gives(
        forecast=False,
        quota=False,
        figures=(
            Figure(
                "p_meet_cl",
                Message("Mean chance"),
                ".0%",
                meaning=Message("The chance that enough salmon spawned, averaged over the years."),
            ),
            Figure("worst_chance", Message("Chance in the worst year"), ".0%"),
        ),
    )

    years: int = Field(5, ge=1)
    """The number of years before the advice year that are judged."""
    grade_1: float = Field(0.8, gt=0, le=1)
    """The least mean chance for grade 1."""
    grade_2: float = Field(0.6, gt=0, le=1)
    """The least mean chance for grade 2."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.grade_2 > self.grade_1:
            raise ValueError(f"grade_2 ({self.grade_2}) cannot be above grade_1 ({self.grade_1})")
        return self

    def judge(self, case: Case) -> Decision:
        chances = {y: chance_met(case, y) for y in range(case.year - self.years, case.year)}
        mean = round(fmean(chances.values()), 9)  # So that four years in five is exactly 80%.
        grade = 1 if mean >= self.grade_1 else 2 if mean >= self.grade_2 else 3
        reason = Message(
            "In {years:years} the chance that enough salmon spawned averaged {mean:.0%}. "
            "Grade 1 needs {first:.0%} and grade 2 needs {second:.0%}.",
            years=list(chances),
            mean=round_down(mean, 2),  # So that 79.9% does not read as 80%.
            first=self.grade_1,
            second=self.grade_2,
        )
        return Decision(
            f"grade {grade}",
            reason,
            years=tuple(chances),
            p_meet_cl=mean,
            figures={"worst_chance": min(chances.values())},
            series={"p_meet_cl": chances},
        )


def chance_met(case: Case, year: int) -> float:
    """The chance that a year's spawners, or its returns if they are unknown, reached the limit."""
    estimate = case.history().years.get(year)
    if estimate is None:
        raise CannotEstimate(Message("it has no estimate for {year}", year=year))
    fish = estimate.spawners or estimate.returns
    return Risk(Objective(case.stock, fish, case.limit().draws)).probability()


@hookimpl
def register_decision_rules() -> list[type[StatusRule]]:
    """The rules that this plugin adds."""
    return [Grades]
