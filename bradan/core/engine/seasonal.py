"""The coming season's real chances, beside advice whose forecast cannot give them.

A mean of past years has a spread, but that is the error of the mean, and says nothing of how next
season may differ. Such a forecast still sets the status and the quota. Every chance comes from
`Assessment.season`.
"""

from bradan.core.draws.rounding import round_down
from bradan.core.engine.advice import Verdict
from bradan.core.engine.assessment import Assessment
from bradan.core.engine.decisions import with_chance
from bradan.core.engine.plan import SEASON_MODEL
from bradan.core.model.risk import Risk
from bradan.core.model.stocks import Stock
from bradan.words.messages import Message


def with_season(assessment: Assessment, stock: Stock) -> Verdict:
    """A stock's verdict, with the season's figures in its advice and the season's risk.

    The risk is None if the season's chance cannot be estimated.
    """
    verdict = assessment.verdict(stock)
    if verdict.risk is None or verdict.advice.is_season:
        return verdict._replace(advice=with_chance(verdict.advice, _known(verdict)))
    season = assessment.season.verdict(stock)
    advice = verdict.advice._replace(
        season_p_meet_cl=season.advice.p_meet_cl,
        season_surplus=season.advice.method_surplus,
        season_model=SEASON_MODEL if season.risk else None,
    )
    with_decision = with_chance(advice, _known(season))
    if with_decision is not advice:
        advice = with_decision
    elif season.risk and advice.harvest and advice.surplus:
        chance = Message(
            "Allowing for good and bad years, the chance of meeting the limit after the advised "
            "catch is {chance:.0%}. The rule asks for {required:.0%}.",
            chance=round_down(season.risk.probability(advice.surplus), 2),
            required=advice.probability,
        )
        advice = advice._replace(reason=Message.sentences([advice.reason, chance]))
    return verdict._replace(advice=advice, risk=season.risk)


def _known(verdict: Verdict) -> Risk | None:
    """The risk, unless it rests on returns that were only assumed."""
    return verdict.risk if verdict.history.assumed is None else None
