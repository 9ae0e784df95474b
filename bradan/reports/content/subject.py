"""The run that a standard section is built from, and the words for its kinds of place."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

from bradan.core.model.content import Cell, Holding, Table
from bradan.core.model.stocks import Stock
from bradan.core.results.rows import Advice, Place
from bradan.core.results.run import Run
from bradan.reports.badges import Badge
from bradan.reports.content.figures import Shown, figures_of
from bradan.reports.wording import capital
from bradan.words.language import Language, translatable
from bradan.words.messages import Message


class PlaceKind(NamedTuple):
    """The words for a kind of place. ``counted`` is a plural message of any count."""

    heading: str
    plural_heading: str
    status_title: str
    counted: Message

    def number_of(self, count: int) -> Message:
        """A number of such places: 1 river, 2 rivers."""
        return Message.plural(self.counted.key, self.counted.plural_key or "", count=count)


_KINDS = {
    "river": PlaceKind(
        Message("River"),
        Message("Rivers"),
        Message("Status by river"),
        Message.plural("{count:,} river", "{count:,} rivers", count=1),
    ),
    "region": PlaceKind(
        Message("Region"),
        Message("Regions"),
        Message("Status by region"),
        Message.plural("{count:,} region", "{count:,} regions", count=1),
    ),
    "country": PlaceKind(
        Message("Country"),
        Message("Countries"),
        Message("Status by country"),
        Message.plural("{count:,} country", "{count:,} countries", count=1),
    ),
    "complex": PlaceKind(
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


def kind_of(kind: str) -> PlaceKind:
    """The words for a kind of place. A plugin's own kind gets English ones made from its name."""
    if kind in _KINDS:
        return _KINDS[kind]
    name = translatable(kind).key
    counted = Message.plural(f"{{count:,}} {name}", f"{{count:,}} {name}s", count=1)
    return PlaceKind(capital(kind), capital(f"{kind}s"), f"Status by {kind}", counted)


STATUS = Message("Status")
_NO_DISTRICT = Message("No district")
_NO_ESTIMATE: dict[str, Any] = dict.fromkeys(
    [
        *("returns", "returns_low", "returns_high"),
        *("spawners", "spawners_low", "spawners_high"),
        *("attainment", "p_meet_cl", "source"),
    ]
)

Seasons = Mapping[int, Mapping[Stock, str]]
"""For each year, the status of each stock."""


class PastAdvice(NamedTuple):
    """What an earlier season's advice gave for one stock. The figures are in ``unit``."""

    status: str
    harvest: bool | None = None
    surplus: int | None = None
    forecast: float | None = None
    cl: float | None = None
    unit: str | None = None


PastSeasons = Mapping[int, Mapping[Stock, PastAdvice]]
"""For each earlier year, the official advice on each stock."""


