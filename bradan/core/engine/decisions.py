"""A committee's decision on a stock, which takes the place of the method's result for one season.

The method's own status and surplus stay in the advice, as ``method_status`` and ``method_surplus``.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from bradan.core.draws.rounding import round_down
from bradan.core.methods.case import Case
from bradan.core.methods.kinds import Rule
from bradan.core.model.risk import Risk
from bradan.core.model.statuses import Status
from bradan.core.records.committee import DECISIONS
from bradan.core.records.standard_tables import SEASONS
from bradan.core.records.tables import Row
from bradan.core.results.rows import Advice
from bradan.system.errors import InputError, suggestion
from bradan.words.messages import Message
from bradan.words.names import folded


def decided(advice: Advice, case: Case, rule: Rule, caught: float | None = 0) -> Advice:
    """The advice after any decision on it, and any mark that its season is closed.

    ``caught`` is the catch so far in an update within the season, which comes off a decided quota.
    It is None if it is not known, and then so is what is left of that quota.
    """
    if decision := _decision_on(case):
        advice = _by_decision(advice, decision, rule, caught or 0)
        if caught is None and advice.harvest:
            rest = Message("Any catch so far counts against that quota.")
            advice = advice._replace(surplus=None, reason=Message.sentences([advice.reason, rest]))
    for mark in case.rows(SEASONS.name):
        is_shut = mark.state in ("closed", "catch-and-release") and not mark.source
        if is_shut and mark.year == case.year and any(each.harvest for each in rule.statuses):
            advice = _by_mark(advice, mark, rule.statuses)
    return advice


def with_chance(advice: Advice, risk: Risk | None) -> Advice:
    """Where a decision allows more fish than the method, add the chance that it leaves.

    ``risk`` is the season's, and None if the stock could not be assessed.
    """
    if not advice.departure or not advice.harvest:
        return advice
    catch, is_same_status = advice.surplus or 0, advice.status == advice.method_status
    if is_same_status and catch <= (advice.method_surplus or 0):
        return advice
    chance = Message("The chance that this leaves of meeting the limit is not known.")
    if risk and advice.surplus is not None:
        chance = Message(
            "After the decided catch, the chance of meeting the limit is {chance:.0%}. The rule "
            "asks for {required:.0%}.",
            chance=round_down(risk.probability(catch), 2),
            required=advice.probability,
        )
    return advice._replace(
        departure=Message.sentences([advice.departure, chance]),
        reason=Message.sentences([advice.reason, chance]),
    )


def _decision_on(case: Case) -> Row | None:
    """The stock's own row for this season, or else one that gives its whole river a status."""
    rows = {row.component: row for row in case.rows(DECISIONS.name) if row.year == case.year}
    if not rows:
        return None
    assessed = [stock.component for stock in case.stocks if stock.place == case.stock.place]
    for component, row in rows.items():
        if component not in assessed and (component != "all" or row.surplus):
            rule = f"{row.river} is assessed as {' and '.join(assessed)}"
            fix = f"In the column component, give {' or '.join(assessed)}."
            raise _refused(row, "component", f'"{component}" does not fit, since {rule}. {fix}')
    return rows.get(case.stock.component) or rows.get("all")


def _by_decision(advice: Advice, row: Row, rule: Rule, caught: float) -> Advice:
    """A surplus alone never opens a stock, and a status that allows harvest makes no surplus."""
    if row.surplus is not None and not rule.gives.quota:
        raise _refused(row, "surplus", f'the rule "{rule.name}" advises no catch. Leave it blank.')
    status = _named(row.status or advice.status, rule.statuses)
    if status is None:
        fix = suggestion(row.status, (each.name for each in rule.statuses))
        raise _refused(row, "status", f'the rule has no status "{row.status}". {fix}')
    if row.status and row.surplus and not status.harvest:
        problem = f'{row.surplus:,} fish cannot be taken under the status "{status.name}".'
        raise _refused(row, "surplus", f"{problem} Change one of the two.")
    if not row.status and row.surplus == 0 and status.harvest and not _are_zones(rule.statuses):
        status = _without_harvest(rule.statuses)[0]
    surplus = advice.surplus  # A stock that stays shut keeps its deficit.
    if row.surplus is not None and status.harvest:
        surplus = round_down(row.surplus - caught)
        advice = advice._replace(unit=advice.unit or "fish")  # It may have no limit to give one.
    why = Message(
        "Decision of {who}: “{reason}”.", who=row.decided_by, reason=row.reason.rstrip(". ")
    )
    return _departing(advice, status, surplus, why, Message("committee's decision"))


