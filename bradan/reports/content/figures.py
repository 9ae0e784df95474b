"""The figures that a procedure gave for its stocks: heading, definition, format and rounding."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from bradan.core.draws.rounding import round_down
from bradan.core.model.statuses import Figure, Gives
from bradan.core.results.rows import Advice
from bradan.words.language import translatable
from bradan.words.messages import Message

WHOLE, PERCENT = ",.0f", ".0%"
LIMIT = Message("Limit")
NO_CATCH = Message("Chance with no catch")

_IN_PERCENT = re.compile(r"\.(\d+)%$")


class Shown(NamedTuple):
    """A figure as reports show it. One that ``has_unit`` is in the unit of its stock's advice."""

    name: str
    heading: str
    meaning: str
    format: str
    value: Callable[[Advice], float | None]
    has_unit: bool = False


def figures_of(gives: Gives, advice: Sequence[Advice]) -> list[Shown]:
    """The standard figures and then the rule's own, without those that no stock has."""
    chances = tuple(sorted({each.probability for each in advice if each.probability}))
    is_season = all(each.is_season for each in advice if each.assessed)
    possible = _possible(tuple(gives.figures), advice[0].kind == "river", chances, is_season)
    if any(each.unit == "eggs" for each in advice):
        meaning = Message(
            "The conservation limit: the eggs, or the spawners, that keep the stock healthy."
        )
        possible = [possible[0]._replace(meaning=meaning), *possible[1:]]
    if any(each.departure for each in advice):
        possible = [_decided(each) if each.name == "surplus" else each for each in possible]
    return [each for each in possible if any(each.value(stock) is not None for stock in advice)]


def heading_of(figure: Figure) -> str:
    """A rule's figure as a heading, with its unit."""
    return in_unit(figure.label, figure.unit)


def in_unit(heading: str, unit: str | None) -> str:
    """A heading with its unit, unless that is fish, which goes without saying."""
    if not unit or unit == "fish":
        return heading
    return Message("{figure}, {unit}", figure=translatable(heading), unit=Message.unit(unit))


def attained(advice: Advice) -> float | None:
    """Attainment rounded down to a whole percent, so that it never seems to meet a threshold."""
    return None if advice.attainment is None else round_down(advice.attainment, 2)


def shown_chance(chance: float) -> float:
    """A chance to be shown as a whole percent. It is rounded down, as it is in a reason."""
    return round_down(chance, 2)


def chance(advice: Advice) -> float | None:
    """The chance of meeting the objective with no catch, as it is shown."""
    return None if advice.chance is None else shown_chance(advice.chance)


@lru_cache(maxsize=64)
def _possible(
    own: tuple[Figure, ...], is_river: bool, chances: tuple[float, ...], is_season: bool
) -> list[Shown]:
    """Every figure that may be shown. A rule's own replaces a standard one of the same name."""
    if not chances:
        standard = _of_status()
    else:
        standard = _of_risk(is_river, chances) if is_season else _of_past_years(is_river)
    figures = {each.name: each for each in (_limit(is_river), *standard)}
    for figure in own:
        usual = figures.get(figure.name)
        value = usual.value if usual else partial(_own_value, figure)
        figures[figure.name] = Shown(
            figure.name, heading_of(figure), figure.meaning, figure.format, value
        )
    return list(figures.values())


def _decided(surplus: Shown) -> Shown:
    exception = Message("That is the method's surplus. A decided one need not meet this test.")
    return surplus._replace(meaning=Message.sentences([surplus.meaning, exception]))


def _own_value(figure: Figure, advice: Advice) -> float | None:
    """A share is rounded down, because the rule may have a threshold at the next figure up."""
    value, percent = advice.figures.get(figure.name), _IN_PERCENT.search(figure.format)
    return round_down(value, int(percent[1]) + 2) if value and percent else value


def _limit(is_river: bool) -> Shown:
    """The limit. At sea it is headed "Spawner limit", since more fish than that are needed."""
    meaning = Message(
        "The conservation limit: how many salmon must spawn to keep the stock healthy."
    )
    heading = LIMIT if is_river else Message("Spawner limit")
    return Shown("cl", heading, meaning, WHOLE, lambda advice: advice.cl, has_unit=True)


def _of_risk(is_river: bool, chances: Sequence[float]) -> Iterator[Shown]:
    expected = Message("The best estimate of how many salmon there will be before any are caught.")
    yield Shown("forecast", Message("Forecast"), expected, WHOLE, lambda a: a.forecast, True)
    if is_river:
        spare = Message(
            "The salmon that can be spared, leaving a chance of at least {chance:.0%} that the "
            "limit is met. A stock that falls short even with no catch has a deficit.",
            chance=chances,
        )
        yield Shown("surplus", Message("Surplus"), spare, WHOLE, lambda a: a.surplus, True)
        share = Message(
            "The share of its limit that the stock will reach, with a chance of {chance:.0%}.",
            chance=chances,
        )
        meets = Message("The chance that the stock meets its limit if nothing is caught.")
    else:
        share = Message(
            "The share of its objective that the stock will reach, with a chance of {chance:.0%}. "
            "The objective may exceed the limit, to allow for deaths at sea still to come.",
            chance=chances,
        )
        meets = Message("The chance that the stock meets its objective if nothing is caught.")
    yield Shown("attainment", Message("Attainment"), share, PERCENT, attained)
    yield Shown("p_meet_cl", NO_CATCH, meets, PERCENT, chance)


def _of_past_years(is_river: bool) -> Iterator[Shown]:
    """The figures of a forecast that does not allow for good and bad years."""
    expected = Message(
        "The number of salmon that the method expects before any are caught. It does not allow for "
        "good and bad years."
    )
    yield Shown("forecast", Message("Forecast"), expected, WHOLE, lambda a: a.forecast, True)
    if is_river:
        spare = Message(
            "The salmon by which the forecast exceeds the limit, allowing for error in the records "
            "but not for good and bad years. A stock that falls short has a deficit."
        )
        yield Shown("surplus", Message("Surplus"), spare, WHOLE, lambda a: a.surplus, True)
    share = Message(
        "The forecast as a share of what the stock needs, allowing for error in the records but "
        "not for good and bad years."
    )
    yield Shown("attainment", Message("Attainment"), share, PERCENT, attained)
    meets = Message(
        "The chance that the stock has enough salmon this season if nothing is caught. It comes "
        "from a second forecast, which allows for good and bad years."
    )
    yield Shown("p_meet_cl", NO_CATCH, meets, PERCENT, chance)


def _of_status() -> Iterator[Shown]:
    share = Message("The share of its limit that the stock reached.")
    yield Shown("attainment", Message("Attainment"), share, PERCENT, attained)
    met = Message("The chance that the stock met its limit, over the years that the rule judges.")
    yield Shown("p_meet_cl", Message("Chance the limit was met"), met, PERCENT, chance)
