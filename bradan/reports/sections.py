"""The sections that a report can have, standard ones and plugins' alike, and their order."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, get_args

from bradan.core.engine.plan import Plan
from bradan.core.methods.kinds import ReportSection
from bradan.core.model.content import Block, Chart, Holding, Paragraph, Section, Table
from bradan.core.model.estimates import CannotEstimate
from bradan.core.registry.registry import Registry
from bradan.core.results.run import Run
from bradan.core.settings.config import Config
from bradan.reports import cells
from bradan.reports.content import (
    appendix,
    catches,
    departures,
    fisheries,
    pictures,
    quality,
    quotas,
    seasons,
    sheets,
    status_tables,
    summary,
    terms,
    trend,
)
from bradan.reports.content.pictures import rivers_by_years
from bradan.reports.content.river_map import river_map
from bradan.reports.content.subject import ReportSubject
from bradan.reports.document import note, walk
from bradan.system.errors import BradanError, InputError, PluginError, suggestion
from bradan.words.language import translatable
from bradan.words.messages import Message


class Slot(NamedTuple):
    """A section by name, where it goes, and how to build it. See `ReportSection`.

    ``heading`` goes over blocks that would otherwise seem part of the section before them.
    ``part_of`` names a wider section: a report that omits that one omits this one too.
    """

    name: str
    position: str
    order: int
    build: Callable[[ReportSubject], Iterable[Block]]
    replaces: Sequence[str] = ()
    heading: str = ""
    part_of: str = ""


def fixed(name: str, position: str, order: int, blocks: Iterable[Block]) -> Slot:
    """A slot for blocks that are already built."""
    built = list(blocks)
    return Slot(name, position, order, lambda _: built)


def _pictures(subject: ReportSubject) -> Iterator[Block]:
    charts = [river_map(subject), rivers_by_years(subject), pictures.attainment_ranked(subject)]
    if len(subject.smallest) > terms.FEW and trend.trend_chart(subject):
        charts.insert(1, pictures.status_by_district(subject))  # or else it is on the first page
    yield Section(Message("The stocks in pictures"), [*filter(None, charts)])


STANDARD = (
    Slot("headline", "summary", 10, summary.headline, heading=Message("Stock status")),
    Slot("at-a-glance", "summary", 20, summary.at_a_glance),
    Slot("trend", "summary", 18, trend.first_page, heading=Message("Trend"), part_of="pictures"),
    Slot("terms", "summary", 25, terms.first_page, heading=Message("Terms")),
    Slot("departures", "body", 5, departures.departures),
    Slot("pictures", "body", 10, _pictures),
    Slot("status-tables", "body", 20, status_tables.status_tables),
    Slot("quotas", "body", 25, quotas.schedule),
    Slot("quotas", "body", 49, quotas.last_season),
    Slot("fisheries", "body", 40, fisheries.fisheries),
    Slot("catches", "body", 50, catches.catches, part_of="pictures"),
    Slot("pictures", "body", 60, seasons.over_the_years),
    Slot("quality", "body", 70, quality.quality, part_of="methods"),
    Slot("stock", "river", 10, sheets.decisions, heading=Message("Decision")),
    Slot("stock-detail", "river", 20, sheets.workings, heading=Message("History and data")),
    Slot("methods", "appendix", 70, appendix.methods),
    Slot("provenance", "appendix", 90, appendix.provenance),
)


def arrange(slots: Iterable[Slot], position: str, subject: ReportSubject) -> list[Block]:
    """Build the sections of one position in order, leaving out any that another replaces."""
    here = sorted((slot for slot in slots if slot.position == position), key=lambda s: s.order)
    built = [(slot, list(slot.build(subject))) for slot in here]
    replaced = {name for slot, blocks in built if blocks for name in slot.replaces}
    arranged: list[Block] = []
    for slot, blocks in built:
        if blocks and slot.name not in replaced:
            follows_section = arranged and isinstance(arranged[-1], Section)
            if slot.heading and follows_section and not isinstance(blocks[0], Section):
                arranged.append(Section(slot.heading, blocks))
            else:
                arranged += blocks
    return arranged


def from_plugins(run: Run, registry: Registry) -> Iterator[Slot]:
    """Every installed plugin's sections, with the settings that the run gives them."""
    try:
        plan = Plan(Config.of(run.config), registry, run.procedure)
    except InputError:
        plan = None  # A method that the run used is gone. What it stored can still be reported.
    kinds: list[type[ReportSection]] = registry.of_kind(ReportSection)
    for kind in kinds:
        build = _PluginSection(kind, registry.owner(kind), plan)
        yield Slot(kind.name, kind.position, kind.order, build, kind.replaces)
    used = dict.fromkeys(use.plugin for use in run.methods)
    if gone := [plugin for plugin in used if plugin not in registry.versions]:
        text = Message(
            "Not installed when this report was written: {plugins}. Any sections that these "
            "plugins add are missing.",
            plugins=gone,
        )
        part = Section(Message("Missing plugins"), [note(text)])
        yield fixed("missing-plugins", "appendix", 95, [part])


@dataclass(frozen=True)
class _PluginSection:
    kind: type[ReportSection]
    plugin: str
    plan: Plan | None

    def __call__(self, subject: ReportSubject) -> list[Block]:
        """Build the section. Any failure names the plugin and the place."""
        stock = subject.run.advice[0].stock if self.kind.position == "river" else None
        try:
            method = self.plan.configured(self.kind, stock) if self.plan else self.kind()
            section = method.build(subject.run)
            return [] if section is None else [_checked(section)]
        except CannotEstimate as outcome:
            title = self.kind.name.replace("-", " ").capitalize()
            text = Message("This cannot be estimated: {why}.", why=translatable(outcome.reason))
            return [Section(title, [Paragraph(text)])]
        except BradanError:
            raise
        except Exception as error:
            raise PluginError(
                f'The report section "{self.kind.name}" of the plugin "{self.plugin}" failed'
                f"{f' on {stock.place}' if stock else ''}: {type(error).__name__}: {error}\n"
                f'To report without it, put omit = ["{self.kind.name}"] under [report] in '
                "bradan.toml."
            ) from error


def _checked(section: object) -> Section:
    if not isinstance(section, Section):
        raise TypeError(f"build must return a Section or None, not {type(section).__name__}.")
    for block in walk([section]):
        if not isinstance(block, Paragraph | Table | Chart | Section):
            raise TypeError(f"{block!r} is not a Paragraph, Table, Chart or Section.")
        if isinstance(block, Table):
            _check_table(block)
    return section


def _check_table(table: Table) -> None:
    for heading, holding in table.holds.items():
        if holding not in get_args(Holding):
            raise ValueError(
                f'the column "{heading}" of the table "{table.title}" cannot hold "{holding}". '
                f"{suggestion(holding, get_args(Holding))}"
            )
    for number, row in enumerate(table.rows, 1):
        if len(row) != len(table.columns):
            raise ValueError(
                f'row {number} of the table "{table.title}" has {len(row)} cells '
                f"for {len(table.columns)} columns."
            )
        for heading, cell in zip(table.columns, row, strict=True):
            if heading in table.formats:
                cells.written(cells.plain(cell), table.formats[heading])
