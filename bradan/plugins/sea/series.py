"""Annual series of draws: lagging and stacking them, and summing them over a stock's parts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import reduce
from typing import TypeAlias

import numpy as np

from bradan import Array, CannotEstimate, Case, Caveat, Draws, Estimate, History, Message, Stock

Series: TypeAlias = dict[int, Draws]

PFA = "pfa"
"""The name, in a history, of pre-fishery abundance."""

_EGG_TO_SEA_YEARS = 2
"""Besides its smolt age, a fish spends one year as an egg and one reaching its first winter."""

_QUOTED = 5
"""A total quotes this many different warnings of one kind, and names the places of the rest."""


def weighted_sum(terms: Iterable[tuple[Draws, float | Array]], unit: str = "fish") -> Draws:
    """The sum of quantities times their factors, draw by draw. It is computed when it is read."""
    listed = list(terms)
    return Draws.lazy(lambda: reduce(np.add, (each.values * by for each, by in listed)), unit)


def total(parts: Sequence[Draws]) -> Draws:
    """The sum of quantities, draw by draw."""
    return Draws.lazy(lambda: reduce(np.add, (part.values for part in parts)), parts[0].unit)


def common_years(parts: Iterable[Mapping[int, object]]) -> list[int]:
    """The years that every series has."""
    return sorted(set.intersection(*map(set, parts)))


def totals(parts: Sequence[Mapping[int, Draws]]) -> Series:
    """The sum of several series, in the years that all of them have."""
    return {year: total([part[year] for part in parts]) for year in common_years(parts)}


def parent_years(year: int, smolt_ages: Mapping[int, float]) -> dict[int, float]:
    """The spawning years behind a year's pre-fishery abundance, each with its share."""
    return {year - age - _EGG_TO_SEA_YEARS: share for age, share in smolt_ages.items()}


def lagged(spawning: Mapping[int, Draws], smolt_ages: Mapping[int, float]) -> Series:
    """Spawners or eggs carried forward to the year of pre-fishery abundance that they produce.

        lagged(y) = sum over smolt ages a of share(a) x spawning(y - a - 2)

    A year with any of its parent years missing is left out (Chaput et al. 2005).
    """
    result: Series = {}
    for earliest in sorted(spawning):
        year = earliest + max(smolt_ages) + _EGG_TO_SEA_YEARS
        parents = parent_years(year, smolt_ages)
        if parents.keys() <= spawning.keys():
            terms = ((spawning[parent], share) for parent, share in parents.items())
            result[year] = weighted_sum(terms, spawning[earliest].unit)
    return result


def stacked(series: Mapping[int, Draws], years: Iterable[int]) -> Array:
    """The draws of some years with shape ``(years, draws)``, or ``(years, 1)`` if all are exact."""
    return np.array(np.broadcast_arrays(*(series[year].values for year in years)))


@contextmanager
def attributed_to(stock: Stock) -> Iterator[None]:
    """Name this stock as the origin of any `CannotEstimate` in the block that has no origin yet.

    A total that needs the stock can then say which of its parts failed.
    """
    try:
        yield
    except CannotEstimate as outcome:
        raise CannotEstimate(outcome.reason, origin=outcome.origin or stock.label) from None


def total_history(regions: Mapping[str, History]) -> History:
    """The regions' summed returns and spawners, in the years that every region has.

    Each other year is a gap, whose reason names the regions that lack it.
    """
    pasts = [past.years for past in regions.values()]
    returns = totals([{year: f.returns for year, f in past.items() if f.returns} for past in pasts])
    spawners = totals(
        [{year: f.spawners for year, f in past.items() if f.spawners} for past in pasts]
    )
    gaps = {
        year: Message(
            "the total for {year} would leave out {places}",
            year=year,
            places=[name for name, past in regions.items() if year not in past.years],
        )
        for year in set().union(*pasts) - returns.keys()
    }
    caveats = combined_caveats({name: caveats_of(past) for name, past in regions.items()})
    if gaps:
        note = Message(
            "There is no total of returns for {years:years}, as some region has no estimate.",
            years=sorted(gaps),
        )
        caveats += (Caveat("incomplete", note),)
    years = {year: Estimate(fish, spawners.get(year)) for year, fish in returns.items()}
    return History(years, gaps=gaps, caveats=caveats)


def history_with_notes(part: Case) -> History:
    """A region's or river's history, with the notes from reading its files added as warnings."""
    history = part.history()
    notes = (
        Caveat(row.kind, Message.from_json(row.message) if row.message else row.text)
        for row in part.rows("reading_notes")
    )
    return replace(history, caveats=(*history.caveats, *notes))


def caveats_of(history: History) -> list[Caveat]:
    """The warnings on a history and on each of its years, newest first."""
    yearly = (history.years[year].caveats for year in sorted(history.years, reverse=True))
    return [*history.caveats, *(caveat for caveats in yearly for caveat in caveats)]


def combined_caveats(caveats: Mapping[str, Iterable[Caveat]]) -> tuple[Caveat, ...]:
    """The warnings of a total, from those of its parts by name.

    Each warning is given once, with the places that it concerns unless it concerns them all.
    """
    kinds: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for place, its_caveats in caveats.items():
        for kind, text in dict.fromkeys(its_caveats):
            kinds[kind][text].append(place)
    return tuple(
        Caveat(kind, text) for kind, texts in kinds.items() for text in _quoted(texts, len(caveats))
    )


def no_fish(years: Sequence[int]) -> Message:
    """The reason given when these years may hold a zero, which has no logarithm or share."""
    return Message("it may have had no fish or no eggs in {years:years}", years=years)


def _quoted(texts: Mapping[str, list[str]], parts: int) -> Iterator[str]:
    """The first few warnings of a kind with their places, then a count of the rest."""
    for text, places in list(texts.items())[:_QUOTED]:
        is_general = len(places) == parts > 1
        yield text if is_general else Message("{places}: {warning}", places=places, warning=text)
    rest = list(texts.values())[_QUOTED:]
    if rest:
        yield Message.plural(
            "{count} more warning of this kind concerns {places}.",
            "{count} more warnings of this kind concern {places}.",
            count=len(rest),
            places=list(dict.fromkeys(place for places in rest for place in places)),
        )
