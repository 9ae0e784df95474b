"""A finished run: the settings that made it, its places, and its results as plain rows."""

from __future__ import annotations

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from bradan.core.model.parents import places_above
from bradan.core.model.statuses import Gives, Status
from bradan.core.model.stocks import Stock
from bradan.core.records.records import Records
from bradan.core.records.tables import Row
from bradan.core.results.frames import Rows
from bradan.core.results.rows import (
    ROW_CLASSES,
    Advice,
    DetailRow,
    FisheryRow,
    HistoryRow,
    MethodUse,
    OptionRow,
    Place,
    QuotaRow,
    SeriesRow,
)
from bradan.system.errors import BradanError, suggestion
from bradan.words.names import folded, names_in


def places_of(advice: Iterable[Advice], rivers: Iterable[Row]) -> list[Place]:
    """Each place that has advice, with what the ``rivers`` table says of it."""
    listed = {row.river: _described(row) for row in rivers}
    known = by_spelling(list(listed.values())) if any(p.parent for p in listed.values()) else {}
    places = []
    for name, row in {each.river: each for each in advice}.items():
        place = listed.get(name) or Place(name, row.river_id)
        parent = known.get(folded(place.parent or ""))
        places.append(place._replace(district=row.district, parent=parent.name if parent else None))
    return places


def by_spelling(places: Sequence[Place]) -> dict[str, Place]:
    """Places by every `folded` word for them: a name first, then an id, then any other name.

    A word that two places share at the same rank finds neither.
    """
    claims: dict[str, dict[int, set[Place]]] = defaultdict(lambda: defaultdict(set))
    for place in places:
        ranks = ([place.name], [place.id], [*place.former_names, *place.aliases])
        for rank, spellings in enumerate(ranks):
            for spelling in spellings:
                claims[folded(spelling)][rank].add(place)
    first = {key: ranked[min(ranked)] for key, ranked in claims.items()}
    return {key: rivals.pop() for key, rivals in first.items() if len(rivals) == 1}


def _described(row: Row) -> Place:
    return Place(
        row.river,
        row.river_id or row.river,
        tuple(names_in(row.former_names)),
        tuple(names_in(row.aliases)),
        row.parent,
        latitude=row.latitude,
        longitude=row.longitude,
    )


