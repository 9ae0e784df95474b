"""The parts of a report that only the North-East Atlantic has."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from bradan import Message, Paragraph, ReportSection, Run, Section, Stock, Table

_TITLES = {
    "country": Message("Faroes catch options by country"),
    "complex": Message("Faroes catch options by stock complex"),
}


class OtherUnits(ReportSection):
    """The Faroes catch options by country, or by complex where countries decide."""

    name = "faroes-other-units"
    order = 42

    def build(self, run: Run) -> Section | None:
        kinds = {advice.river: advice.kind for advice in run.advice}
        seasons: dict[str, dict[tuple[str, str], dict[float, float]]] = {}
        for row in run.options:
            if row.kind == "faroes" and not row.binding and row.river in kinds:
                curves = seasons.setdefault(row.fishery, defaultdict(dict))
                curves[row.river, row.component][row.option] = row.probability
                kind = kinds[row.river]
        if not seasons:
            return None
        tables = []
        for season, curves in seasons.items():
            options = [Message("{tonnes:,g} t", tonnes=t) for t in next(iter(curves.values()))]
            tables.append(
                Table(
                    Message("{fishery}: the chance of leaving enough fish", fishery=season),
                    [Message("Stock"), *options],
                    [[Stock(*stock).label, *curve.values()] for stock, curve in curves.items()],
                    formats=dict.fromkeys(options, ".1%"),
                    holds={"Stock": "place"},
                )
            )
        text = Message("These chances are shown for information. They do not decide the advice.")
        return Section(_TITLES[kind], [Paragraph(text), *tables])


class Indicators(ReportSection):
    """The framework of indicators: which count, their thresholds, and whether to reassess."""

    name = "indicator-framework"
    order = 45

    def build(self, run: Run) -> Section | None:
        shown = {advice.river for advice in run.advice}
        fits, tests, verdicts = (
            [row for row in run.detail(name) if row["stock"] in shown or row.get("dropped")]
            for name in ("indicators", "indicator_tests", "indicator_verdicts")
        )
        if not fits:
            return None
        opening = Message(
            "Between assessments, each indicator's new value is set against what the forecast "
            "leads us to expect of it. If most stray to one side, the stocks are reassessed."
        )
        texts = list(map(_verdict, verdicts)) or [
            Message("No indicator that counts has a new value yet.")
        ]
        tables = [_fits(fits), *([_thresholds(tests)] if tests else [])]
        return Section(
            Message("Framework of indicators"), [*map(Paragraph, [opening, *texts]), *tables]
        )


def _verdict(row: dict[str, Any]) -> Message:
    which = {"place": row["stock"], "year": row["year"]}
    verdict = (
        Message("{place}, {year}: reassess.", **which)
        if row["reassess"]
        else Message("{place}, {year}: the forecast stands.", **which)
    )
    counts = Message(
        "Indicators that point to more fish than forecast: {higher} of {count}; to fewer: {lower}.",
        higher=row["higher"],
        count=row["indicators"],
        lower=row["lower"],
    )
    return Message.sentences([verdict, counts])


def _fits(fits: Sequence[dict[str, Any]]) -> Table:
    fit = Message("Fit, r²")
    return Table(
        Message("How well each indicator followed past abundance"),
        [Message("Indicator"), Message("Stock"), Message("Years"), fit, Message("Dropped because")],
        [
            [
                r["indicator"],
                Stock(r["stock"], r["age"]).label,
                r["years"],
                r["r_squared"],
                r["dropped"],
            ]
            for r in fits
        ],
        formats={fit: ".2f"},
        holds={"Stock": "place"},
    )


def _thresholds(tests: Sequence[dict[str, Any]]) -> Table:
    keys = ("indicator", "year", "low", "high", "value", "signal")
    numbers = [Message("Low"), Message("High"), Message("Value")]
    return Table(
        Message("Thresholds and new values"),
        [Message("Indicator"), Message("Year"), *numbers, Message("Abundance appears")],
        [[row[key] for key in keys] for row in tests],
        formats=dict.fromkeys(numbers, ",.2f"),
        note=Message("A value between low and high agrees with the forecast."),
    )


class Unvalidated(ReportSection):
    """Says that the procedure has not been compared with ICES's own output."""

    name = "neac-standing"
    position = "summary"
    order = 75

    def build(self, run: Run) -> Section | None:
        if not run.uses("neac"):
            return None
        text = Message(
            "This is not ICES advice. The procedure follows ICES's description of its methods, "
            "and has been tested on exact cases and simulated stocks. It has not been compared "
            "with ICES's own output."
        )
        return Section(Message("Standing of this advice"), [Paragraph(text)])


SECTIONS = (OtherUnits, Indicators, Unvalidated)
