"""Tables of every stock's status, surplus or deficit."""

from collections.abc import Iterator, Sequence

from bradan.core.domain.content import Cell, Table
from bradan.core.results.rows import Advice
from bradan.reports.content.subject import (
    PERCENT,
    WHOLE,
    Subject,
    attained,
    by_district,
    chance,
    in_order,
    limit_name,
    tabulate,
    total_surplus,
)
from bradan.reports.document import Block, Part
from bradan.reports.wording import capital, listed

_FORMATS = {
    **dict.fromkeys(("Limit", "Spawner limit", "Forecast", "Surplus"), WHOLE),
    **dict.fromkeys(("Attainment", "Chance with no catch"), PERCENT),
}


def status_tables(subject: Subject) -> Iterator[Block]:
    """Surpluses and deficits by district and sea age, and the stocks that were not assessed."""
    tables: list[Table] = []
    for kind, advice in subject.kinds.items():
        assessed = [each for each in advice if each.surplus is not None]
        if kind == "river":
            tables += [*_district_totals(subject, advice), *_river_tables(assessed)]
        elif assessed:
            tables.append(advice_table(f"Status by {kind}", assessed))
    if unassessed := [each for each in subject.run.advice if each.surplus is None]:
        rows = [
            {**_names(each), "Status": each.status, "Limit": each.cl, "Reason": each.reason}
            for each in in_order(unassessed)
        ]
        tables.append(tabulate("Stocks that could not be assessed", rows, formats=_FORMATS))
    yield Part("Status of the stocks", tables)


def advice_table(title: str, advice: Sequence[Advice], *, brief: bool = False) -> Table:
    """A row for each stock."""
    units = {each.unit for each in advice if each.unit}
    rows = [
        {
            **_names(each),
            "Status": each.status,
            limit_name(each): each.cl,
            "Forecast": None if brief else each.forecast,
            "Surplus": each.surplus if each.kind == "river" else None,
            "Unit": each.unit if len(units) > 1 else None,
            "Attainment": attained(each),
            "Chance with no catch": chance(each),
            "Warnings": None if brief else ", ".join(_warnings(each)),
        }
        for each in in_order(advice)
    ]
    return tabulate(title, rows, formats=_FORMATS, note=_note(advice, units))


def _warnings(advice: Advice) -> list[str]:
    kinds = ["borderline"] if advice.borderline else []
    return list(dict.fromkeys([*kinds, *(caveat.kind for caveat in advice.caveats)]))


def _names(advice: Advice) -> dict[str, Cell]:
    return {
        "District" if advice.kind == "river" else "Part of": advice.district,
        capital(advice.kind): advice.river,
        "Sea age": None if advice.component == "all" else advice.component,
    }


def _note(advice: Sequence[Advice], units: set[str]) -> str:
    chances = listed(f"{p:.0%}" for p in sorted({each.probability for each in advice}))
    counted_in = f"Quantities are in {next(iter(units))}. " if len(units) == 1 else ""
    meaning = f"Attainment is the share of the objective reached with a {chances} chance."
    if advice[0].kind != "river":
        meaning += " The objective may exceed the limit, to allow for deaths at sea still to come."
    has_deficit = any(each.kind == "river" and (each.surplus or 0) < 0 for each in advice)
    return f"{counted_in}{meaning}{' A negative surplus is a deficit.' if has_deficit else ''}"


def _river_tables(advice: Sequence[Advice]) -> Iterator[Table]:
    spring = [each for each in advice if each.component == "MSW"]
    others = [each for each in advice if each.component != "MSW"]
    for stocks, name in ((others, "Whole-river and 1SW" if spring else ""), (spring, "MSW")):
        for has_surplus, what in ((True, "with a surplus"), (False, "with no surplus")):
            if rows := [each for each in stocks if ((each.surplus or 0) > 0) == has_surplus]:
                yield advice_table(capital(f"{name} stocks {what}".strip()), rows)


def _district_totals(subject: Subject, advice: Sequence[Advice]) -> Iterator[Table]:
    groups = by_district(advice)
    if len(groups) < 2:
        return
    rows: list[dict[str, Cell]] = [
        {
            "District": district,
            "Stocks": len(stocks),
            **{capital(subject.badges[s].label): n for s, n in subject.tally(stocks).items()},
            **{f"Surplus, {unit}": total for unit, total in total_surplus(stocks).items()},
        }
        for district, stocks in groups
    ]
    note = "The surplus is summed over the stocks where harvest is allowed."
    yield tabulate("Status and surplus by district", rows, note=note)
