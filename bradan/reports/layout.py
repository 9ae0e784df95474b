"""Lays out a report in one language: all of it, the brief, one place's sheet, or one chart."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from bradan.core.methods.kinds import DataSource, Procedure
from bradan.core.model.content import Block, Chart, Paragraph, Section
from bradan.core.model.statuses import Status
from bradan.core.registry.registry import Registry
from bradan.core.results.run import Run
from bradan.core.settings.config import Look
from bradan.reports import images, sections
from bradan.reports.badges import Badge, badges
from bradan.reports.brief import Brief
from bradan.reports.committee import FOLDER, CommitteeText, unread
from bradan.reports.content.sheets import about
from bradan.reports.content.subject import PastSeasons, ReportSubject, places, without_assumptions
from bradan.reports.document import Document, Picture, PlaceSheet, note, walk, warning
from bradan.reports.scope import Scope, place_named
from bradan.reports.sections import Slot, arrange, fixed
from bradan.reports.typesetting import Labels, Typesetter
from bradan.reports.wording import printable
from bradan.system.errors import BradanError, InputError, suggestion
from bradan.system.progress import Progress, quietly
from bradan.words.catalogues import PROJECT_FOLDER, tag
from bradan.words.language import Language, translatable, verbatim
from bradan.words.messages import Message

_DRAFT, _SIMULATED, _WHAT_IF = Message("DRAFT"), Message("Simulated data"), Message("What-if")
_WORDS = (
    Message("Contents"),
    Message("Name or district"),
    Message("Nothing matches"),
    Message("Page"),
    _DRAFT,
)
_ADVICE_FOR = "Advice for"
"""A label may replace these words of the subtitle, whatever the year."""


@dataclass(frozen=True, kw_only=True)
class Materials:
    """What a report draws on besides its run.

    Attributes:
        language: The language to write in, as `language_of` gives it. By default, the project's.
        folder: The project's folder, which holds the logo, the text and the catalogues.
        earlier: The official advice of earlier seasons, by year.
        changes: What changed since last season, if there is one to compare with.
        review: Sections that test the methods.
        warnings: Reasons to doubt that the run is up to date.
    """

    registry: Registry
    look: Look = field(default_factory=Look)
    language: Language | None = None
    folder: Path | None = None
    scope: Scope | None = None
    earlier: PastSeasons = field(default_factory=dict)
    changes: Section | None = None
    review: Sequence[Section] = ()
    warnings: Sequence[str] = ()
    progress: Progress = quietly


def language_of(
    code: str | None, look: Look, registry: Registry, folder: Path | None = None
) -> Language:
    """The language of a code, or else the project's own, with every catalogue that it has.

    A project may declare a language that has no catalogue, and word its report with labels.
    """
    folders = [*registry.catalogue_folders, *([folder / PROJECT_FOLDER] if folder else [])]
    code = tag(code or look.language)
    return Language.named(code, folders, required=code != look.language)


def compose(run: Run, materials: Materials) -> Document:
    """A run's whole report, typeset, and ready for the writer of any format."""
    report = _ReportLayout(run, materials)
    # The sheets come first here as in `chart_named`, so that both give a chart the same name.
    sheets = [report.sheet(place) for place in materials.progress(report.places, "Writing sheets")]
    sheets = [sheet for sheet in sheets if sheet.blocks]
    document = report.document(
        report.summary(), report.parts("body"), sheets, report.parts("appendix")
    )
    warnings = [*materials.warnings, *_untranslated(report.text, document.language.code)]
    if not materials.scope:
        warnings += _unused(run, materials.folder, report.strays, report.labels)
    return replace(document, warnings=warnings)


def compose_brief(run: Run, materials: Materials) -> Document:
    """A run's brief, which fits one page in every format that has pages."""
    report = _ReportLayout(run, materials)
    front = report.document(Section("", []), [], [], [])
    subtitle = Message("{subject}: the brief", subject=front.subtitle)
    return replace(
        front,
        subtitle=printable(front.language.text(subtitle)),
        summary=report.brief(front),
        is_brief=True,
        warnings=[*materials.warnings, *_untranslated(report.text, front.language.code)],
    )


def compose_sheet(run: Run, place: str, materials: Materials) -> Document:
    """A document of one place's sheet, as the whole report has it. Nothing else is built.

    Raises:
        BradanError: The run has no place of that name, id, former name or alias.
    """
    report = _ReportLayout(run, materials)
    sheet = report.sheet(place_named(run, place))
    return report.document(Section("", []), [], [sheet], [])