@dataclass(frozen=True)
class ReportSubject:
    """A run, with all that a section needs to word it.

    Attributes:
        badges: The look and the label of each status, from best to worst.
        past: The official advice of earlier seasons, under the places' present names.
        identities: The id, former names and parent of each place.
        assuming: The data sources that assume a stock's returns, and do not measure them.
    """

    run: Run
    badges: Mapping[str, Badge]
    past: PastSeasons
    language: Language
    identities: Mapping[str, Place]
    assuming: Collection[str] = ()

    def only(self, place: str) -> "ReportSubject":
        """The same, for the sheet of one place."""
        return replace(self, run=self.run.only([place]))

    @cached_property
    def earlier(self) -> Seasons:
        """The statuses that earlier seasons' advice gave."""
        return {
            year: {stock: given.status for stock, given in advice.items()}
            for year, advice in self.past.items()
        }

    def is_assumed(self, advice: Advice) -> bool:
        """Whether a stock's advice rests on returns that are only assumed."""
        return advice.basis in self.assuming

    @cached_property
    def kinds(self) -> dict[str, list[Advice]]:
        """The advice by kind of place, the kind with the fewest and so largest places first."""
        kinds: dict[str, list[Advice]] = {}
        for advice in self.run.advice:
            kinds.setdefault(advice.kind, []).append(advice)
        return dict(sorted(kinds.items(), key=lambda kind: len(places(kind[1]))))

    @property
    def smallest(self) -> list[Advice]:
        """The advice on the smallest kind of place."""
        return self.kinds.get("river") or [*self.kinds.values()][-1]

    @cached_property
    def sub_stocks(self) -> set[Stock]:
        """The stocks whose fish are also in the figures of a larger river."""
        return {a.stock for a in self.run.advice} - {a.stock for a in self.run.summable()}

    @cached_property
    def positions(self) -> dict[str, tuple[float, float]]:
        """The longitude and latitude of each river that has them."""
        return {
            place.name: (place.longitude, place.latitude)
            for place in self.run.places
            if place.longitude is not None and place.latitude is not None
        }

    def figures(self, advice: Sequence[Advice]) -> list[Shown]:
        """The figures that the procedure gave for some stocks of one kind."""
        return figures_of(self.run.gives, advice)

    def in_order(self, advice: Iterable[Advice]) -> list[Advice]:
        """Advice by district, then by place in the language's order, then by sea age."""
        key = self.language.sort_key
        return sorted(
            advice,
            key=lambda a: (
                not a.district,
                key(a.district or ""),
                a.district,
                key(a.river),
                a.stock,
            ),
        )

    def by_district(self, advice: Iterable[Advice]) -> list[tuple[str, list[Advice]]]:
        """Each district in order, with the advice on its stocks."""
        districts = groupby(self.in_order(advice), key=lambda each: each.district or _NO_DISTRICT)
        return [(district, list(stocks)) for district, stocks in districts]

    def tally(self, advice: Iterable[Advice]) -> dict[str, int]:
        """The number of stocks with each status, from best to worst."""
        counts = Counter(each.status for each in advice)
        return {status: counts[status] for status in self.badges}

    def tally_in_words(self, advice: Iterable[Advice]) -> list[Message]:
        """The same as a list for a sentence: 2 open and 1 closed."""
        tally = self.tally(advice)
        return [
            with_status(tally[name], badge) for name, badge in self.badges.items() if tally[name]
        ]

    def total_surplus(self, advice: Iterable[Advice]) -> dict[str, int]:
        """By unit, the summed surplus of the rivers where harvest is allowed.

        Larger places overlap one another and their rivers, and a sub-stock is part of its parent,
        so none of those is added.
        """
        totals: dict[str, int] = {}
        for each in advice:
            if each.kind == "river" and each.surplus is not None:
                unit = each.unit or "fish"  # A decision can open a stock that has no figures.
                is_taken = bool(each.harvest) and each.stock not in self.sub_stocks
                taken = max(each.surplus, 0) if is_taken else 0
                totals[unit] = totals.get(unit, 0) + taken
        return totals


def without_assumptions(run: Run, assuming: Collection[str]) -> Run:
    """A run less the estimates and chances that only repeat what some data sources assumed."""
    if not any(each.basis in assuming for each in run.advice):
        return run
    why = Message("its returns are assumed, not measured")
    advice = [
        each._replace(p_meet_cl=None, season_p_meet_cl=None) if each.basis in assuming else each
        for each in run.advice
    ]
    history = [
        row._replace(note=why, **_NO_ESTIMATE) if row.source in assuming else row
        for row in run.history
    ]
    return replace(run, advice=advice, history=history)


def with_status(count: int, badge: Badge) -> Message:
    """A number of stocks with a status. All but a single word is quoted, to keep it apart.

    English needs no plural here, but a language whose adjectives agree does.
    """
    status = badge.label
    if status.replace("-", "").isalpha():
        return Message.plural(
            "{count:,} {status}", "{count:,} {status}", count=count, status=status
        )
    return Message.plural(
        "{count:,} rated “{status}”", "{count:,} rated “{status}”", count=count, status=status
    )


def amounts(totals: Mapping[str, int]) -> list[Message]:
    """Totals by unit, as a list for a sentence."""
    return [
        Message("{amount:,} {unit}", amount=total, unit=Message.unit(unit))
        for unit, total in totals.items()
    ]


def few(names: Sequence[str], most: int = 8) -> list[str]:
    """The first few of some names, and then the number of the rest."""
    if len(names) <= most:
        return list(names)
    rest = Message.plural("{count:,} other", "{count:,} others", count=len(names) - most + 1)
    return [*names[: most - 1], rest]


def places(advice: Iterable[Advice]) -> list[str]:
    """The places that some advice covers."""
    return list(dict.fromkeys(each.river for each in advice))


def tabulate(
    title: str,
    rows: Sequence[Mapping[str, Cell]],
    *,
    formats: Mapping[str, str] | None = None,
    holds: Mapping[str, Holding] | None = None,
    note: str = "",
) -> Table:
    """A table from rows by heading, without the columns that are blank throughout."""
    headings = dict.fromkeys(heading for row in rows for heading in row)
    used = [name for name in headings if any(row.get(name) not in (None, "") for row in rows)]
    cells = [[row.get(name) for name in used] for row in rows]
    return Table(title, used, cells, formats=formats or {}, holds=holds or {}, note=note)
