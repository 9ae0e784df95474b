"""The first page: how many stocks have each status, and the total surplus."""

from collections.abc import Iterator, Sequence

from bradan.core.domain.content import Paragraph, Table
from bradan.core.results.rows import Advice
from bradan.reports.content.pictures import status_by_district
from bradan.reports.content.status_tables import advice_table
from bradan.reports.content.subject import Subject, places, total_surplus
from bradan.reports.document import Block, Tile, Tiles, bullets
from bradan.reports.wording import capital, counted, listed, plural

_FEW = 8
"""Up to this many stocks are listed on the first page, and up to this many are named."""


def headline(subject: Subject) -> Iterator[Block]:
    """The advice in a sentence, its key figures, and what qualifies them."""
    kinds = subject.kinds
    if len(kinds) > 1:
        covered = listed(counted(len(places(advice)), kind) for kind, advice in kinds.items())
        yield Paragraph(f"The assessment for {subject.run.year} covers {covered}.")
        yield _counts_by_kind(subject)
    else:
        yield Paragraph(_sentence(subject), lead=True)
        yield Tiles(list(_tiles(subject)))
    if points := list(_points(subject)):
        yield bullets(*points)


def at_a_glance(subject: Subject) -> Iterator[Block]:
    """The advice itself where it is short, or else a picture of it by district."""
    largest = next(iter(subject.kinds.values()))
    if len(largest) <= _FEW:
        yield advice_table(f"The advice for {subject.run.year}", largest, brief=True)
    elif chart := status_by_district(subject):
        yield chart


def _sentence(subject: Subject) -> str:
    advice = subject.run.advice
    stocks, where = counted(len(advice), "stock"), counted(len(places(advice)), advice[0].kind)
    covered = where if len(advice) == len(places(advice)) else f"{stocks} in {where}"
    opening = f"The advice for {subject.run.year} covers {covered}"
    sentence = f"{opening}: {subject.tally_in_words(advice)}."
    if amounts := [f"{total:,} {unit}" for unit, total in total_surplus(advice).items() if total]:
        return f"{sentence} Where harvest is allowed, the total surplus is {listed(amounts)}."
    if not any(each.harvest for each in advice):
        return f"{sentence} No harvest is advised."
    return sentence


def _tiles(subject: Subject) -> Iterator[Tile]:
    for status, count in subject.tally(subject.run.advice).items():
        if count or subject.badges[status].ranked:
            yield Tile(f"{count:,}", status, subject.badges[status])
    for unit, total in total_surplus(subject.run.advice).items():
        yield Tile(f"{total:,}", f"Total surplus, {unit}")


def _counts_by_kind(subject: Subject) -> Table:
    kinds = subject.kinds
    tallies = [subject.tally(advice) for advice in kinds.values()]
    return Table(
        "Stocks by status",
        ["Status", *(capital(plural(kind)) for kind in kinds)],
        [[status, *(tally[status] for tally in tallies)] for status in subject.badges],
        status="Status",
        note="Each sea age of a place counts as one stock.",
    )


def _points(subject: Subject) -> Iterator[str]:
    run = subject.run
    spring = [each for each in run.advice if each.component == "MSW" and each.kind == "river"]
    if spring:
        yield (
            f"Multi-sea-winter (MSW) fish are assessed apart in {counted(len(spring), 'river')}: "
            f"{subject.tally_in_words(spring)}."
        )
    if borderline := [each for each in run.advice if each.borderline]:
        yield f"The status is borderline for {_named(borderline)}."
    if unassessed := [each for each in run.advice if each.surplus is None]:
        yield f"No assessment was possible, and so no harvest is advised, for {_named(unassessed)}."
    if run.fisheries and total_surplus(run.advice):
        yield (
            "A fishery that takes from several rivers has advice of its own, "
            "which is not added to the total."
        )


def _named(advice: Sequence[Advice]) -> str:
    if len(advice) > _FEW:
        return counted(len(advice), "stock")
    return listed(str(each.stock) for each in advice)
