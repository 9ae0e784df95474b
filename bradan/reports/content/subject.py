"""What a standard section is built from."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from bradan.core.model.content import Cell, Table
from bradan.core.model.stocks import Stock
from bradan.core.results.rows import Advice, Place
from bradan.core.results.run import Run
from bradan.reports.badges import Badge
from bradan.reports.content.figures import Shown, figures_of
from bradan.words.language import Language
from bradan.words.messages import Message

STATUS = Message("Status")
_NO_DISTRICT = Message("No district")

Seasons = Mapping[int, Mapping[Stock, str]]
"""For each year, the status of each stock."""


@dataclass(frozen=True)
class Subject:
    """A run, with all that a section needs to word it.

    Attributes:
        badges: The look and the label of each status, from best to worst.
        earlier: The official advice of earlier seasons, under the places' present names.
        identities: The id, former names and parent of each place.
    """

    run: Run
    badges: Mapping[str, Badge]
    earlier: Seasons
    language: Language
    identities: Mapping[str, Place]

    def only(self, place: str) -> "Subject":
        """The same, for the sheet of one place."""
        return replace(self, run=self.run.only([place]))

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
            if each.kind == "river" and each.unit and each.surplus is not None:
                is_taken = bool(each.harvest) and each.stock not in self.sub_stocks
                totals[each.unit] = totals.get(each.unit, 0) + max(each.surplus, 0) * is_taken
        return totals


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


def places(advice: Iterable[Advice]) -> list[str]:
    """The places that some advice covers."""
    return list(dict.fromkeys(each.river for each in advice))


def tabulate(
    title: str,
    rows: Sequence[Mapping[str, Cell]],
    *,
    formats: Mapping[str, str] | None = None,
    note: str = "",
) -> Table:
    """A table from rows by heading, without the columns that are blank throughout."""
    headings = dict.fromkeys(heading for row in rows for heading in row)
    used = [name for name in headings if any(row.get(name) not in (None, "") for row in rows)]
    cells = [[row.get(name) for name in used] for row in rows]
    status = STATUS if STATUS in used else None
    return Table(title, used, cells, formats=formats or {}, status=status, note=note)
