"""The committee's own text, from the project's ``text`` folder. Bradan never writes there."""

import codecs
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import unquote

from bradan.core.results.rows import Place
from bradan.core.results.run import Run
from bradan.reports import images
from bradan.reports.document import Block, Part, Picture, note
from bradan.reports.wording import capital, slug
from bradan.system.errors import InputError
from bradan.words.language import verbatim
from bradan.words.messages import Message

FOLDER = "text"
_NOTES = "rivers"
_NOT_MARKDOWN = (".txt", ".doc", ".docx", ".odt", ".rtf")
_NOT_TRANSLATED = Message(
    "This text by the committee has no translation, so it is shown as written."
)


@dataclass(frozen=True)
class CommitteeText:
    """Text for the first page, sections of its own, and notes by the stem of their file.

    Attributes:
        untranslated: The files that are shown as they were written, for want of a translation.
    """

    summary: Sequence[Block] = ()
    body: Sequence[Part] = ()
    appendix: Sequence[Part] = ()
    notes: Mapping[str, Sequence[Block]] = field(default_factory=dict)
    untranslated: Sequence[str] = ()

    @classmethod
    def read(cls, project: Path, language: str = "en", default: str = "en") -> "CommitteeText":
        """Read ``summary.md``, ``rivers/NAME.md``, ``appendix*.md`` and every other file.

        ``text/`` is in the project's default language. A file of the same name in a folder such
        as ``text/fr/`` takes its place in that language.
        """
        root = project / FOLDER
        originals = _found(root, default) | _found(root / default, default)
        files = originals | _found(root / language.partition("-")[0], language)
        files |= _found(root / language, language)
        summary: list[Block] = []
        body: list[Part] = []
        appendix: list[Part] = []
        notes: dict[str, Sequence[Block]] = {}
        untranslated = []
        for (is_note, name), (path, own) in sorted(files.items()):
            blocks = _blocks(project, path)
            if not is_note and name != "summary":
                blocks = list(_parts(path, blocks))
            if blocks and own.partition("-")[0] != language.partition("-")[0]:
                untranslated.append(path.relative_to(project).as_posix())
                blocks = _flagged(blocks)
            if is_note:
                notes[path.stem] = blocks
            elif name == "summary":
                summary += blocks
            else:
                parts = [block for block in blocks if isinstance(block, Part)]
                (appendix if name.startswith("appendix") else body).extend(parts)
        return cls(summary, body, appendix, notes, untranslated)

    def by_place(self, run: Run) -> tuple[dict[str, list[Block]], list[str]]:
        """The notes on each place, and the stems of those that are on none.

        A file is named for a place's name, id, former name or alias, in any case and with any
        accents and punctuation. A place's present name comes before another's other names.
        """
        names = dict.fromkeys(advice.river for advice in run.advice)
        present: dict[str, list[str]] = {}
        other: dict[str, list[str]] = {}
        for name in names if self.notes else ():
            present.setdefault(slug(name), []).append(name)
            place = run.place(name) or Place(name, name)
            for key in set(map(slug, (place.id, *place.former_names, *place.aliases))):
                other.setdefault(key, []).append(name)
        placed: dict[str, list[Block]] = {}
        strays = []
        for stem, blocks in self.notes.items():
            owners = [stem] if stem in names else present.get(slug(stem)) or other.get(slug(stem))
            strays += [] if owners else [stem]
            for owner in owners or ():
                placed.setdefault(owner, []).extend(blocks)
        return placed, strays


def unread(project: Path) -> list[str]:
    """The files that look like text for a report but are not Markdown, as Notepad saves them."""
    paths = sorted((project / FOLDER).rglob("[!._~]*"))
    others = (path for path in paths if path.suffix.casefold() in _NOT_MARKDOWN)
    return [path.relative_to(project).as_posix() for path in others]


def _found(folder: Path, language: str) -> dict[tuple[bool, str], tuple[Path, str]]:
    """Each file and its language, by whether it is a note on a place and by its name."""
    return {
        (is_note, path.stem.casefold()): (path, language)
        for is_note, within in ((False, folder), (True, folder / _NOTES))
        for path in _files(within)
    }


def _flagged(blocks: Sequence[Block]) -> list[Block]:
    """The blocks, after a note that they are not translated. A heading stays above the note."""
    first, *rest = blocks
    if isinstance(first, Part):
        return [replace(first, blocks=[note(_NOT_TRANSLATED), *first.blocks]), *rest]
    return [note(_NOT_TRANSLATED), *blocks]


def _files(folder: Path) -> list[Path]:
    paths = (path for path in folder.glob("[!._]*") if path.is_file())
    return sorted(path for path in paths if path.suffix.casefold() == ".md")


def _blocks(project: Path, path: Path) -> list[Block]:
    from bradan.reports.markdown import Markdown  # slow to import, and many projects have no text

    where = path.relative_to(project).as_posix()

    def picture(address: str, description: str) -> Picture:
        if "://" in address:
            fix = "A report works offline, so save the picture in the project and give its path."
            raise InputError([f'{where}: "{address}" is a web address. {fix}'])
        return images.picture(project, path.parent / unquote(address), description, where)

    return Markdown(picture).read(decoded(path.read_bytes()))


def decoded(content: bytes) -> str:
    """Text as any of Windows' editors saves it."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    # Only the bytes that are not UTF-8 are read as cp1252, so one of them garbles no others.
    return re.sub(
        "[\udc80-\udcff]",
        lambda byte: byte[0].encode(errors="surrogateescape").decode("cp1252", errors="replace"),
        content.decode("utf-8-sig", errors="surrogateescape"),
    )


def _parts(path: Path, blocks: Sequence[Block]) -> list[Part]:
    """A file's headings are its sections. Where it opens without one, its name is the title."""
    parts = [block for block in blocks if isinstance(block, Part)]
    if len(parts) == len(blocks):
        return parts
    words = re.sub(r"[-_]+", " ", re.sub(r"^\d+[-_. ]+", "", path.stem))
    return [Part(verbatim(capital(words)), blocks)]
