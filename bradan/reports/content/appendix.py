"""The methods and settings that a run really used, and where it came from."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from bradan.core.model.content import Block, Cell, Holding, Paragraph, Section, Table
from bradan.core.results.rows import MethodUse
from bradan.core.results.run import Run
from bradan.reports.content import terms
from bradan.reports.content.subject import STATUS, ReportSubject, tabulate
from bradan.reports.document import Items, Span, StyledText, headed
from bradan.words.language import translatable, verbatim
from bradan.words.messages import Message

_METHOD, _METHODS, _SETTINGS = Message("Method"), Message("Methods"), Message("Settings")
_REFERENCE, _PLUGIN, _VALUE = Message("Reference"), Message("Plugin"), Message("Value")
_HOLDS: dict[str, Holding] = {
    _METHOD: "code",
    _SETTINGS: "code",
    _PLUGIN: "code",
    _REFERENCE: "citation",
}


def methods(subject: ReportSubject) -> Iterator[Block]:
    """What the statuses and terms mean, each method with its settings, and the citations."""
    run = subject.run
    statuses: list[dict[str, Cell]] = [
        {
            STATUS: status.name,
            Message("Harvest allowed"): status.harvest,
            Message("Meaning"): translatable(status.meaning),
        }
        for status in run.statuses
    ]
    every = [terms.STOCK, *terms.of_stocks(subject), *terms.of_figures(subject)]
    glossary = Items([[Paragraph(StyledText(headed(*term)))] for term in every if term[1]])
    stocks = {str(advice.stock): advice.stock.label for advice in run.advice}
    used = [use for use in run.methods if not use.stocks or stocks.keys() & use.stocks]
    precedence = Message(
        "Data sources are in order of precedence, and one with no records adds nothing. "
        "Each sheet names the source of each year's estimate."
    )
    methods = {use.name: _method(use) for use in used}
    tables = [
        tabulate(_METHODS, [*methods.values()], holds=_HOLDS, note=precedence),
        tabulate(_SETTINGS, list(_settings(used, stocks)), holds=_HOLDS),
    ]
    meanings = tabulate(Message("Statuses"), statuses, holds={STATUS: "status"})
    parts: list[Block] = [
        Section(Message("Statuses and terms"), [meanings, glossary]),
        Section(Message("Methods used"), [table for table in tables if table.rows]),
    ]
    if works := sorted({work for use in used for work in _works(use.citation)}):
        cited = Items([[Paragraph(StyledText([Span(work, cite=True)]))] for work in works])
        parts.append(Section(Message("References"), [cited]))
    yield Section(_METHODS, parts)


def provenance(subject: ReportSubject) -> Iterator[Block]:
    """All that is needed to find the run again and repeat it."""
    run = subject.run
    when = Message("{day}, {time} UTC", day=run.created.date(), time=f"{run.created:%H:%M}")
    data = Message("revision {number}", number=run.revision)
    if run.simulated:
        data = Message("revision {number}, simulated", number=run.revision)
    facts = [
        (Message("Run"), _standing(run)),
        (Message("Assessed on"), when),
        (Message("Procedure"), run.procedure),
        (Message("What-if"), verbatim(run.scenario or "")),
        (Message("Data"), data),
        (Message("Draws"), _draws(run)),
        (Message("Fits"), ", ".join(f"{name} (fit {n})" for name, n in run.fits.items())),
        (Message("Software"), ", ".join(f"{n} {v}".strip() for n, v in run.packages.items())),
    ]
    blocks: list[Block] = [
        Paragraph(Message("Every figure in this report comes from one stored run.")),
        Table(
            Message("The run"),
            [Message("Item"), _VALUE],
            [fact for fact in facts if fact[1]],
            holds={_VALUE: "code"},
        ),
    ]
    if run.inputs:
        hashes = [[table, digest[:16]] for table, digest in sorted(run.inputs.items())]
        columns = [Message("Input table"), Message("Hash of its contents")]
        blocks.append(
            Table(Message("Input tables"), columns, hashes, holds=dict.fromkeys(columns, "code"))
        )
    yield Section(Message("Provenance"), blocks)


def _standing(run: Run) -> Message:
    if not run.id:
        return Message("not stored")
    if run.final:
        return Message("{number}, final", number=run.id)
    return Message("{number}, draft", number=run.id)


def _draws(run: Run) -> Message:
    facts = {"draws": run.config.get("draws", 0), "seed": str(run.config.get("seed"))}
    if run.config.get("sampler") == "sobol":
        return Message("{draws:,} scrambled Sobol, seed {seed}", **facts)
    return Message("{draws:,} pseudo-random, seed {seed}", **facts)


def _method(use: MethodUse) -> dict[str, Cell]:
    return {
        Message("Kind"): translatable(use.kind),
        _METHOD: use.name,
        Message("What it does"): translatable(use.summary.replace("`", "")),
        _REFERENCE: "; ".join(map(_short, _works(use.citation))),
        _PLUGIN: use.plugin,
        Message("Version"): use.version,
    }


def _settings(used: Sequence[MethodUse], stocks: dict[str, str]) -> Iterator[dict[str, Cell]]:
    """Every setting for the stocks at large, and then the departures for particular ones."""
    usual = {use.name: use.settings for use in used if not use.stocks}
    for use in used:
        base = usual.get(use.name, {}) if use.stocks else {}
        own = {
            key: value for key, value in use.settings.items() if (key, value) not in base.items()
        }
        if own or use.stocks:
            written = "; ".join(f"{key} = {_setting(value)}" for key, value in own.items())
            only = Message("{stocks}", stocks=[stocks[s] for s in use.stocks if s in stocks])
            yield {_METHOD: use.name, _SETTINGS: written, Message("Only for"): only}


def _works(citation: str) -> list[str]:
    """The works in a citation, which separates several with semicolons."""
    return [work for work in re.split(r";\s+(?=[^;]*\(\d{4}\))", citation) if work]


def _short(work: str) -> str:
    """Author and year, from a reference of the form "Author (year) Title"."""
    cited = re.match(r"([^()]+) \((\d{4})\)", work)
    return " ".join(cited.groups()) if cited else work.rstrip(".")


def _setting(value: Any) -> str:
    """A setting as code, in no language. One that is unset or empty is a dash."""
    if value in (None, {}, []):
        return "\N{EN DASH}"
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, dict):
        return f"({', '.join(f'{key}: {_setting(each)}' for key, each in value.items())})"
    if isinstance(value, list):
        return f"[{', '.join(map(_setting, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return str(value)
