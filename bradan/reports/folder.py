"""The ``reports`` folder. Its files are replaced all together, and edited ones are kept.

A hidden list in the folder holds a hash of each file that Bradan wrote. A file that differs, or
is not listed, may hold somebody's work, and is copied to ``kept/`` before its name is reused.
"""

import datetime
import hashlib
import json
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

from bradan.system.errors import BradanError
from bradan.system.files import Swap, is_inside
from bradan.words.english import listing

KEPT = "kept"
JOURNAL = ".writing-reports.json"
"""Beside the folder, the journal of a swap of its files."""

_LIST = ".written.json"


@dataclass(frozen=True, kw_only=True)
class Origin:
    """What a report was written from.

    Attributes:
        topic: Two reports may take the same name only if this is the same.
        is_aside: Its name has a suffix, because a final run or a later one has the plain name.
        request: The arguments that would write it again.
        copy: The copy of a final run's report, from the project's folder.
        wording: A hash of the text, templates and look of a draft.
        hashes: Those of its files, by their paths in the folder.
    """

    topic: str = ""
    is_aside: bool = False
    run: int | None = None
    request: Mapping[str, Any] = field(default_factory=dict)
    copy: str | None = None
    wording: str = ""
    hashes: Mapping[str, str] = field(default_factory=dict)


class ReportFolder:
    """Gathers changes to the folder, and makes all or none of them in `save`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.reports = _listed(path / _LIST)
        self._files: dict[str, bytes | None] = {}
        self._before = dict(self.reports)

    def unused(self, stem: str, topic: str) -> str:
        """The stem of a file's name, with a number added if a report on another topic has it."""
        taken = {Path(name).stem for name, origin in self.reports.items() if origin.topic != topic}
        stems = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
        return next(each for each in stems if each not in taken)

    def unlisted(self, pattern: str) -> list[str]:
        """The files that match a pattern, and that Bradan has no record of writing."""
        found = {path.name for path in self.path.glob(pattern) if path.is_file()}
        return sorted(found - self.reports.keys())

    def add(self, name: str, files: Mapping[str, bytes], origin: Origin) -> None:
        """Put a report in place of any with its name."""
        self.remove(name)
        self._files |= files
        hashes = {file: _hash(content) or "" for file, content in files.items()}
        self.reports[name] = replace(origin, hashes=hashes)

    def remove(self, name: str) -> None:
        """Take away a report's files."""
        if old := self.reports.pop(name, None):
            self._files |= dict.fromkeys(old.hashes)
        elif name.endswith(".csv"):  # from before there was a list: its tables would go stale
            tables = f"{name.removesuffix('.csv')}-tables"
            index = (self._read(f"{tables}/contents.csv") or b"").decode(errors="replace")
            named = {line.partition(",")[0] for line in index.splitlines()}
            found = (self.path / tables).glob("*.csv")
            self._files |= {f"{tables}/{file.name}": None for file in found if file.name in named}

    def save(self) -> None:
        """Make the changes, and warn of what has been kept."""
        self.swap({}).keep()

    def swap(self, others: Mapping[Path, bytes | None], label: str = "") -> Swap:
        """Make the changes, and write ``others`` too. The caller must keep or undo the swap."""
        changed = {name: new for name, new in self._files.items() if self._read(name) != new}
        causes = dict(self._irreplaceable(changed))
        shelf = self._shelf()
        entries = {name: asdict(origin) for name, origin in self.reports.items()}
        swap = Swap(self.path.parent / JOURNAL, label)
        swap.make(
            {
                **{shelf / name: self._read(name) for name in causes},
                **others,
                **{self.path / name: content for name, content in changed.items()},
                self.path / _LIST: json.dumps(entries, indent=1).encode(),
            }
        )
        for cause in dict.fromkeys(causes.values()):
            names = (name for name in causes if causes[name] == cause)
            named = listing(sorted(names, key=lambda name: name.count("/")), most=1)
            warnings.warn(f"Kept in {shelf}, {cause}: {named}.", stacklevel=2)
        return swap

    def _irreplaceable(self, names: Iterable[str]) -> Iterator[tuple[str, str]]:
        """The files that could not be had again, each with the reason."""
        origins = {file: origin for origin in self._before.values() for file in origin.hashes}
        for name in names:
            found, origin = _hash(self._read(name)), origins.get(name)
            if found is None:
                continue
            if origin is None:
                yield name, "as Bradan has no record of writing it"
            elif found != origin.hashes[name]:
                yield name, "having been edited"
            elif origin.copy and not (self.path.parent / origin.copy).exists():
                yield name, "as its copy in published/ is lost"

    def _shelf(self) -> Path:
        """A new folder for what is kept, named for the day."""
        today = str(datetime.date.today())
        names = (f"{today}-{number}" if number > 1 else today for number in count(1))
        paths = (self.path / KEPT / name for name in names)
        return next(path for path in paths if not path.exists())

    def _read(self, name: str) -> bytes | None:
        path = self.path / name
        try:
            return path.read_bytes() if path.is_file() else None
        except OSError as error:
            raise BradanError(
                f"{path} could not be read, to see whether it has been edited: {error.strerror}. "
                "If it is open in another program, close it."
            ) from None


def _hash(content: bytes | None) -> str | None:
    return None if content is None else hashlib.sha256(content).hexdigest()


def _listed(path: Path) -> dict[str, Origin]:
    """The list of reports. Without a sound one, every file is taken to have been edited."""
    try:
        reports = {name: Origin(**each) for name, each in json.loads(path.read_bytes()).items()}
        files = [*reports, *(file for origin in reports.values() for file in origin.hashes)]
    except (OSError, ValueError, TypeError, AttributeError):
        return {}
    return reports if all(map(is_inside, files)) else {}
