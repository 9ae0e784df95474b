"""From five years of spawners to a grade."""

from statistics import fmean
from typing import Self

from pydantic import Field, model_validator

from bradan import CannotEstimate, Case, Decision, DecisionRule, Objective, Risk, Status, hookimpl


class Grades(DecisionRule):
    """Grades a river by the mean, over recent years, of the chance that it met its limit."""

    name = "grade-rule"
    statuses = (
        Status("grade 1", harvest=True, meaning="The present fishery can go on."),
        Status("grade 2", harvest=True, meaning="Fewer fish should be killed."),
        Status("grade 3", harvest=False, meaning="All fish must be released."),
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

    def decide(self, case: Case, risk: Risk) -> Decision:
        chances = {
            year: chance_met(case, year) for year in range(case.year - self.years, case.year)
        }
        mean = round(fmean(chances.values()), 9)  # So that four years in five is exactly 80%.
        grade = 1 if mean >= self.grade_1 else 2 if mean >= self.grade_2 else 3
        percent = int(round(100 * mean, 6))  # Down, so that 79.9% does not read as 80%.
        return Decision(
            f"grade {grade}",
            f"Over {self.years} years the mean chance that the limit was met is {percent}%; "
            f"grade 1 needs {self.grade_1:.0%} and grade 2 needs {self.grade_2:.0%}.",
            details={"chances": [{"year": year, "chance": p} for year, p in chances.items()]},
        )


def chance_met(case: Case, year: int) -> float:
    """The chance that a year's spawners, or its returns if they are unknown, reached the limit."""
    estimate = case.history().years.get(year)
    if estimate is None:
        raise CannotEstimate(f"it has no estimate for {year}")
    fish = estimate.returns if estimate.spawners is None else estimate.spawners
    return Risk(Objective(case.stock, fish, case.limit().draws)).probability()


@hookimpl
def register_decision_rules() -> list[type[DecisionRule]]:
    """The rules that this plugin adds."""
    return [Grades]
