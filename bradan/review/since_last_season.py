"""What a report says of the changes since an earlier run. Unlike ``bradan diff``, it is public."""

from collections import Counter
from collections.abc import Iterator, Sequence

from bradan.core.model.content import Cell, Paragraph, Section, Table
from bradan.core.results.rows import Advice
from bradan.review.diff import Diff
from bradan.review.outcomes import Change, FisheryChange, Outcome
from bradan.words.messages import Message

_CAUSES = {
    "new name": Message("new name"),
    "revised data": Message("revised data"),
    "new year": Message("new year"),
    "new limit": Message("new limit"),
    "setting": Message("setting"),
    "method version": Message("method version"),
}
_ABSENT = Message("not in the run")


def changes_section(diff: Diff) -> Section:
    """A count of the changes, and each stock that changed with its kinds of cause."""
    before, after = diff.before, diff.after
    moved = [each for each in diff.changes if each.has_new_status]
    others = [each for each in diff.changes if not each.has_new_status]
    others = others if after.gives.quota else []
    blocks: list[Paragraph | Table] = [Paragraph(Message.sentences(_counts(diff, moved, others)))]
    if moved:
        blocks.append(_table(Message("Changes of status"), moved, diff))
    if others:
        blocks.append(_table(Message("Changes of surplus alone"), others, diff))
    if diff.fisheries:
        blocks.append(_fisheries(diff.fisheries))
    if before.year == after.year:
        title = Message("What changed since run {number}", number=before.id)
    elif after.looks_back:
        title = Message("What changed since the assessment of {year}", year=before.year)
    else:
        title = Message("What changed since the advice for {year}", year=before.year)
    return Section(title, blocks)


def _counts(diff: Diff, moved: Sequence[Change], others: Sequence[Change]) -> Iterator[Message]:
    if moved:
        yield Message.plural(
            "{count:,} stock changed status.", "{count:,} stocks changed status.", count=len(moved)
        )
    else:
        yield Message("No stock changed status.")
    if others:
        yield Message.plural(
            "{count:,} stock changed only in surplus.",
            "{count:,} stocks changed only in surplus.",
            count=len(others),
        )
    if causes := Counter(cause for change in (*moved, *others) for cause in _causes(change)):
        counted = [
            Message.plural(
                "{cause} ({count:,} stock)", "{cause} ({count:,} stocks)", count=count, cause=cause
            )
            for cause, count in causes.most_common()
        ]
        yield Message("Causes: {causes}.", causes=counted)
    for old, new in diff.renamed.items():
        yield Message("{old} is now called {new}.", old=old, new=new)


def _table(title: str, changes: Sequence[Change], diff: Diff) -> Table:
    status = Message("Status")
    surpluses = [Message("Surplus before"), Message("Surplus")] if diff.after.gives.quota else []
    rows: list[list[Cell]] = [
        [
            change.stock.label,
            _status(change.before),
            _status(change.after),
            *(Outcome.of(side).surplus for side in (change.before, change.after) if surpluses),
            Message("{causes}", causes=_causes(change)),
        ]
        for change in changes
    ]
    run = diff.before
    return Table(
        title,
        [Message("Stock"), Message("Status before"), status, *surpluses, Message("Why")],
        rows,
        formats=dict.fromkeys(surpluses, ",d"),
        status=status,
        holds={"Stock": "place", "Status before": "status"},
        note=Message(
            "The comparison is with run {number}, of {year}.", number=run.id, year=run.year
        ),
        by_name=True,
    )


def _fisheries(changes: Sequence[FisheryChange]) -> Table:
    season, catches = Message("Season"), [Message("Catch advised before"), Message("Catch advised")]
    rows: list[list[Cell]] = [
        [
            change.fishery,
            change.year,
            *(Outcome.of(side).surplus for side in (change.before, change.after)),
            Message.unit(change.unit),
            Message("{causes}", causes=_causes(change)),
        ]
        for change in changes
    ]
    return Table(
        Message("Changes in fisheries that take from several stocks"),
        [Message("Fishery"), season, *catches, Message("Unit"), Message("Why")],
        rows,
        formats=dict.fromkeys(catches, ",d") | {season: "d"},
    )


def _status(advice: Advice | None) -> str:
    return Message.unit(advice.status) if advice else _ABSENT


def _causes(change: Change | FisheryChange) -> list[Message]:
    named = ((_CAUSES.get(c.kind) or Message.unit(c.kind), c.is_tested) for c in change.causes)
    sure_or_not = (k if is_sure else Message("possibly {cause}", cause=k) for k, is_sure in named)
    return list(dict.fromkeys(sure_or_not))
