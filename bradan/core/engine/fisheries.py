"""Catch options and advice for a fishery, from the risk engine."""

import math
from collections.abc import Iterator, Sequence

from bradan.core.draws.rounding import round_down, round_step
from bradan.core.model.estimates import CannotEstimate
from bradan.core.model.risk import Fishery, Objective, Risk
from bradan.core.results.rows import FisheryRow, OptionRow
from bradan.words.messages import Message

_STEPS = 20


def own_options(risk: Risk, year: int, surplus: int) -> list[OptionRow]:
    """Round catches from a stock's own fishery, each with the chance of meeting its objective."""
    (objective,) = risk.objectives
    stock, unit = objective.stock, objective.abundance.unit
    fishery, catches = str(stock), _round_options(risk, surplus)
    return [
        OptionRow(
            fishery=fishery,
            kind="single-stock",
            year=year,
            option=float(catch),
            unit=unit,
            river=stock.place,
            component=stock.component,
            objective=objective.name,
            binding=True,
            probability=chance,
            p_all=chance,
        )
        for catch, chance in zip(catches, risk.curve(catches), strict=True)
    ]


class _Risks:
    """The risk to each of a fishery's objectives, and to those that bind it all at once."""

    def __init__(self, objectives: Sequence[Objective]) -> None:
        self.each = [(objective, Risk(objective)) for objective in objectives]
        self.binding = [(objective, risk) for objective, risk in self.each if objective.binding]
        if not self.binding:
            raise CannotEstimate(Message("it has no objective that restricts its catch"))
        self.joint = Risk(*(objective for objective, _ in self.binding))

    def deciding(self, fishery: Fishery) -> list[Risk]:
        """The risks whose chance must each reach the fishery's probability."""
        return [self.joint] if fishery.require == "together" else [r for _, r in self.binding]

    def weakest(self, catch: float, probability: float) -> tuple[Objective, Risk]:
        """The binding objective that is least likely to be met after a little more is caught."""
        return min(
            self.binding, key=lambda b: (b[1].probability(catch + 1), b[1].margin(probability))
        )


def assess_fishery(
    fishery: Fishery,
    objectives: Sequence[Objective],
    year: int,
    season: Sequence[Objective] | None = None,
) -> tuple[FisheryRow, list[OptionRow]]:
    """The largest catch that a mixed-stock fishery may take, and its table of options.

    The catch follows ``objectives``. Where their forecasts do not allow for good and bad years,
    ``season`` has the same objectives under forecasts that do, and every chance follows those.
    """
    official = _Risks(objectives)
    real = official if season is None else _Risks(season)
    risks, binding, joint = real.each, real.binding, real.joint
    margin = min(risk.margin(fishery.probability) for risk in official.deciding(fishery))
    cap = math.inf if fishery.cap is None else fishery.cap
    if math.isinf(allowed := max(0.0, min(margin, cap))):
        raise CannotEstimate(Message("it takes nothing from any stock with an objective"))
    surplus = round_down(allowed)
    weakest, its_risk = official.weakest(surplus, fishery.probability)
    is_capped = cap < margin and margin >= 1
    limiting = (fishery.capped_by if is_capped else None) or weakest.stock
    if is_capped:
        reason = [_capped(fishery, surplus)]
    elif real is official:
        reason = list(_limited(fishery, surplus, weakest, its_risk, joint))
    else:
        reason = [_advised(fishery, surplus), _limited_by(weakest)]
    if real is not official and surplus:
        reason.append(_season_chance(fishery, surplus, real))
    assumed = (sentence for objective in objectives for sentence in objective.assumptions)
    row = _row(fishery, year)._replace(
        surplus=surplus,
        p_all=joint.probability(),
        limiting=limiting.label,
        members=tuple(dict.fromkeys(objective.stock.place for objective, _ in binding)),
        reason=Message.sentences([*reason, *dict.fromkeys(assumed), *fishery.remarks]),
    )
    catches = [float(catch) for catch in fishery.options] or _round_options(joint, surplus)
    options = [
        OptionRow(
            row.fishery,
            row.kind,
            row.year,
            catch,
            row.unit,
            each.stock.place,
            each.stock.component,
            each.name,
            each.binding,
            chance,
            p_all,
        )
        for each, risk in risks
        for catch, chance, p_all in zip(
            catches, risk.curve(catches), joint.curve(catches), strict=True
        )
    ]
    return row, options


