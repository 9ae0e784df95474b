"""What a standard section is built from."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from bradan.core.domain.content import Cell, Table
from bradan.core.domain.stocks import Stock
from bradan.core.results.rows import Advice
from bradan.core.results.run import Run
from bradan.core.uncertainty.rounding import round_down
from bradan.locale import Language
from bradan.reports.badges import Badge
from bradan.reports.wording import folded, listed

WHOLE, PERCENT = ",.0f", ".0%"

Seasons = Mapping[int, Mapping[Stock, str]]
"""For each year, the status of each stock."""


@dataclass(frozen=True)
class Subject:
    """A run, the look of its statuses, and the official advice of earlier seasons by year."""

    run: Run
    badges: Mapping[str, Badge]
    earlier: Seasons
    language: Language

    def only(self, place: str) -> "Subject":
        """The same, for the sheet of one place."""
        return replace(self, run=self.run.only([place]))

    @property
    def kinds(self) -> dict[str, list[Advice]]:
        """The advice by kind of place, the kind with the fewest and so largest places first."""
        kinds: dict[str, list[Advice]] = {}
        for advice in self.run.advice:
            kinds.setdefault(advice.kind, []).append(advice)
        return dict(sorted(kinds.items(), key=lambda kind: len(places(kind[1]))))

    @property
    def smallest(self) -> list[Advice]:
        """The advice on the smallest kind of place, in which no fish is counted twice."""
        kinds = self.kinds
        return kinds.get("river") or [*kinds.values()][-1]

    def tally(self, advice: Iterable[Advice]) -> dict[str, int]:
        """The number of stocks with each status, from best to worst."""
        counts = Counter(each.status for each in advice)
        return {status: counts[status] for status in self.badges}

    def tally_in_words(self, advice: Iterable[Advice]) -> str:
        """The same in words: 2 open and 1 closed."""
        counts = self.tally(advice).items()
        return listed(f"{count:,} {self.named(status)}" for status, count in counts if count)

    def named(self, status: str) -> str:
        """A status in a sentence. One with a digit is quoted, to keep it apart from a count."""
        label = self.badges[status].label
        return f"“{label}”" if any(map(str.isdigit, label)) else label


def limit_name(advice: Advice) -> str:
    """What to call the limit. Beyond the river, it may not be what the forecast is set against."""
    return "Limit" if advice.kind == "river" else "Spawner limit"


def attained(advice: Advice) -> float | None:
    """Attainment rounded down to a whole percent, so that it never seems to meet a threshold."""
    return None if advice.attainment is None else round_down(advice.attainment, 2)


def shy_of(threshold: float, share: float) -> float:
    """A share to be shown as a whole percent. Rounding may not lift it to the threshold."""
    return round_down(share, 2) if share < threshold <= round(share, 2) else share


def chance(advice: Advice) -> float | None:
    """The chance of meeting the objective with no catch, as it is shown."""
    return None if advice.p_meet_cl is None else shy_of(advice.probability, advice.p_meet_cl)


def places(advice: Iterable[Advice]) -> list[str]:
    """The places that some advice covers."""
    return list(dict.fromkeys(each.river for each in advice))


def in_order(advice: Iterable[Advice]) -> list[Advice]:
    """Advice by district, then by place, then by sea age."""
    return sorted(
        advice, key=lambda a: (not a.district, folded(a.district or ""), folded(a.river), a.stock)
    )


def by_district(advice: Iterable[Advice]) -> list[tuple[str, list[Advice]]]:
    """Each district in order, with the advice on its stocks."""
    districts = groupby(in_order(advice), key=lambda each: each.district or "No district")
    return [(district, list(stocks)) for district, stocks in districts]


def total_surplus(advice: Iterable[Advice]) -> dict[str, int]:
    """By unit, the summed surplus of the rivers where harvest is allowed.

    Larger places overlap one another and their rivers, so their surpluses are never summed.
    """
    totals: dict[str, int] = {}
    for each in advice:
        if each.kind == "river" and each.unit and each.surplus is not None:
            taken = max(each.surplus, 0) if each.harvest else 0
            totals[each.unit] = totals.get(each.unit, 0) + taken
    return totals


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
    status = "Status" if "Status" in used else None
    return Table(title, used, cells, formats=formats or {}, status=status, note=note)
