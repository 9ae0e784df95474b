"""From a run to a whole document."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from bradan.core.domain.content import Paragraph, Section
from bradan.core.domain.gives import Status
from bradan.core.errors import InputError, suggestion
from bradan.core.registry.registry import Registry
from bradan.core.results.rows import Advice
from bradan.core.results.run import Run
from bradan.core.settings.look import Look
from bradan.core.words.messages import Message
from bradan.locale import Language
from bradan.locale.catalogues import PROJECT_FOLDER, tag
from bradan.reports import images, sections
from bradan.reports.badges import badges
from bradan.reports.committee import FOLDER, CommitteeText
from bradan.reports.content.subject import Seasons, Subject, in_order, places
from bradan.reports.document import Block, Document, Part, Picture, note, warning
from bradan.reports.scope import Scope
from bradan.reports.sections import Slot, arrange, fixed
from bradan.reports.typesetting import Labels, Typesetter
from bradan.reports.wording import as_district, capital, printable, slug

_WORDS = ("Contents", "Name or district", "Nothing matches", "Page", "DRAFT")


@dataclass(frozen=True, kw_only=True)
class Materials:
    """What a report draws on besides its run.

    Attributes:
        language: The language to write in, as `language_of` gives it. By default, the project's.
        folder: The project's folder, which holds the logo, the templates and the text.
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


def language_of(
    code: str | None, look: Look, registry: Registry, folder: Path | None = None
) -> Language:
    """The language of a code, or else the project's own, with every catalogue that it has.

    A project may declare a language that has no catalogue, and word its report with labels.
    """
    folders = list(getattr(registry, "catalogue_folders", ()))
    folders += [folder / PROJECT_FOLDER] if folder else []
    code = tag(code or look.language)
    return Language.named(code, folders, required=code != look.language)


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
    labels = _labels(materials)
    looks = badges(statuses, {status.name: labels(status.name) for status in statuses})
    setter = Typesetter(labels, looks)
    first, *body = map(setter.part, sections)
    stamps = [labels(Message("Simulated data"))] if simulated else []
    return Document(
        run=None,
        created=datetime.datetime.now(datetime.UTC).replace(tzinfo=None),
        language=labels.language,
        look=materials.look,
        title=labels(title),
        subtitle=labels(subtitle),
        logo=_logo(materials),
        marks=stamps,
        stamp=" · ".join(stamps),
        warnings=materials.warnings,
        words={word: labels(word) for word in (*_WORDS, "Find")},
        badges=looks,
        summary=first,
        body=body,
        sheets=Part("", []),
        appendix=[],
    )


def _labels(materials: Materials) -> Labels:
    """A project's labels are in its own language, so they serve no other."""
    look = materials.look
    language = materials.language or language_of(None, look, materials.registry, materials.folder)
    return Labels(language, look.labels if language.code == look.language else {})


def compose(run: Run, materials: Materials) -> Document:
    """Build every section and set it, so that the writers have nothing left to decide."""
    look, scope = materials.look, materials.scope
    text = CommitteeText.read(materials.folder) if materials.folder else CommitteeText()
    labels = _labels(materials)
    subject = _subject(run, materials, labels)
    slots = _slots(subject.run, materials, text)
    covered = places(_by_size(subject))
    setter = Typesetter(labels, subject.badges, (each.stock for each in _by_size(subject)))

    def parts(position: str) -> list[Part]:
        built = arrange(slots, position, subject)
        return [setter.part(p) for p in built if isinstance(p, Part | Section) and p.blocks]

    summary = setter.part(Part("Summary", arrange(slots, "summary", subject)))
    body = parts("body")
    are_rivers = set(subject.kinds) == {"river"}
    heading = "River by river" if are_rivers else "Stock by stock"
    sheets = setter.part(Part(heading, [_sheet(subject.only(place), slots) for place in covered]))
    appendix = parts("appendix")
    words = {word: labels(word) for word in _WORDS}
    words["Find"] = labels("Find a river" if are_rivers else "Find a stock")
    stamps = [labels("Simulated data")] if run.simulated else []
    stamps += [f"{labels('What-if')}: {printable(run.scenario)}"] if run.scenario else []
    subtitle = f"{labels('Advice for')} {run.year}{f' · {scope.name}' if scope else ''}"
    return Document(
        run=subject.run,
        created=run.created,
        language=labels.language,
        look=look,
        title=printable(look.title or run.title),
        subtitle=printable(subtitle),
        logo=_logo(materials),
        marks=stamps if run.final else [words["DRAFT"], *stamps],
        stamp=" · ".join(stamps),
        warnings=[*materials.warnings, *([] if scope else _idle(run, text, labels))],
        words=words,
        badges=subject.badges,
        summary=summary,
        body=body,
        sheets=sheets,
        appendix=appendix,
    )


