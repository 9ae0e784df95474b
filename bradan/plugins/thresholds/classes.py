"""Which of some classes a stock is in by their thresholds, and the words that say why."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, TypeAlias

from pydantic import AfterValidator, PlainSerializer

from bradan import Caveat, Figure, Message, StatedStatus, Status, round_down

Classes: TypeAlias = Annotated[
    tuple[StatedStatus, ...],
    AfterValidator(StatedStatus.in_order),
    PlainSerializer(lambda classes: {each.name: each.thresholds for each in classes}),
]
Values: TypeAlias = Mapping[str, float | None]
"""A stock's value of each thing that a threshold can name, or None where it is unknown."""

ZONES = (
    StatedStatus(name="healthy", attainment=1, upper_attainment=1, colour="#0072b2"),
    StatedStatus(name="cautious", attainment=1, colour="#e69f00"),
    StatedStatus(name="critical", colour="#8c1d18"),
)
UPPER_ATTAINMENT = Figure(
    "upper_attainment",
    Message("Share of upper reference"),
    ".0%",
    meaning=Message("As attainment, but against the higher level that marks a strong stock."),
)
_NOISE = 1e-9


def statuses_of(classes: Sequence[StatedStatus]) -> tuple[Status, ...]:
    """The classes as statuses, and then the one for a stock that cannot be assessed."""
    otherwise = None if all(each.harvest is None for each in classes) else False
    ranked = [
        Status(
            each.name,
            harvest=each.harvest or otherwise,
            meaning=each.meaning or _meaning(each, classes[:rank]),
            colour=each.colour,
        )
        for rank, each in enumerate(classes)
    ]
    meaning = Message("Too little is known to give the stock a status.")
    unknown = Status(
        "not-assessed", harvest=otherwise, meaning=meaning, ranked=False, colour="#767676"
    )
    return (*ranked, unknown)


@dataclass(frozen=True)
class Standing:
    """A stock among some classes.

    Attributes:
        barred: A sentence on why it may have no class that allows harvest, or nothing.
    """

    classes: Sequence[StatedStatus]
    values: Values
    barred: str = ""

    @property
    def given(self) -> StatedStatus:
        """The first class whose least values are all reached. An unknown value reaches none."""
        return next(
            each
            for each in self.classes
            if not self._lacking(each) and not (each.harvest and self.barred)
        )

    @property
    def clause(self) -> Message:
        """The part of the rule that decided, in a few words."""
        if self.given.thresholds:
            return Message("thresholds met")
        return Message("below thresholds")

    def is_borderline(self, errors: Mapping[str, float]) -> bool:
        """Whether values that were higher or lower by these errors would give another class."""
        for sign in (-1, 1):
            values = {
                name: None if value is None else value + sign * errors.get(name, 0)
                for name, value in self.values.items()
            }
            if Standing(self.classes, values, self.barred).given != self.given:
                return True
        return False

    def verdict(self) -> Iterator[str]:
        """The sentences that lead from the values to the class."""
        given = self.given
        if given.thresholds:
            yield Message(
                'The status is "{status}", which takes at least {values}.',
                status=_name(given),
                values=_in_words(given.thresholds),
            )
        else:
            yield Message('The status is "{status}", the lowest.', status=_name(given))
        if any(not self._lacking(each) for each in self._better):
            yield self.barred

    def turning_points(self) -> Iterator[str]:
        """What the stock lacks for the class above, and what would cost it its own."""
        for above in self._better[-1:]:
            if above.harvest and self.barred:
                yield self.barred
            else:
                yield Message(
                    'It would be "{status}" with at least {values}.',
                    status=_name(above),
                    values=_in_words(self._lacking(above)),
                )
        if thresholds := self.given.thresholds:
            yield Message(
                'It would no longer be "{status}" with less than {values:or}.',
                status=_name(self.given),
                values=_in_words(thresholds),
            )

    def caveats(self) -> tuple[Caveat, ...]:
        """A warning if only the want of an upper reference keeps the stock from a better class."""
        missed = [each for each in self._better if set(self._lacking(each)) == {"upper_attainment"}]
        if not missed or self.values["upper_attainment"] is not None:
            return ()
        text = Message(
            'It has no upper reference, so it cannot be "{status}". Give one in upper_references.',
            status=_name(missed[-1]),
        )
        return (Caveat("reference", text),)

    @property
    def _better(self) -> Sequence[StatedStatus]:
        return self.classes[: self.classes.index(self.given)]

    def _lacking(self, status: StatedStatus) -> dict[str, float]:
        return {
            name: least
            for name, least in status.thresholds.items()
            if (value := self.values[name]) is None or value < least - _NOISE
        }


def share(value: float) -> float:
    """A share rounded down to a whole per cent, so that it never seems to meet a threshold."""
    return round_down(value, 2)


def _name(status: StatedStatus) -> Message:
    return Message.unit(status.name)


def _meaning(status: StatedStatus, better: Sequence[StatedStatus]) -> Message:
    if status.thresholds:
        return Message("The stock has at least {values}.", values=_in_words(status.thresholds))
    return Message("The stock has less than {values:or}.", values=_in_words(better[-1].thresholds))


def _in_words(thresholds: Mapping[str, float]) -> list[Message]:
    def words(name: str, least: float) -> Message:
        if name == "attainment":
            return Message("{share:g}% of its limit", share=100 * least)
        if name == "upper_attainment":
            return Message("{share:g}% of its upper reference", share=100 * least)
        if name == "p_meet_cl":
            return Message("a chance of {chance:g}% of meeting its limit", chance=100 * least)
        return Message("a surplus of {surplus:,.0f}", surplus=least)

    return [words(name, least) for name, least in thresholds.items()]