def chart_named(run: Run, name: str, materials: Materials) -> tuple[Chart, str]:
    """The chart of this name in a run's report, and the stamp that it must bear.

    The report is built only as far as is needed to find the chart.

    Raises:
        BradanError: There is no such chart.
    """
    report = _ReportLayout(run, materials)
    others = []
    for section in report.sections_for(name):
        for chart in (block for block in walk([section]) if isinstance(block, Chart)):
            if chart.name == name:
                return chart, " · ".join(report.stamps)
            others.append(chart.name)
    raise BradanError(f'There is no chart "{name}". {suggestion(name, others)}')


class _ReportLayout:
    """Builds and typesets each part of one run's report when it is asked for.

    Attributes:
        places: The places that have sheets, in the report's order.
        stamps: The marks for simulated data and for a what-if, where they apply.
        strays: The stems of the committee's notes that are on no place.
    """

    def __init__(self, run: Run, materials: Materials) -> None:
        self._materials = materials
        procedure = materials.registry.methods.get(run.procedure)
        terms = procedure.report_terms if procedure and issubclass(procedure, Procedure) else {}
        self.labels = _labels(materials, terms)
        self.stamps = _stamps(run, self.labels)
        self.text = CommitteeText()
        if materials.folder:
            code, default = self.labels.language.code, materials.look.language
            self.text = CommitteeText.read(materials.folder, code, default)
        notes, self.strays = self.text.by_place(run)
        self._run = _in_scope(run, materials.scope)
        self._subject = subject = _subject(self._run, materials, self.labels)
        self._slots = _slots(subject, materials, self.text, notes)
        advice = [each for own in subject.kinds.values() for each in subject.in_order(own)]
        self.places = places(advice)
        self._setter = Typesetter(self.labels, subject.badges, (each.stock for each in advice))

    def summary(self) -> Section:
        """The first page."""
        blocks = arrange(self._slots, "summary", self._subject)
        return self._setter.section(Section(Message("Summary"), blocks))

    def brief(self, front: Document) -> Section:
        """All that goes under the title of the brief."""
        first_page = [slot for slot in self._slots if slot.position == "summary"]
        built = {
            slot.name: list(slot.build(self._subject))
            for slot in sorted(first_page, key=lambda slot: slot.order)
            if slot not in sections.STANDARD and slot.name != "notices"
        }
        trends = [built.get(slot.name, []) for slot in first_page if "trend" in slot.replaces]
        charts = (block for own in trends for block in walk(own) if isinstance(block, Chart))
        # In a first season the comparison is with a draft, which a minister never saw.
        is_compared = built.pop("changes", None) and self._materials.earlier
        folder = self._materials.folder
        brief = Brief(
            subject=self._subject,
            notices=list(_notices(self._subject, self._materials.warnings, in_full=False)),
            text=built.pop("text", []),
            changes=self._materials.changes if is_compared else None,
            plugins=[each for own in built.values() for each in own if isinstance(each, Section)],
            trend=next(charts, None),
            has_pictures="pictures" not in self._materials.look.omit,
            has_letterhead=bool(folder and (folder / "templates/report.docx").is_file()),
        )
        setter = Typesetter(self.labels, self._subject.badges, is_numbered=False)
        return setter.section(Section(Message("Summary"), brief.blocks(front)))

    def parts(self, position: str) -> list[Section]:
        """The sections of the ``body`` or of the ``appendix`` that have something in them."""
        built = arrange(self._slots, position, self._subject)
        filled = [each for each in built if isinstance(each, Section) and each.blocks]
        return [self._setter.section(each) for each in filled]

    def sheet(self, place: str) -> PlaceSheet:
        """One place's sheet."""
        subject = self._subject.only(place)
        blocks = arrange(self._slots, "river", subject)
        return self._setter.sheet(PlaceSheet(place, blocks, place=place, about=about(subject)))

    def sections_for(self, chart: str) -> Iterator[Section]:
        """Every section, starting with the sheet of any place that a chart's name begins with."""
        named = [place for place in self.places if chart.startswith(f"{place}:")]
        yield from map(self.sheet, named)
        yield self.summary()
        yield from self.parts("body")
        yield from self.parts("appendix")
        yield from (self.sheet(place) for place in self.places if place not in named)

    def document(
        self,
        summary: Section,
        body: Sequence[Section],
        sheets: Sequence[PlaceSheet],
        appendix: Sequence[Section],
    ) -> Document:
        """A document of these parts, with the report's title, marks and look."""
        run, materials, labels = self._run, self._materials, self.labels
        if set(self._subject.kinds) == {"river"}:
            heading, find = Message("River by river"), Message("Find a river")
        else:
            heading, find = Message("Stock by stock"), Message("Find a stock")
        return Document(
            run=run,
            created=run.created,
            language=labels.language,
            look=materials.look,
            title=_title(run, materials.look, labels.language),
            subtitle=_subtitle(run, materials.scope, labels),
            logo=_logo(materials, labels.language),
            marks=self.stamps if run.final else [labels(_DRAFT), *self.stamps],
            stamp=" · ".join(self.stamps),
            warnings=materials.warnings,
            words={word: labels(word) for word in _WORDS} | {"Find": labels(find)},
            label=labels,
            badges=self._subject.badges,
            summary=summary,
            body=body,
            sheets=replace(self._setter.section(Section(heading, [])), blocks=sheets),
            appendix=appendix,
        )


