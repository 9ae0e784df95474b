"""The ``reports`` folder, in which nothing is replaced that could not be had again.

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

from bradan.core.errors import BradanError
from bradan.core.files import write_together

KEPT = "kept"
_LIST = ".written.json"


@dataclass(frozen=True, kw_only=True)
class Origin:
    """What a report was written from.

    Attributes:
        topic: Two reports may take the same name only if this is the same.
        is_aside: It has left the plain name to a final run.
        request: The arguments that would write it again.
        copy: The copy of a final run's report, from the project's folder.
        hashes: Those of its files, by their paths in the folder.
    """

    topic: str = ""
    is_aside: bool = False
    run: int | None = None
    request: Mapping[str, str | None] = field(default_factory=dict)
    copy: str | None = None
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

    def is_edited(self, name: str) -> bool:
        """Whether any file of a report is there, and not as Bradan wrote it."""
        hashes = self.reports[name].hashes if name in self.reports else {name: ""}
        return any(_hash(self._read(file)) not in (None, own) for file, own in hashes.items())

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

    def save(self, others: Mapping[Path, bytes] | None = None) -> None:
        """Make the changes, along with some files elsewhere, and warn of what has been kept."""
        changed = {name: new for name, new in self._files.items() if self._read(name) != new}
        kept = dict(self._irreplaceable(changed))
        shelf = self._shelf()
        entries = {name: asdict(origin) for name, origin in self.reports.items()}
        write_together(
            {
                **{shelf / name: content for name, content in kept.items()},
                **(others or {}),
                **{self.path / name: content for name, content in changed.items()},
                self.path / _LIST: json.dumps(entries, indent=1).encode(),
            }
        )
        if kept:
            first, *rest = sorted(kept, key=lambda name: name.count("/"))
            named = f"{first} and {len(rest):,} more" if rest else first
            warnings.warn(
                f"Kept in {shelf}, having been edited or written by an earlier version: {named}.",
                stacklevel=2,
            )

    def _irreplaceable(self, names: Iterable[str]) -> Iterator[tuple[str, bytes]]:
        hashes = {
            file: own
            for origin in self._before.values()
            if origin.copy is None or (self.path.parent / origin.copy).exists()
            for file, own in origin.hashes.items()
        }
        for name in names:
            if (content := self._read(name)) is not None and _hash(content) != hashes.get(name):
                yield name, content

    def _shelf(self) -> Path:
        """A new folder for what is kept, named for the day."""
        names = (f"{datetime.date.today()}{f'-{number}' * (number > 1)}" for number in count(1))
        return next(path for name in names if not (path := self.path / KEPT / name).exists())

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
    return {} if any(Path(file).anchor or ".." in Path(file).parts for file in files) else reports