@dataclass(frozen=True, kw_only=True, repr=False)
class Run:
    """One assessment, whole.

    Attributes:
        id: The run's number in its project; 0 until it is stored.
        scenario: The label of a what-if, or None for official advice.
        config: The settings, as ``bradan.toml`` gives them.
        revision: The newest load that the run could see.
        inputs: A hash of the contents of each input table at that revision.
        fits: The id of each stored fit that was used, by name.
        packages: The versions of Bradan, its plugins and its numerical libraries.
        gives: What its rules give besides a status.
        looks_back: ``year`` is the last season assessed, and not one that is still to come.
        places: The identity and position of each place that it advises on.
        doubts: What spoke against making it final, if it was made final all the same.
        records: The input rows that the run could see.
    """

    id: int = 0
    created: datetime.datetime
    procedure: str
    title: str
    year: int
    scenario: str | None = None
    final: bool = False
    config: Mapping[str, Any]
    revision: int = 0
    inputs: Mapping[str, str] = field(default_factory=dict)
    fits: Mapping[str, int] = field(default_factory=dict)
    packages: Mapping[str, str]
    statuses: Sequence[Status]
    methods: Sequence[MethodUse]
    advice: Sequence[Advice]
    history: Sequence[HistoryRow]
    series: Sequence[SeriesRow]
    options: Sequence[OptionRow]
    fisheries: Sequence[FisheryRow]
    details: Sequence[DetailRow]
    quotas: Sequence[QuotaRow] = ()
    gives: Gives = field(default_factory=Gives)
    looks_back: bool = False
    places: Sequence[Place] = ()
    doubts: Sequence[str] = ()
    records: Records = field(compare=False)

    @property
    def simulated(self) -> bool:
        """Whether the data are simulated."""
        return bool(self.config.get("simulated"))

    def advice_for(self, river: str, component: str = "all") -> Advice:
        """The advice on one stock."""
        for advice in self.advice:
            if (advice.river, advice.component) == (river, component):
                return advice
        stock, known = Stock(river, component), (str(advice.stock) for advice in self.advice)
        raise BradanError(f'This run has no stock "{stock}". {suggestion(str(stock), known)}')

    def options_for(self, advice: Advice) -> list[OptionRow]:
        """A stock's own catch options, each with the season's chance of meeting the limit.

        There are none where that chance is not known, as in a run from before Bradan gave it.
        """
        rows = self._by_place["options"].get(advice.river, ()) if advice.chance is not None else ()
        own = ("single-stock", advice.component)
        return [row for row in rows if (row.kind, row.component) == own]

    def place(self, name: str, id: str | None = None) -> Place | None:
        """The place that has this name, id, former name or alias, if just one has.

        To find a place of another run, give its name and its id. The id then decides.
        """
        if id in self._places_by_id:
            return self._places_by_id[id]
        return self._places.get(name) or self._places_by_spelling.get(folded(name))

    def summable(self) -> list[Advice]:
        """The advice that a total may add up: none on a sub-stock of an assessed place."""
        assessed = {advice.river for advice in self.advice if advice.assessed}
        parents = {place.name: place.parent for place in self.places}
        return [
            each for each in self.advice if assessed.isdisjoint(places_above(each.river, parents))
        ]

    def detail(self, name: str) -> list[dict[str, Any]]:
        """A table of working, with ``river`` and ``component`` added to each row."""
        rows = (row for row in self.details if row.name == name)
        return [{"river": row.river, "component": row.component, **row.data} for row in rows]

    def table(self, name: str = "advice") -> Rows:
        """Results as a table, which can become a pandas or Polars frame.

        The name is ``advice``, ``history``, ``series``, ``options``, ``fisheries``, ``quotas``,
        ``methods``, or that of a table of working.
        """
        if name in ROW_CLASSES:
            return Rows(ROW_CLASSES[name]._fields, getattr(self, name))
        if rows := self.detail(name):
            return Rows.of(rows)
        known = [*ROW_CLASSES, *(row.name for row in self.details)]
        raise BradanError(f'This run has no table "{name}". {suggestion(name, known)}')

    def uses(self, method: str) -> bool:
        """Whether the run used the method or procedure of this name."""
        return any(use.name == method for use in self.methods)

    def only(self, places: Collection[str]) -> Run:
        """The part of the run that concerns some places."""
        wanted = [*dict.fromkeys(places), None]
        parts: dict[str, Any] = {
            name: [row for place in wanted for row in rows.get(place, ())]
            for name, rows in self._by_place.items()
        }
        shared = [row for row in self.fisheries if not set(row.members).isdisjoint(places)]
        return replace(self, fisheries=shared, **parts)

    @cached_property
    def _by_place(self) -> dict[str, dict[str | None, list[Any]]]:
        names = ("advice", "history", "series", "options", "details", "quotas")
        return {name: _grouped(getattr(self, name)) for name in names}

    @cached_property
    def _places(self) -> dict[str, Place]:
        return {place.name: place for place in self.places}

    @cached_property
    def _places_by_id(self) -> dict[str | None, Place]:
        return {place.id: place for place in self.places}

    @cached_property
    def _places_by_spelling(self) -> dict[str, Place]:
        return by_spelling(self.places)

    def __repr__(self) -> str:
        return f"<Run {self.id}: {self.procedure} for {self.year}, {len(self.advice)} stocks>"


def _grouped(rows: Iterable[Any]) -> dict[str | None, list[Any]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.river].append(row)
    return groups