def _subject(run: Run, materials: Materials, labels: Labels) -> Subject:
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
    names = {status.name: labels(status.name) for status in run.statuses}
    return Subject(run, badges(run.statuses, names), earlier, labels.language)


def _by_size(subject: Subject) -> Iterator[Advice]:
    for advice in subject.kinds.values():
        yield from in_order(advice)


def _slots(run: Run, materials: Materials, text: CommitteeText) -> list[Slot]:
    brief, in_full = _changes(materials)
    slots = [
        fixed("text", "summary", 15, text.summary),
        fixed("changes", "summary", 40, brief),
        fixed("text", "body", 0, text.body),
        fixed("changes", "body", 30, in_full),
        Slot("text", "river", 15, lambda subject: text.on(subject.run.advice[0].river)),
        fixed("review", "appendix", 75, materials.review),
        fixed("text", "appendix", 80, text.appendix),
        *sections.STANDARD,
        *sections.from_plugins(run, materials.registry),
    ]
    names = {slot.name for slot in slots}
    if unknown := [name for name in materials.look.omit if name not in names]:
        raise InputError(
            f'bradan.toml, report.omit: there is no section "{name}". {suggestion(name, names)}'
            for name in unknown
        )
    kept = [slot for slot in slots if slot.name not in materials.look.omit]
    return [fixed("notices", "summary", -1000, _notices(run, materials.warnings)), *kept]


def _changes(materials: Materials) -> tuple[list[Block], list[Block]]:
    """The opening sentences go on the first page, and any tables in the body."""
    brief: list[Block] = []
    if not materials.earlier:
        brief.append(note("No earlier season's advice is stored to compare with."))
    if not (changes := materials.changes):
        return brief, []
    opening = [Paragraph(block.text) for block in changes.blocks if isinstance(block, Paragraph)]
    has_more = len(changes.blocks) > len(opening[:1])
    return [Section(changes.title, opening[:1]), *brief], [changes] if has_more else []


def _notices(run: Run, warnings: Sequence[str]) -> Iterator[Block]:
    if run.simulated:
        yield warning("Simulated data", "Nothing here describes a real stock.")
    if run.scenario:
        yield warning("What-if", f"This is the scenario “{run.scenario}”, not official advice.")
    # A final run is the advice as it was given, whatever has been loaded since.
    if warnings and not run.final:
        yield warning("Out of date", " ".join(warnings))


def _sheet(subject: Subject, slots: Sequence[Slot]) -> Part:
    first = subject.run.advice[0]
    if first.kind == "river":
        about = [as_district(first.district) if first.district else ""]
    else:
        about = [capital(first.kind), first.district or ""]
    blocks = arrange(slots, "river", subject)
    return Part(first.river, blocks, place=first.river, about=" · ".join(filter(None, about)))


def _logo(materials: Materials) -> Picture | None:
    look, folder = materials.look, materials.folder
    if not (look.logo and folder):
        return None
    description = f"Logo of {look.publisher}" if look.publisher else "Logo"
    return images.picture(folder, folder / look.logo, description, "bradan.toml, report.logo")


def _idle(run: Run, text: CommitteeText, labels: Labels) -> Iterator[str]:
    """Labels and notes that reach no page, which are usually slips of the pen."""
    for label in labels.own.keys() - labels.seen - {"Simulated data", "What-if"}:
        advice = suggestion(label, labels.seen)
        yield f'bradan.toml, report.labels: nothing in this report is called "{label}". {advice}'
    known = places(run.advice)
    for stem in text.notes:
        if slug(stem) not in map(slug, known):
            advice = suggestion(stem, known)
            yield f'{FOLDER}/rivers/{stem}.md is left out: this run has no "{stem}". {advice}'
