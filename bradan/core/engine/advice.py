"""From a stock's rule to a row of advice that holds what the rule gave, and nothing else."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from bradan.core.engine.decisions import decided
from bradan.core.engine.plan import Parts
from bradan.core.methods import contract
from bradan.core.methods.case import Case
from bradan.core.methods.kinds import DecisionRule, Rule, StatusRule
from bradan.core.model.estimates import CannotEstimate, Caveat
from bradan.core.model.risk import Risk
from bradan.core.model.statuses import Status
from bradan.core.model.stocks import Decision, Forecast, History, Limit, SeasonForecast
from bradan.core.records.tables import Row
from bradan.core.results.rows import INTERVAL, Advice
from bradan.words.messages import Message

T = TypeVar("T")


class Judgement(NamedTuple):
    """What a rule made of a stock. Only a rule that judges a forecast has a risk."""

    decision: Decision
    status: Status
    risk: Risk | None
    is_assessed: bool


class Verdict(NamedTuple):
    """The advice on a stock and the steps behind it, None where there are none."""

    advice: Advice
    history: History
    limit: Limit | None
    forecast: Forecast | None
    risk: Risk | None
    decision: Decision


def judge(rule: Rule, case: Case) -> Judgement:
    """Apply a rule. A stock that cannot be assessed gets a decision too."""
    risk, is_assessed = None, True
    try:
        if isinstance(rule, DecisionRule):
            risk = Risk(case.objective())
            decision = rule.decide(case, risk)
        elif isinstance(rule, StatusRule):
            decision = rule.judge(case)
    except CannotEstimate as outcome:
        risk, is_assessed = None, False
        decision = rule.unassessed(case, outcome.seen_from(str(case.stock)))
    status = contract.status(decision, rule, assessed=is_assessed)
    return Judgement(decision, status, risk, is_assessed)


def advise(case: Case, parts: Parts, judgement: Judgement, notes: Sequence[Row]) -> Verdict:
    """Gather a rule's decision, the steps behind it and all their warnings."""
    (decision, status, risk, is_assessed), rule, stock = judgement, parts.rule, case.stock
    gives, history, limit = rule.gives, case.history(), _attempt(case.limit)
    forecast = _attempt(case.forecast) if gives.forecast else None
    years = tuple(map(int, decision.years or (forecast.years if forecast else ())))
    # A rule that neither forecasts nor names its years may have rested on any of them.
    behind = years if years or gives.forecast else history.years
    used = [history.years[year] for year in behind if year in history.years]
    steps = filter(None, (decision, limit, forecast, history, *used))
    caveats = [caveat for step in steps for caveat in step.caveats]
    cl_low, cl_high = limit.draws.quantiles(*INTERVAL) if limit else (None, None)
    probability = rule.probability if isinstance(rule, DecisionRule) else None
    surplus, attainment, chance = decision.surplus, decision.attainment, decision.p_meet_cl
    surplus_error = None
    if risk and probability:
        attainment = risk.attainment(probability) if attainment is None else attainment
        chance = risk.probability() if chance is None else chance
        if gives.quota:
            surplus = risk.surplus(probability) if surplus is None else surplus
            surplus_error = risk.error(probability)
    # A rule may give a standard figure its own label and meaning, by declaring one of that name.
    standard = {"cl": limit.value if limit else None, "attainment": attainment, "p_meet_cl": chance}
    figures = {**standard, **decision.figures}
    river = next(iter(case.rows("rivers")), None)
    advice = Advice(
        river=stock.place,
        component=stock.component,
        kind=stock.kind,
        district=stock.group,
        status=status.name,
        harvest=status.harvest and (decision.surplus is None or decision.surplus >= 1),
        cl=_float(figures["cl"]),
        cl_low=cl_low,
        cl_high=cl_high,
        forecast=forecast.abundance.median if forecast else None,
        surplus=int(surplus) if is_assessed and surplus is not None else None,
        surplus_error=surplus_error,
        attainment=_float(attainment) if is_assessed else None,
        probability=probability,
        p_meet_cl=_float(chance) if is_assessed else None,
        unit=limit.draws.unit if limit else forecast.abundance.unit if forecast else None,
        basis=_basis([each.source for each in used], history) if forecast or years else None,
        years=years,
        borderline=bool(decision.borderline),
        reason=decision.reason,
        clause=decision.clause,
        turning_points=tuple(decision.turning_points),
        caveats=tuple(dict.fromkeys([*caveats, *_bearing_on(years, notes)])),
        limit_method=parts.limit.name,
        forecast_model=parts.forecast.name if parts.forecast and gives.forecast else None,
        rule=rule.name,
        river_id=(river and river.river_id) or stock.place,
        assessed=is_assessed,
        figures={each.name: _float(figures.get(each.name)) for each in gives.figures},
    )
    advice = advice._replace(method_status=advice.status, method_surplus=advice.surplus)
    if forecast and forecast.is_season:
        advice = advice._replace(
            season_p_meet_cl=advice.p_meet_cl,
            season_surplus=advice.surplus,
            season_model=advice.forecast_model,
        )
    caught = (
        (forecast.caught or 0) + forecast.unrecorded if isinstance(forecast, SeasonForecast) else 0
    )
    # Within the season, the catch so far comes with the forecast, and is unknown without one.
    is_unknown = case.as_of is not None and gives.forecast and forecast is None
    advice = decided(advice, case, rule, None if is_unknown else caught)
    return Verdict(advice, history, limit, forecast, risk, decision)


def _bearing_on(years: Sequence[int], notes: Sequence[Row]) -> Iterator[Caveat]:
    """What was assumed or left out in reading the records, from the first year used onwards."""
    for note in notes:
        if note.year is None or note.year >= min(years, default=0):
            yield Caveat(note.kind, Message.from_json(note.message) if note.message else note.text)


def _attempt(step: Callable[[], T]) -> T | None:
    try:
        return step()
    except CannotEstimate:
        return None


def _float(value: float | None) -> float | None:
    return None if value is None else float(value)


def _basis(sources: list[str], history: History) -> str | None:
    if not sources and history.assumed is not None:
        return history.assumed_by
    return ", ".join(dict.fromkeys(reversed(sources))) or None
