"""The identity of each place in a run, and finding a place by any of its names."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from bradan.core.records.tables import Row
from bradan.core.results.rows import Advice, Place
from bradan.core.words.names import folded, names_in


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
