"""Stocks that are sums of others. A total never leaves out a part, or a part's warnings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from bradan import Case, Caveat, Estimate, History, Message
from bradan.plugins.marine.series import totals

_QUOTED = 5
"""A total quotes this many different warnings of one kind, and names the places of the rest."""


def total_history(regions: Mapping[str, History]) -> History:
    """Returns and spawners in the years that every region has, saying who lacks the others."""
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
    caveats = passed_up({name: caveats_of(past) for name, past in regions.items()})
    if gaps:
        note = Message(
            "There is no total of returns for {years:years}, as some region has no estimate.",
            years=sorted(gaps),
        )
        caveats += (Caveat("incomplete", note),)
    years = {year: Estimate(fish, spawners.get(year)) for year, fish in returns.items()}
    return History(years, gaps=gaps, caveats=caveats)


def history_with_notes(part: Case) -> History:
    """A part's history, with what was assumed or left out in reading its files as warnings."""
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


def passed_up(caveats: Mapping[str, Iterable[Caveat]]) -> tuple[Caveat, ...]:
    """The parts' warnings as their total gives them: once each, with the places concerned."""
    kinds: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for place, its_caveats in caveats.items():
        for kind, text in dict.fromkeys(its_caveats):
            kinds[kind][text].append(place)
    return tuple(
        Caveat(kind, text) for kind, texts in kinds.items() for text in _quoted(texts, len(caveats))
    )


def _quoted(texts: Mapping[str, list[str]], parts: int) -> Iterator[str]:
    for text, places in list(texts.items())[:_QUOTED]:
        is_general = len(places) == parts > 1
        yield text if is_general else Message("{places}: {warning}", places=places, warning=text)
    if rest := list(texts.values())[_QUOTED:]:
        yield Message.plural(
            "{count} more warning of this kind concerns {places}.",
            "{count} more warnings of this kind concern {places}.",
            count=len(rest),
            places=list(dict.fromkeys(place for places in rest for place in places)),
        )
