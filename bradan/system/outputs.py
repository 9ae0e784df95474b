"""Writing to places that a user names, without replacing anybody's work.

A hidden list in each such folder holds a hash of every file that Bradan wrote there. A file that
is not listed, or that differs from its hash, is never replaced.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from bradan.system.errors import BradanError
from bradan.system.files import write_together

_LIST = ".bradan-outputs.json"


def write_outputs(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write all the files, by name, into a folder, or none if one would replace a user's file."""
    hashes = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    require_replaceable(folder, (name for name in files if _hash(folder / name) != hashes[name]))
    listed = json.dumps(_listed(folder) | hashes, indent=1).encode()
    write_together({folder / name: content for name, content in {**files, _LIST: listed}.items()})


def require_replaceable(folder: Path, names: Iterable[str]) -> None:
    """Refuse the names of files that Bradan did not write, or that have been edited since."""
    listed, faults = _listed(folder), []
    for name in names:
        if _hash(folder / name) not in (None, listed.get(name)):
            reason = (
                "has been edited since Bradan wrote it"
                if name in listed
                else "is already there, and Bradan has no record of writing it"
            )
            faults.append(f"{folder / name} {reason}.")
    if faults:
        fix = "Nothing was written. Move or delete what is in the way, or write somewhere else."
        raise BradanError("\n".join([*faults, fix]))


def _hash(path: Path) -> str | None:
    """The hash of a file, or None if there is none."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise BradanError(
            f"{path} could not be read, to see whether it has been edited: {error.strerror}. "
            "If it is open in Excel or another program, close it."
        ) from None


def _listed(folder: Path) -> dict[str, str]:
    """Each file's hash. Without a sound list, every file is taken to be the user's."""
    try:
        return dict(json.loads((folder / _LIST).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
