"""From a run, or from some sections, to a whole document in one language."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from bradan.core.methods.kinds import Procedure
from bradan.core.model.content import Paragraph, Section
from bradan.core.model.statuses import Status
from bradan.core.registry.registry import Registry
from bradan.core.results.run import Run
from bradan.core.settings.config import Look
from bradan.reports import images, sections
from bradan.reports.badges import Badge, badges
from bradan.reports.committee import FOLDER, CommitteeText, unread
from bradan.reports.content import sheets
from bradan.reports.content.subject import Seasons, Subject, places
from bradan.reports.document import Block, Document, Part, Picture, note, warning
from bradan.reports.scope import Scope
from bradan.reports.sections import Slot, arrange, fixed
from bradan.reports.typesetting import Labels, Typesetter
from bradan.reports.wording import printable
from bradan.system.errors import InputError, suggestion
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
    earlier: Seasons = field(default_factory=dict)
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
    """Build every section and set it, so that the writers have nothing left to decide."""
    look, folder = materials.look, materials.folder
    procedure = materials.registry.methods.get(run.procedure)
    labels = _labels(
        materials, procedure.report_terms if procedure and issubclass(procedure, Procedure) else {}
    )
    code = labels.language.code
    text = CommitteeText.read(folder, code, look.language) if folder else CommitteeText()
    notes, strays = text.by_place(run)
    subject = _subject(run, materials, labels)
    slots = _slots(subject, materials, text, notes)
    advice = [each for own in subject.kinds.values() for each in subject.in_order(own)]
    setter = Typesetter(labels, subject.badges, (each.stock for each in advice))

    def parts(position: str) -> list[Part]:
        built = arrange(slots, position, subject)
        return [setter.part(p) for p in built if isinstance(p, Part | Section) and p.blocks]

    summary = setter.part(Part(Message("Summary"), arrange(slots, "summary", subject)))
    body, stamps = parts("body"), _stamps(run, labels)
    stamp = " · ".join(stamps)
    are_rivers = set(subject.kinds) == {"river"}
    heading = Message("River by river") if are_rivers else Message("Stock by stock")
    names = materials.progress(places(advice), "Writing sheets")
    own_sheets = [setter.part(_sheet(subject.only(name), slots)) for name in names]
    each_place = replace(setter.part(Part(heading, [])), blocks=own_sheets)
    appendix = parts("appendix")
    find = labels(Message("Find a river") if are_rivers else Message("Find a stock"))
    document = Document(
        run=subject.run,
        created=run.created,
        language=labels.language,
        look=look,
        title=_title(run, look, labels.language),
        subtitle=_subtitle(run, materials.scope, labels),
        logo=_logo(materials, labels.language),
        marks=stamps if run.final else [labels(_DRAFT), *stamps],
        stamp=stamp,
        warnings=(),
        words={word: labels(word) for word in _WORDS} | {"Find": find},
        label=labels,
        badges=subject.badges,
        summary=summary,
        body=body,
        sheets=each_place,
        appendix=appendix,
    )
    slips = [] if materials.scope else _slips(run, folder, strays, labels)
    return replace(document, warnings=[*materials.warnings, *_untranslated(text, code), *slips])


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
    first, *body = map(Typesetter(labels, looks).part, sections)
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
        sheets=Part("", []),
        appendix=[],
    )


def _labels(materials: Materials, terms: Mapping[str, str]) -> Labels:
    """A project's labels are in its own language, so they serve no other."""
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
    """A project's own title is in its own language, and its catalogues may translate it."""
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


def _subject(run: Run, materials: Materials, labels: Labels) -> Subject:
    identities = {place.name: place for place in run.places}
    earlier = materials.earlier
    if scope := materials.scope:
        shown = run.only(scope.places)
        # A shared fishery's options make sense only with all its stocks in them.
        shared = {(row.fishery, row.kind) for row in shown.fisheries}
        own = [row for row in shown.options if row.kind == "single-stock"]
        run = replace(
            shown, options=own + [o for o in run.options if (o.fishery, o.kind) in shared]
        )
        earlier = {
            year: {stock: s for stock, s in statuses.items() if stock.place in scope.places}
            for year, statuses in earlier.items()
        }
    return Subject(run, _badges(run.statuses, labels), earlier, labels.language, identities)


def _slots(
    subject: Subject, materials: Materials, text: CommitteeText, notes: Mapping[str, list[Block]]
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
    kept = [slot for slot in slots if slot.name not in materials.look.omit]
    return [fixed("notices", "summary", -1000, _notices(subject, materials.warnings)), *kept]


def _changes(run: Run, materials: Materials) -> tuple[list[Block], list[Block]]:
    """The opening sentences go on the first page, and any tables in the body."""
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


def _notices(subject: Subject, warnings: Sequence[str]) -> Iterator[Block]:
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
            Message("Out of date"), " ".join(warnings) if subject.language.is_english else text
        )


def _sheet(subject: Subject, slots: Sequence[Slot]) -> Part:
    place = subject.run.advice[0].river
    return Part(place, arrange(slots, "river", subject), place=place, about=sheets.about(subject))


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


def _slips(run: Run, folder: Path | None, strays: Sequence[str], labels: Labels) -> Iterator[str]:
    """Labels and text that reach no page, which are usually slips of the pen."""
    for name in unread(folder) if folder else ():
        yield f'{name} is left out of the report. Save it as plain text whose name ends in ".md".'
    for label in labels.own.keys() - labels.seen - {_SIMULATED, _WHAT_IF}:
        advice = suggestion(label, labels.seen)
        yield f'bradan.toml, report.labels: nothing in this report is called "{label}". {advice}'
    for stem in strays:
        advice = suggestion(stem, places(run.advice))
        yield f'{FOLDER}/rivers/{stem}.md is left out: this run has no "{stem}". {advice}'