def _by_mark(advice: Advice, mark: Row, statuses: Sequence[Status]) -> Advice:
    """A closed season gets the worst status, and one for release alone at best no harvest."""
    shut = _without_harvest(statuses)
    if mark.state == "closed":
        status = _named("closed", shut) or shut[-1]
        why = Message("The season is marked as closed.")
    else:
        status = _named(advice.status, shut) or shut[0]
        why = Message("The season is marked as catch-and-release only.")
    if _are_zones(statuses) and (zone := _named(advice.status, statuses)):
        status = replace(zone, harvest=False)
    if mark.reason:
        given = Message("The reason given is “{reason}”.", reason=mark.reason.rstrip(". "))
        why = Message.sentences([why, given])
    if (status.name, False) == (advice.status, bool(advice.harvest)):
        return advice._replace(reason=Message.sentences([advice.reason, why]))
    return _departing(advice, status, advice.surplus, why, Message("marked season"))


def _departing(
    advice: Advice, status: Status, surplus: int | None, why: Message, clause: Message
) -> Advice:
    """Advice with another result. The method's reasons would no longer be true of it."""
    harvest = status.harvest
    if harvest and (surplus is not None or not advice.assessed):
        harvest = (surplus or 0) >= 1
    if surplus is not None and not harvest:
        surplus = min(surplus, 0)
    word = status_word(status.name)
    if harvest and surplus:
        result = Message(
            "The status is “{status}”, and {fish:,} may be taken.", status=word, fish=surplus
        )
    elif harvest is False:
        result = Message("The status is “{status}”, and no fish may be taken.", status=word)
    else:
        result = Message("The status is “{status}”.", status=word)
    departure = Message.sentences([why, result])
    return advice._replace(
        status=status.name,
        harvest=harvest,
        surplus=surplus,
        departure=departure,
        reason=Message.sentences([departure, _by_method(advice)]),
        clause=clause,
        borderline=False,
        turning_points=(),
    )


def _by_method(advice: Advice) -> Message:
    status, surplus = status_word(advice.method_status or advice.status), advice.method_surplus
    if not advice.assessed:
        return Message("The method could not assess the stock.")
    if surplus is None:
        return Message("The method gave “{status}”.", status=status)
    if surplus < 0:
        return Message(
            "The method gave “{status}”, with a deficit of {fish:,}.", status=status, fish=-surplus
        )
    return Message(
        "The method gave “{status}”, with a surplus of {fish:,}.", status=status, fish=surplus
    )


def status_word(status: str) -> Message:
    """A status as a word that a sentence will have translated."""
    return status if isinstance(status, Message) else Message.unit(status)


def _named(name: str, statuses: Sequence[Status]) -> Status | None:
    """The status of this name, whatever its capitals, spaces and hyphens."""

    def letters(text: str) -> str:
        return re.sub(r"[\W_]", "", folded(text.replace("&", "and")))

    return next((each for each in statuses if letters(each.name) == letters(name)), None)


def _are_zones(statuses: Sequence[Status]) -> bool:
    """Whether the statuses grade the stock, and not its fishery, as healthy and cautious do.

    To stop the fishing then leaves the status as it is: a closure makes no stock critical.
    """
    return sum(bool(each.harvest) for each in statuses) > 1 and not _named("closed", statuses)


def _without_harvest(statuses: Sequence[Status]) -> list[Status]:
    """From best to worst. Every rule has at least one."""
    shut = [status for status in statuses if not status.harvest]
    return [status for status in shut if status.ranked] or shut


def _refused(row: Row, column: str, problem: str) -> InputError:
    return InputError([f"{DECISIONS.origin_of(row)}, {column}: {problem}"])