def compose_sections(
    title: str,
    subtitle: str,
    sections: Sequence[Section],
    materials: Materials,
    *,
    statuses: Sequence[Status] = (),
    simulated: bool = False,
) -> Document:
    """A document of sections alone, such as a bulletin. The first section is its first page."""
    labels = _labels(materials, {})
    looks = _badges(statuses, labels)
    first, *body = map(Typesetter(labels, looks).section, sections)
    stamps = [labels(_SIMULATED)] if simulated else []
    return Document(
        run=None,
        created=datetime.datetime.now(datetime.UTC).replace(tzinfo=None),
        language=labels.language,
        look=materials.look,
        title=labels(title),
        subtitle=labels(subtitle),
        logo=_logo(materials, labels.language),
        marks=stamps,
        stamp=" · ".join(stamps),
        warnings=materials.warnings,
        words={word: labels(word) for word in _WORDS} | {"Find": labels(Message("Find a river"))},
        label=labels,
        badges=looks,
        summary=first,
        body=body,
        sheets=Section("", []),
        appendix=[],
    )


def _labels(materials: Materials, terms: Mapping[str, str]) -> Labels:
    """The report's language with the project's labels, which apply in its own language only."""
    look = materials.look
    language = materials.language or language_of(None, look, materials.registry, materials.folder)
    return Labels(language, look.labels if language.code == look.language else {}, terms)


def _badges(statuses: Sequence[Status], labels: Labels) -> dict[str, Badge]:
    return badges(statuses, {status.name: labels(status.name) for status in statuses})


def _stamps(run: Run, labels: Labels) -> list[str]:
    stamps = [labels(_SIMULATED)] if run.simulated else []
    if run.scenario:
        what_if = Message("{mark}: {name}", mark=labels(_WHAT_IF), name=run.scenario)
        stamps.append(printable(labels.language.text(what_if)))
    return stamps


def _title(run: Run, look: Look, language: Language) -> str:
    """The project's own title, or else the procedure's, translated where a catalogue has it."""
    is_settled = look.title and language.code == look.language
    return printable(str(look.title) if is_settled else language.text(look.title or run.title))


def _subtitle(run: Run, scope: Scope | None, labels: Labels) -> str:
    if _ADVICE_FOR in labels.own:
        season = f"{labels(_ADVICE_FOR)} {run.year}"
    elif run.looks_back:
        season = labels(Message("Assessment of {year}", year=run.year))
    else:
        season = labels(Message("Advice for {year}", year=run.year))
    return printable(
        f"{season} · {labels.language.text(verbatim(scope.name))}" if scope else season
    )


def _in_scope(run: Run, scope: Scope | None) -> Run:
    """The part of a run that a report covers."""
    if scope is None:
        return run
    shown = run.only(scope.places)
    # A shared fishery's options make sense only with all its stocks in them.
    shared = {(row.fishery, row.kind) for row in shown.fisheries}
    own = [row for row in shown.options if row.kind == "single-stock"]
    return replace(shown, options=own + [o for o in run.options if (o.fishery, o.kind) in shared])


def _subject(run: Run, materials: Materials, labels: Labels) -> ReportSubject:
    past = materials.earlier
    if scope := materials.scope:
        past = {
            year: {stock: given for stock, given in advice.items() if stock.place in scope.places}
            for year, advice in past.items()
        }
    sources: list[type[DataSource]] = materials.registry.of_kind(DataSource)
    assuming = {source.name for source in sources if source.assumes}
    return ReportSubject(
        without_assumptions(run, assuming),
        _badges(run.statuses, labels),
        past,
        labels.language,
        {place.name: place for place in run.places},
        assuming,
    )


