"""Tables of every stock's status, with the figures that its rule gave."""

from collections.abc import Iterator, Sequence

from bradan.core.model.content import Block, Cell, Holding, Section, Table
from bradan.core.results.rows import Advice
from bradan.reports.content.departures import method_result
from bradan.reports.content.figures import LIMIT, WHOLE, heading_of
from bradan.reports.content.subject import SEA_AGES, STATUS, ReportSubject, kind_of, tabulate
from bradan.reports.wording import status_heading
from bradan.words.language import translatable, verbatim
from bradan.words.messages import Message

_DISTRICT, _PART_OF = Message("District"), Message("Part of")
_SEA_AGE, _CLASS = Message("Sea age"), Message("Class")
_UNIT, _WARNINGS = Message("Unit"), Message("Warnings")
_BY_METHOD = Message("By the method")
_BORDERLINE = Message("borderline")
_BY_SURPLUS = {
    ("all", True): Message("Stocks with a surplus"),
    ("all", False): Message("Stocks with no surplus"),
    ("1SW", True): Message("Whole-river and 1SW stocks with a surplus"),
    ("1SW", False): Message("Whole-river and 1SW stocks with no surplus"),
    ("MSW", True): Message("MSW stocks with a surplus"),
    ("MSW", False): Message("MSW stocks with no surplus"),
}


def status_tables(subject: ReportSubject) -> Iterator[Block]:
    """The stocks by district and by place, and those that were not assessed."""
    tables: list[Table] = []
    for kind, advice in subject.kinds.items():
        rest = [each for each in advice if each.assessed or each.harvest]
        if kind == "river":
            with_quota = [each for each in rest if each.surplus is not None]
            tables += [*_district_totals(subject, advice), *_by_surplus(subject, with_quota)]
            rest = [each for each in rest if each.surplus is None]
        if rest:
            tables.append(advice_table(subject, kind_of(kind).status_title, rest))
    if unassessed := [each for each in subject.run.advice if not each.assessed]:
        tables.append(_unassessed(subject, unassessed))
    yield Section(Message("Status of the stocks"), tables)


def advice_table(
    subject: ReportSubject, title: str, advice: Sequence[Advice], *, brief: bool = False
) -> Table:
    """A row for each of some stocks of one kind. Unless it is brief, a note defines its figures."""
    figures = [each for each in subject.figures(advice) if not (brief and each.name == "forecast")]
    units = {a.unit for a in advice if a.unit and any(each.has_unit for each in figures)}
    rows = [
        {
            **_names(each),
            STATUS: each.status,
            **{figure.heading: figure.value(each) for figure in figures},
            _UNIT: Message.unit(each.unit or "") if len(units) > 1 else None,
            _BY_METHOD: method_result(subject, each) if each.departure else None,
            _WARNINGS: None if brief else _warnings(subject, each),
        }
        for each in subject.in_order(advice)
    ]
    notes: list[str] = []
    if len(units) == 1:
        notes.append(Message("Quantities are in {unit}.", unit=Message.unit(*units)))
    if any(each.kind == "river" and (each.surplus or 0) < 0 for each in advice):
        notes.append(Message("A negative surplus is a deficit."))
    if any(row[_BY_METHOD] for row in rows):
        notes.append(Message("Where a result was decided, the method's own is given beside it."))
    if any(row[_WARNINGS] for row in rows):
        notes.append(Message("Each warning is explained beside the stock's own result."))
    notes += [
        Message("{term}: {meaning}", term=translatable(f.heading), meaning=translatable(f.meaning))
        for f in figures
        if f.meaning and not f.has_unit and not brief
    ]
    formats = {figure.heading: figure.format for figure in figures}
    return tabulate(
        title, rows, formats=formats, holds=_holds(advice), note=Message.sentences(notes)
    )


def _holds(advice: Sequence[Advice]) -> dict[str, Holding]:
    """The columns of statuses and of places, in a table of these stocks."""
    places: dict[str, Holding] = {kind_of(each.kind).heading: "place" for each in advice}
    return {**places, STATUS: "status"}


def _warnings(subject: ReportSubject, advice: Advice) -> Cell:
    kinds = [caveat.kind for caveat in advice.caveats]
    if advice.borderline:
        kinds.insert(0, _BORDERLINE)
    return verbatim(", ".join(dict.fromkeys(map(subject.language.text, kinds)))) if kinds else None


def _names(advice: Advice) -> dict[str, Cell]:
    component = None if advice.component == "all" else translatable(advice.component)
    return {
        _DISTRICT if advice.kind == "river" else _PART_OF: verbatim(advice.district or ""),
        kind_of(advice.kind).heading: advice.river,
        _SEA_AGE: component if component in SEA_AGES else None,
        _CLASS: None if component in SEA_AGES else component,
    }


def _by_surplus(subject: ReportSubject, advice: Sequence[Advice]) -> Iterator[Table]:
    others = "1SW" if any(each.component == "MSW" for each in advice) else "all"
    groups: dict[tuple[str, bool], list[Advice]] = {key: [] for key in _BY_SURPLUS}
    for each in advice:
        groups["MSW" if each.component == "MSW" else others, (each.surplus or 0) > 0].append(each)
    return (advice_table(subject, _BY_SURPLUS[key], rows) for key, rows in groups.items() if rows)


def _unassessed(subject: ReportSubject, advice: Sequence[Advice]) -> Table:
    own = [heading_of(figure) for figure in subject.run.gives.figures if figure.name == "cl"]
    limit, reason = next(iter(own), LIMIT), Message("Reason")
    rows = [
        {
            **_names(each),
            STATUS: each.status,
            limit: each.cl,
            _UNIT: None if own or each.unit in (None, "fish") else Message.unit(each.unit or ""),
            reason: translatable(each.reason),
        }
        for each in subject.in_order(advice)
    ]
    return tabulate(
        Message("Stocks that could not be assessed"),
        rows,
        formats={limit: WHOLE},
        holds=_holds(advice),
    )


def _district_totals(subject: ReportSubject, advice: Sequence[Advice]) -> Iterator[Table]:
    groups = subject.by_district(advice)
    if len(groups) < 2:
        return
    headings = {name: status_heading(badge.label, name) for name, badge in subject.badges.items()}
    rows: list[dict[str, Cell]] = [
        {
            _DISTRICT: verbatim(district),
            Message("Stocks"): len(stocks),
            **{headings[status]: count for status, count in subject.tally(stocks).items()},
            **{
                Message("Surplus, {unit}", unit=Message.unit(unit)): total
                for unit, total in subject.total_surplus(stocks).items()
            },
        }
        for district, stocks in groups
    ]
    formats = {heading: WHOLE for row in rows for heading in row if heading != _DISTRICT}
    if not subject.total_surplus(advice):
        yield tabulate(Message("Status by district"), rows, formats=formats)
        return
    note = Message("The surplus is summed over the stocks where harvest is allowed.")
    yield tabulate(Message("Status and surplus by district"), rows, formats=formats, note=note)
