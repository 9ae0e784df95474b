"""The methods and settings that a run really used, and where it came from."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from bradan.core.domain.content import Cell, Paragraph, Table
from bradan.core.results.rows import MethodUse
from bradan.reports.content.subject import Subject, tabulate
from bradan.reports.document import Block, Items, Part, Span, Text, bullets

_TERMS = {
    "Stock": "The salmon of one place, taken whole or by sea age: one sea winter (1SW) or more "
    "(MSW).",
    "Limit": "The conservation limit: the spawning stock below which a stock should not fall.",
    "Forecast": "The median forecast of abundance before fishing.",
    "Chance with no catch": "The probability that the stock meets its objective, which is usually "
    "its limit, if nothing is caught.",
    "Attainment": "The share of the objective that the stock reaches with the chance that the rule "
    "requires, rounded down. A rule may cap it.",
    "Surplus": "The largest catch that leaves that chance. A rule may cap it. A deficit is how far "
    "the stock falls short of leaving it.",
}
_PRECEDENCE = (
    "Data sources are in order of precedence, and one with no records adds nothing. "
    "Each sheet names the source of each year's estimate."
)


def methods(subject: Subject) -> Iterator[Block]:
    """What the statuses and terms mean, each method with its settings, and the citations."""
    run = subject.run
    statuses: list[dict[str, Cell]] = [
        {"Status": status.name, "Harvest allowed": status.harvest, "Meaning": status.meaning}
        for status in run.statuses
    ]
    terms = [[Text([Span(f"{term}. ", bold=True), Span(text)])] for term, text in _TERMS.items()]
    stocks = {str(advice.stock) for advice in run.advice}
    used = [use for use in run.methods if not use.stocks or stocks.intersection(use.stocks)]
    tables = [
        tabulate("Methods", [*{use.name: _method(use) for use in used}.values()], note=_PRECEDENCE),
        tabulate("Settings", list(_settings(used))),
    ]
    parts: list[Block] = [
        Part("Statuses and terms", [tabulate("Statuses", statuses), Items(terms)]),
        Part("Methods used", [table for table in tables if table.rows]),
    ]
    if citations := sorted({work for use in used for work in _works(use.citation)}):
        parts.append(Part("References", [bullets(*citations)]))
    yield Part("Methods", parts)


def provenance(subject: Subject) -> Iterator[Block]:
    """All that is needed to find the run again and repeat it."""
    run, config = subject.run, subject.run.config
    sampler = "scrambled Sobol" if config.get("sampler") == "sobol" else "pseudo-random"
    facts = {
        "Run": f"{run.id}, {'final' if run.final else 'draft'}" if run.id else "not stored",
        "Assessed": f"{run.created:%Y-%m-%d %H:%M} UTC",
        "Procedure": run.procedure,
        "What-if": run.scenario,
        "Data": f"revision {run.revision}{', simulated' if run.simulated else ''}",
        "Draws": f"{config.get('draws', 0):,} {sampler}, seed {config.get('seed')}",
        "Fits": ", ".join(f"{name} (fit {number})" for name, number in run.fits.items()),
        "Software": ", ".join(f"{name} {v}".strip() for name, v in run.packages.items()),
    }
    blocks: list[Block] = [
        Paragraph("Every figure in this report comes from one stored run."),
        Table("The run", ["Item", "Value"], [row for row in facts.items() if row[1]]),
    ]
    if run.inputs:
        hashes = [[table, digest[:16]] for table, digest in sorted(run.inputs.items())]
        blocks.append(Table("Input tables", ["Table", "Hash of its contents"], hashes))
    yield Part("Provenance", blocks)


def _method(use: MethodUse) -> dict[str, Cell]:
    source = f" ({'; '.join(map(_short, _works(use.citation)))})" if use.citation else ""
    return {
        "Kind": use.kind,
        "Method": use.name,
        "What it does": use.summary.replace("`", "").rstrip(".") + f"{source}."
        if use.summary
        else None,
        "Plugin": use.plugin,
        "Version": use.version,
    }


def _settings(used: Sequence[MethodUse]) -> Iterator[dict[str, Cell]]:
    """Every setting for the stocks at large, and then the departures for particular ones."""
    usual = {use.name: use.settings for use in used if not use.stocks}
    for use in used:
        base = usual.get(use.name, {}) if use.stocks else {}
        own = {
            key: value for key, value in use.settings.items() if (key, value) not in base.items()
        }
        if own or use.stocks:
            written = "; ".join(f"{key} = {_setting(value)}" for key, value in own.items())
            yield {"Method": use.name, "Settings": written, "Only for": ", ".join(use.stocks)}


def _works(citation: str) -> list[str]:
    """The works in a citation, which separates several with semicolons."""
    return [work for work in re.split(r";\s+(?=[^;]*\(\d{4}\))", citation) if work]


def _short(work: str) -> str:
    """Author and year, from a reference of the form "Author (year) Title"."""
    cited = re.match(r"([^()]+) \((\d{4})\)", work)
    return " ".join(cited.groups()) if cited else work.rstrip(".")


def _setting(value: Any) -> str:
    if value in ({}, []):
        return "none"
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, dict):
        return f"({', '.join(f'{key}: {_setting(each)}' for key, each in value.items())})"
    if isinstance(value, list):
        return f"[{', '.join(map(_setting, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return "not set" if value is None else str(value)
