"""From a stock's limit and forecast, through its rule, to a row of advice."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from bradan.core.domain.risk import Risk
from bradan.core.domain.stocks import Caveat, Decision, Forecast, History, Limit, Status, Stock
from bradan.core.errors import CannotEstimate
from bradan.core.methods import contract
from bradan.core.results.run import Advice

if TYPE_CHECKING:
    from bradan.core.engine.assessment import Assessment
    from bradan.core.methods.case import Case

T = TypeVar("T")

INTERVAL = (0.025, 0.975)


class Verdict(NamedTuple):
    """The advice on a stock and the steps behind it, None where they cannot be estimated."""

    advice: Advice
    history: History
    limit: Limit | None
    forecast: Forecast | None
    risk: Risk | None
    decision: Decision


def advise(assessment: Assessment, stock: Stock) -> Verdict:
    """Apply the stock's rule. A stock that cannot be assessed gets advice too."""
    parts = assessment.plan.parts(stock)
    rule = parts.rule

    def judge(case: Case) -> tuple[Decision, Status, Risk | None]:
        risk: Risk | None
        try:
            risk = Risk(case.objective())
            decision = rule.decide(case, risk)
        except CannotEstimate as outcome:
            risk, decision = None, rule.unassessed(case, outcome.seen_from(str(stock)))
        return decision, contract.status(decision, rule, assessed=risk is not None), risk

    decision, status, risk = assessment.call(rule, stock, judge)
    history = assessment.history(stock)
    limit, forecast = _attempt(assessment.limit, stock), _attempt(assessment.forecast, stock)
    cl_low, cl_high = limit.draws.quantiles(*INTERVAL) if limit else (None, None)
    used = (
        [history.years[year] for year in forecast.years if year in history.years]
        if forecast
        else []
    )
    caveats: list[Caveat] = [
        caveat
        for part in (decision, limit, forecast, history, *used)
        if part
        for caveat in part.caveats
    ]
    surplus = attainment = None
    if risk:
        surplus, attainment = decision.surplus, decision.attainment
        surplus = risk.surplus(rule.probability) if surplus is None else int(surplus)
        attainment = risk.attainment(rule.probability) if attainment is None else float(attainment)
    advice = Advice(
        river=stock.place,
        component=stock.component,
        kind=stock.kind,
        district=stock.group,
        status=status.name,
        harvest=status.harvest and (decision.surplus is None or decision.surplus >= 1),
        cl=float(limit.value) if limit else None,
        cl_low=cl_low,
        cl_high=cl_high,
        forecast=forecast.abundance.median if forecast else None,
        surplus=surplus,
        surplus_error=risk.error(rule.probability) if risk else None,
        attainment=attainment,
        probability=rule.probability,
        p_meet_cl=risk.probability() if risk else None,
        unit=limit.draws.unit if limit else forecast.abundance.unit if forecast else None,
        basis=_basis([estimate.source for estimate in used], history) if forecast else None,
        years=tuple(map(int, forecast.years)) if forecast else (),
        borderline=bool(decision.borderline),
        reason=decision.reason,
        clause=decision.clause,
        turning_points=tuple(decision.turning_points),
        caveats=tuple(dict.fromkeys(caveats)),
        limit_method=parts.limit.name,
        forecast_model=parts.forecast.name,
        rule=rule.name,
    )
    return Verdict(advice, history, limit, forecast, risk, decision)


def _attempt(step: Callable[[Stock], T], stock: Stock) -> T | None:
    try:
        return step(stock)
    except CannotEstimate:
        return None


def _basis(sources: list[str], history: History) -> str | None:
    if not sources and history.assumed is not None:
        return history.assumed_by
    return ", ".join(dict.fromkeys(reversed(sources))) or None
