"""What a report calls each kind of place, and each sea age."""

from typing import NamedTuple

from bradan.reports.wording import capital
from bradan.words.language import translatable
from bradan.words.messages import Message


class Kind(NamedTuple):
    """The words for a kind of place. ``counted`` is a plural message of any count."""

    heading: str
    plural_heading: str
    status_title: str
    counted: Message

    def number_of(self, count: int) -> Message:
        """A number of such places: 1 river, 2 rivers."""
        return Message.plural(self.counted.key, self.counted.plural_key or "", count=count)


_KINDS = {
    "river": Kind(
        Message("River"),
        Message("Rivers"),
        Message("Status by river"),
        Message.plural("{count:,} river", "{count:,} rivers", count=1),
    ),
    "region": Kind(
        Message("Region"),
        Message("Regions"),
        Message("Status by region"),
        Message.plural("{count:,} region", "{count:,} regions", count=1),
    ),
    "country": Kind(
        Message("Country"),
        Message("Countries"),
        Message("Status by country"),
        Message.plural("{count:,} country", "{count:,} countries", count=1),
    ),
    "complex": Kind(
        Message("Complex"),
        Message("Complexes"),
        Message("Status by complex"),
        Message.plural("{count:,} complex", "{count:,} complexes", count=1),
    ),
}

SEA_AGES = {
    "1SW": Message("One-sea-winter fish (1SW)"),
    "MSW": Message("Multi-sea-winter fish (MSW)"),
}


def kind_of(kind: str) -> Kind:
    """The words for a kind of place. A plugin's own kind gets English ones made from its name."""
    if kind in _KINDS:
        return _KINDS[kind]
    name = translatable(kind).key
    counted = Message.plural(f"{{count:,}} {name}", f"{{count:,}} {name}s", count=1)
    return Kind(capital(kind), capital(f"{kind}s"), f"Status by {kind}", counted)