def _slots(
    subject: ReportSubject,
    materials: Materials,
    text: CommitteeText,
    notes: Mapping[str, list[Block]],
) -> list[Slot]:
    brief, in_full = _changes(subject.run, materials)
    slots = [
        fixed("text", "summary", 15, text.summary),
        fixed("changes", "summary", 40, brief),
        fixed("text", "body", 0, text.body),
        fixed("changes", "body", 30, in_full),
        Slot("text", "river", 15, lambda sheet: notes.get(sheet.run.advice[0].river, ())),
        fixed("review", "appendix", 75, materials.review),
        fixed("text", "appendix", 80, text.appendix),
        *sections.STANDARD,
        *sections.from_plugins(subject.run, materials.registry),
    ]
    names = {slot.name for slot in slots}
    if unknown := [name for name in materials.look.omit if name not in names]:
        raise InputError(
            f'bradan.toml, report.omit: there is no section "{name}". {suggestion(name, names)}'
            for name in unknown
        )
    kept = [slot for slot in slots if {slot.name, slot.part_of}.isdisjoint(materials.look.omit)]
    return [fixed("notices", "summary", -1000, _notices(subject, materials.warnings)), *kept]


def _changes(run: Run, materials: Materials) -> tuple[list[Block], list[Block]]:
    """What changed since last season: a sentence for the first page, and all of it for the body."""
    brief: list[Block] = []
    if not materials.earlier and run.looks_back:
        brief.append(note(Message("No earlier assessment is stored to compare with.")))
    elif not materials.earlier:
        brief.append(note(Message("No earlier season's advice is stored to compare with.")))
    if not (changes := materials.changes):
        return brief, []
    opening = [Paragraph(block.text) for block in changes.blocks if isinstance(block, Paragraph)]
    has_more = len(changes.blocks) > len(opening[:1])
    return [Section(changes.title, opening[:1]), *brief], [changes] if has_more else []


def _notices(
    subject: ReportSubject, warnings: Sequence[str], *, in_full: bool = True
) -> Iterator[Block]:
    run = subject.run
    if run.simulated:
        yield warning(_SIMULATED, Message("Nothing here describes a real stock."))
    if run.scenario:
        text = Message("This is the scenario “{name}”, not official advice.", name=run.scenario)
        yield warning(_WHAT_IF, text)
    if run.doubts:
        doubts = Message.sentences(map(translatable, run.doubts))
        yield warning(Message("Made final despite warnings"), doubts)
    # A final run is the advice as it was given, whatever has been loaded since.
    if warnings and not run.final:
        text = Message("The data, settings or methods have changed since this run was made.")
        # The particulars name files and commands, for the author to act on.
        yield warning(
            Message("Out of date"),
            " ".join(warnings) if in_full and subject.language.is_english else text,
        )


def _logo(materials: Materials, language: Language) -> Picture | None:
    look, folder = materials.look, materials.folder
    if not (look.logo and folder):
        return None
    owner = look.publisher
    description = language.text(Message("Logo of {name}", name=owner) if owner else Message("Logo"))
    return images.picture(folder, folder / look.logo, description, "bradan.toml, report.logo")


def _untranslated(text: CommitteeText, code: str) -> Iterator[str]:
    if text.untranslated:
        yield (
            f'The committee\'s text in {", ".join(text.untranslated)} has no version in "{code}", '
            f"so the report shows it as written and says so. Put translations under the same "
            f"names in {FOLDER}/{code}/."
        )


def _unused(run: Run, folder: Path | None, strays: Sequence[str], labels: Labels) -> Iterator[str]:
    """A warning for each label or file of text that reaches no page, as when it is misspelt."""
    for name in unread(folder) if folder else ():
        yield f'{name} is left out of the report. Save it as plain text whose name ends in ".md".'
    for label in labels.own.keys() - labels.seen - {_SIMULATED, _WHAT_IF}:
        advice = suggestion(label, labels.seen)
        yield f'bradan.toml, report.labels: nothing in this report is called "{label}". {advice}'
    for stem in strays:
        advice = suggestion(stem, places(run.advice))
        yield f'{FOLDER}/rivers/{stem}.md is left out: this run has no "{stem}". {advice}'
