"""What has been published of a final run, kept in the project's ``published`` folder.

An edition is one wording of the run's reports. Its folder has each report as it was written,
and in ``sources`` the text, templates, pictures and settings that made them. Files are only ever
added.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from pydantic import ValidationError

from bradan.core.results.run import Run
from bradan.core.settings.config import Look
from bradan.reports.wording import slug
from bradan.system.errors import BradanError

FOLDER = "published"
_OWN_FOLDERS = ("text", "templates", "languages")
_LOOK, _PLUGINS = "look.json", "plugin-templates"


class Sources(NamedTuple):
    """The text, templates and settings from which a report takes its wording and look.

    Attributes:
        folder: The project's folder, or a copy of the parts that reports read.
        plugin_templates: Each plugin's folder of templates.
    """

    folder: Path
    look: Look
    plugin_templates: Sequence[Path]

    @property
    def templates(self) -> list[Path]:
        """The folders of templates, each of which overrides those before it."""
        return [*self.plugin_templates, self.folder / "templates"]

    def files(self) -> dict[str, bytes]:
        """All that must be kept to write the same report again, by its path in the copy."""
        files = {_LOOK: self.look.model_dump_json(exclude_defaults=True, indent=1).encode()}
        for name in _OWN_FOLDERS:
            files |= _contents(self.folder / name, f"{name}/")
        for number, folder in enumerate(self.plugin_templates, 1):
            files |= _contents(folder, f"{_PLUGINS}/{number:03}/")
        root, logos = (
            self.folder.resolve(),
            [self.folder / self.look.logo] if self.look.logo else [],
        )
        for picture in (path.resolve() for path in (*logos, *_pictures_in(self.folder))):
            if picture.is_relative_to(root) and picture.is_file():
                files[picture.relative_to(root).as_posix()] = picture.read_bytes()
        return files


@dataclass(frozen=True)
class Edition:
    """One wording of a final run's reports."""

    path: Path

    @property
    def sources(self) -> Sources:
        """The sources as they were kept."""
        folder = self.path / "sources"
        try:
            look = Look.model_validate_json((folder / _LOOK).read_bytes())
        except (OSError, ValidationError):
            raise BradanError(
                f"{folder / _LOOK} is missing or has been altered. Restore it from a backup, or "
                "publish today's wording with --revise."
            ) from None
        return Sources(folder, look, sorted(folder.glob(f"{_PLUGINS}/*")))

    def differences(self, files: Mapping[str, bytes]) -> list[str]:
        """The sources that are not the same here as in these files."""
        kept = _contents(self.path / "sources", "")
        names = {name for name, _ in kept.items() ^ files.items()}
        return sorted("[report] in bradan.toml" if name == _LOOK else name for name in names)

    def copy(self, kind: str, language: str, scope: str | None, format: str) -> Path:
        """Where a report is kept. Its name in ``reports`` may change, but this does not."""
        part = f"-{slug(scope)}-{hashlib.sha256(scope.encode()).hexdigest()[:4]}" if scope else ""
        return self.path / f"{kind}{part}-{language}.{format}"


class Editions:
    """The editions of one final run.

    The newest is in force, unless ``in-use.json`` gives a language an earlier one.

    Attributes:
        await_first: There are none because Bradan 0.1 made the run, and kept no published wording.
    """

    def __init__(self, project: Path, run: Run) -> None:
        # The time tells this from a run of the same number in a database that was begun again.
        self.path = project / FOLDER / f"{run.year}-run-{run.id}-{run.created:%Y%m%d-%H%M%S}"
        self._run, self._list = run.id, self.path / "in-use.json"
        numbers = (path.name.removeprefix("edition-") for path in self.path.glob("edition-*"))
        self._count = max((int(number) for number in numbers if number.isdigit()), default=0)
        self.await_first = not self._count and run.packages["bradan"].startswith("0.1.")

    def of(self, language: str) -> Edition:
        """The edition that is in force for a language."""
        if not self._count:
            raise BradanError(
                f"Run {self._run} is final, but the wording that it was published with is not in "
                f"{self.path}. Restore that folder from a backup. If there is none, read the files "
                f'in text/, and publish them with "bradan report --run {self._run} --revise".'
            )
        try:
            name = json.loads(self._list.read_bytes())[language]
        except (OSError, ValueError, TypeError, KeyError):
            name = f"edition-{self._count}"
        return Edition(self.path / name)

    def begin(self, sources: Mapping[str, bytes]) -> tuple[Edition, dict[Path, bytes | None]]:
        """A new edition with these sources, and the files that put it in force."""
        edition = Edition(self.path / f"edition-{self._count + 1}")
        files = {edition.path / "sources" / name: content for name, content in sources.items()}
        return edition, {**files, self._list: None}


def reused_text(project: Path, year: int) -> list[str]:
    """The summary and the rivers' notes that still read as in an earlier season's final report."""
    earlier = [
        sources
        for sources in (project / FOLDER).glob("*-run-*/edition-*/sources")
        if sources.parents[1].name < str(year)
    ]
    published = {file for each in earlier for file in _contents(each / "text", "text/").items()}
    return [
        name
        for name, content in (_contents(project / "text", "text/") if published else {}).items()
        if (name, content) in published and ("/rivers/" in name or name.endswith("/summary.md"))
    ]


def read_copy(copy: Path, stem: str) -> dict[str, bytes]:
    """The files of a kept report, renamed for a stem. There are none if it was never written."""
    if not copy.is_file():
        return {}
    tables = copy.with_name(f"{copy.stem}-tables")
    others = _contents(tables, f"{stem}-tables/") if copy.suffix == ".csv" else {}
    return {f"{stem}{copy.suffix}": copy.read_bytes(), **others}


def as_copy(copy: Path, stem: str, files: Mapping[str, bytes]) -> dict[Path, bytes]:
    """The files of a report with this stem, as they are to be kept."""
    return {copy.parent / f"{copy.stem}{name[len(stem) :]}": each for name, each in files.items()}


def _pictures_in(project: Path) -> Iterator[Path]:
    """The pictures that the text shows in any language, wherever in the project they are."""
    from markdown_it import MarkdownIt

    from bradan.reports.committee import decoded

    parser = MarkdownIt("commonmark", {"html": False})
    for name, content in _contents(project / "text", "text/").items():
        tokens = parser.parse(decoded(content)) if name.casefold().endswith(".md") else []
        for image in (each for token in tokens for each in token.children or ()):
            if image.type == "image":
                yield (project / name).parent / unquote(str(image.attrs["src"]))


def _contents(folder: Path, prefix: str) -> dict[str, bytes]:
    paths = _without_clutter(path.relative_to(folder) for path in sorted(folder.rglob("*")))
    files = (path for path in paths if (folder / path).is_file())
    return {f"{prefix}{path.as_posix()}": (folder / path).read_bytes() for path in files}


def _without_clutter(paths: Iterable[Path]) -> Iterator[Path]:
    """The paths, without hidden files, Python's caches and the lock files that Word leaves."""
    return (p for p in paths if not any(each.startswith((".", "~$", "__")) for each in p.parts))