def unassessed_fishery(fishery: Fishery, year: int, outcome: CannotEstimate) -> FisheryRow:
    """The row of a fishery whose risk cannot be estimated."""
    reason = Message(
        "Not assessable, so no catch is advised: {reason}.", reason=outcome.seen_from(fishery.name)
    )
    return _row(fishery, year)._replace(limiting=outcome.origin, reason=reason)


def _row(fishery: Fishery, year: int) -> FisheryRow:
    return FisheryRow(
        fishery=fishery.name,
        kind=fishery.kind,
        year=fishery.year or year,
        surplus=None,
        unit=fishery.unit,
        probability=fishery.probability,
        p_all=None,
        limiting=None,
        members=(),
        reason="",
    )


def _capped(fishery: Fishery, surplus: int) -> Message:
    why = fishery.cap_reason or Message("that is the most that was considered")
    if not surplus:
        return Message("No catch is advised: {reason}.", reason=why)
    unit = Message.unit(fishery.unit)
    return Message(
        "Up to {catch:,} {unit} may be taken: {reason}.", catch=surplus, unit=unit, reason=why
    )


def _advised(fishery: Fishery, surplus: int) -> Message:
    if not surplus:
        return Message("No catch is advised.")
    unit = Message.unit(fishery.unit)
    return Message("Up to {catch:,} {unit} may be taken.", catch=surplus, unit=unit)


def _limited_by(weakest: Objective) -> Message:
    return Message(
        "This fishery takes salmon from several stocks, and {stock} has the least to spare.",
        stock=weakest.stock.label,
    )


def _season_chance(fishery: Fishery, surplus: int, season: _Risks) -> Message:
    """The real chance that the advised catch leaves, where the forecasts overstate it."""
    chance = round_down(min(risk.probability(surplus) for risk in season.deciding(fishery)), 2)
    if fishery.require == "together":
        return Message(
            "Allowing for good and bad years, the chance that every stock has enough fish after "
            "that catch is {chance:.0%}. The rule asks for {required:.0%}.",
            chance=chance,
            required=fishery.probability,
        )
    return Message(
        "Allowing for good and bad years, the chance that the weakest stock has enough fish after "
        "that catch is {chance:.0%}. The rule asks for {required:.0%}.",
        chance=chance,
        required=fishery.probability,
    )


def _limited(
    fishery: Fishery, surplus: int, weakest: Objective, risk: Risk, joint: Risk
) -> Iterator[Message]:
    """The advice, what the fishery must leave, and the stock that has least to spare."""
    is_joint = fishery.require == "together"
    yield _advised(fishery, surplus)
    if is_joint:
        yield Message(
            "This fishery takes salmon from several stocks. It may take only what leaves a "
            "chance of {chance:.0%} that every one of them has enough fish.",
            chance=fishery.probability,
        )
    else:
        yield Message(
            "This fishery takes salmon from several stocks. It may take only what leaves each of "
            "them a chance of {chance:.0%} of having enough fish.",
            chance=fishery.probability,
        )
    about = {"stock": weakest.stock.label, "chance": round_down(risk.probability(surplus), 2)}
    if surplus:
        yield Message(
            "The weakest stock is {stock}. After that catch, its chance is {chance:.0%}.", **about
        )
        return
    yield Message(
        "The weakest stock is {stock}. Even with no catch, its chance of having enough is "
        "{chance:.0%}.",
        **about,
    )
    if is_joint and (together := round_down(joint.probability(), 2)) != about["chance"]:
        yield Message("The chance that they all have enough is {chance:.0%}.", chance=together)


def _round_options(risk: Risk, surplus: int) -> list[float]:
    """Round catches from zero to where little chance is left, and the advised catch."""
    reach = max(1.1 * risk.margin(0.05), 1.1 * surplus, _STEPS)
    rough = (reach if math.isfinite(reach) else 2 * surplus + _STEPS) / _STEPS
    step = round_step(rough)
    count = math.ceil(rough * _STEPS / step)
    return sorted({step * index for index in range(count + 1)} | {float(max(surplus, 0))})
