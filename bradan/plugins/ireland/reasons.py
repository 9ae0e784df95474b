"""The Irish rule's verdicts in plain words, for a minister and an angler."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bradan import Forecast, Message, round_down

IMPOUNDED = Message("No fish may be taken, because the river lies above a dam (it is impounded).")
ASSUMED = Message("No fish may be taken until its spawners are measured.")
STAYS_CLOSED = Message("With nothing to show that fishing is safe, it is closed.")


class Evidence(NamedTuple):
    """All that a status depends on.

    Attributes:
        margin: The surplus before rounding, in the unit of the limit.
        barred: A sentence on why the stock may not open whatever its surplus, or nothing.
    """

    margin: float
    attainment: float
    limit: float
    fry_index: float | None
    barred: str

    @property
    def surplus(self) -> int:
        """Whole fish to spare, or a negative number if fish are lacking."""
        return round_down(self.margin)

    def plus(self, fish: float) -> "Evidence":
        """The same stock with more fish."""
        more = self.attainment + fish / self.limit
        return Evidence(self.margin + fish, more, self.limit, self.fry_index, self.barred)


def too_old(newest: int, most: int) -> Message:
    """Why a river that has long gone unmeasured may not open."""
    return Message.plural(
        "No fish may be taken, because its newest record, of {year}, is over {count} year old.",
        "No fish may be taken, because its newest record, of {year}, is over {count} years old.",
        count=most,
        year=newest,
    )


def too_few(years: Sequence[int]) -> Message:
    """Why a river with one or two old years may not open."""
    return Message(
        "No fish may be taken, because its records for {years:years} are too few and too old to "
        "open it on.",
        years=years,
    )


def outlook(
    evidence: Evidence, forecast: Forecast, probability: float, *, is_assumed: bool
) -> Iterator[str]:
    """What the stock needs, and how many fish can be counted on."""
    fish = Message.unit(forecast.abundance.unit)
    yield Message(
        "This stock needs {limit:,.0f} {unit} to spawn (its conservation limit).",
        limit=evidence.limit,
        unit=fish,
    )
    # Rounded down, so that a stock just under a threshold never appears to meet it.
    share, chance, surplus = round_down(evidence.attainment, 2), 100 * probability, evidence.surplus
    if is_assumed:
        yield Message(
            "Too few salmon are caught or counted to measure it, so returns from the sea are "
            "assumed to be {share:.0%} of that.",
            share=share,
        )
    elif not forecast.is_season:
        yield forecast.meaning or Message("Its forecast rests on past years alone.")
        yield from _without_chance(evidence, fish)
    elif surplus > 0:
        yield Message(
            "There is a {chance:g}% chance that at least {share:.0%} of that number will return "
            "from the sea, leaving {surplus:,} {unit} to spare (the surplus).",
            chance=chance,
            share=share,
            surplus=surplus,
            unit=fish,
        )
    elif surplus < 0:
        yield Message(
            "Only {share:.0%} of that number can be counted on to return from the sea (with a "
            "{chance:g}% chance), which is {deficit:,} {unit} short.",
            chance=chance,
            share=share,
            deficit=-surplus,
            unit=fish,
        )
    else:
        yield Message(
            "Just that number can be counted on to return from the sea (with a {chance:g}% "
            "chance), leaving none to spare.",
            chance=chance,
        )


def _without_chance(evidence: Evidence, unit: Message) -> Iterator[Message]:
    """The same of a forecast whose spread is only the error in the records behind it."""
    yield Message(
        "Allowing for any error in the records, but not for good and bad years, it is counted as "
        "{share:.0%} of the limit.",
        share=round_down(evidence.attainment, 2),
    )
    if evidence.surplus > 0:
        yield Message(
            "That leaves {surplus:,} {unit} to spare (the surplus).",
            surplus=evidence.surplus,
            unit=unit,
        )
    elif evidence.surplus < 0:
        yield Message("That is {deficit:,} {unit} short.", deficit=-evidence.surplus, unit=unit)
    else:
        yield Message("That leaves none to spare.")


def fry_found(index: float, threshold: float, *, is_enough: bool) -> Message:
    """What electrofishing found, and what follows from it."""
    if is_enough:
        return Message(
            "But surveys caught {index:.1f} young salmon (fry) in five minutes, and {threshold:g} "
            "is enough for anglers to fish if they put every salmon back.",
            index=round_down(index, 1),
            threshold=threshold,
        )
    return Message(
        "Surveys caught {index:.1f} young salmon (fry) in five minutes, under the {threshold:g} "
        "that would allow catch-and-release.",
        index=round_down(index, 1),
        threshold=threshold,
    )
