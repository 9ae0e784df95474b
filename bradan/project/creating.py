"""New projects: an example, or commented settings with empty tables to fill."""

import datetime
import shlex
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from bradan.core.methods.kinds import Procedure
from bradan.core.records.questions import QUESTIONS
from bradan.core.records.standard_tables import READING_NOTES, STANDARD_TABLES
from bradan.core.registry.registry import Registry
from bradan.core.settings.config import FILE_NAME, Config
from bradan.system.errors import BradanError, suggestion
from bradan.system.files import Content, write_together

if TYPE_CHECKING:
    from jinja2 import Environment

DEFAULT = "ireland"
"""The procedure of a new project."""

_BUILT_IN = Path(__file__).parent.parent / "examples"


def examples() -> dict[str, Path]:
    """The folder of each example project that ships with Bradan."""
    return {file.parent.name: file.parent for file in sorted(_BUILT_IN.glob(f"*/{FILE_NAME}"))}


def example_titles(registry: Registry) -> dict[str, str]:
    """The first line of each example's README, by the example's name. Plugins' are among them."""
    titles = {}
    for name, folder in (examples() | registry.examples).items():
        readme = folder / "README.md"
        text = readme.read_text(encoding="utf-8") if readme.exists() else ""
        titles[name] = text.partition("\n")[0].removeprefix("# ")
    return titles


def example_folder(name: str) -> Path:
    """The folder of an example, from Bradan or from an installed plugin."""
    known = examples()
    if name not in known:
        known = {**Registry.discover().examples, **known}
    if name not in known:
        raise BradanError(f'There is no example "{name}". {suggestion(name, known)}')
    return known[name]


def is_copy_of(example: str, folder: Path) -> bool:
    """Whether a folder was made from an example. Its data and settings may since have changed."""
    note, original = folder / "README.md", example_folder(example) / "README.md"
    return note.is_file() and original.is_file() and note.read_bytes() == original.read_bytes()


def create(
    folder: Path,
    example: str | None,
    procedure: str | None = None,
    *,
    year: int | None = None,
    simulated: bool = False,
) -> None:
    """Write a project into a folder. No file is ever overwritten.

    The last three arguments are the first settings of a project that is not an example.
    """
    if example and procedure:
        raise BradanError("An example has its own procedure. Give an example or a procedure.")
    if example:
        files = _contents(example_folder(example))
    else:
        files = _blank(procedure or DEFAULT, year, simulated=simulated)
    if clashes := [name for name in files if (folder / name).exists()]:
        raise BradanError(
            f"{folder} already has {clashes[0]}, and nothing was changed. Name a new folder."
        )
    missing = {path: each for path, each in launchers(folder).items() if not path.exists()}
    write_together({**missing, **{folder / name: content for name, content in files.items()}})


def launchers(folder: Path) -> dict[Path, Content]:
    """The files that open a project's workbench at a double click, on Windows, macOS and Linux.

    Each uses this Python, or on a colleague's computer the command ``bradan``.
    """
    templates = _templates()
    batch = templates.get_template("open.cmd.jinja").render(
        python=sys.executable.replace("%", "%%")
    )
    script = templates.get_template("open.sh.jinja").render(python=shlex.quote(sys.executable))

    def write_script(path: Path) -> None:
        path.write_bytes(script.encode())
        path.chmod(0o755)

    return {
        folder / "Open on Windows.cmd": batch.replace("\n", "\r\n").encode(),
        folder / "Open on macOS.command": write_script,
        folder / "Open on Linux.sh": write_script,
    }


def _contents(source: Path) -> dict[str, bytes]:
    unwanted = shutil.ignore_patterns("__pycache__", "reports", "*.duckdb*")
    paths = (path.relative_to(source) for path in sorted(source.rglob("*")) if path.is_file())
    return {
        p.as_posix(): (source / p).read_bytes() for p in paths if not unwanted("", list(p.parts))
    }


def _templates() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    return Environment(
        loader=PackageLoader("bradan", "templates/project"),
        undefined=StrictUndefined,
        keep_trailing_newline=True,
        trim_blocks=True,
    )


def _blank(name: str, year: int | None, *, simulated: bool) -> dict[str, bytes]:
    templates, registry = _templates(), Registry.discover()
    procedure: type[Procedure] = registry.method(name, Procedure)
    looks_back = procedure.looks_back
    if year is None:
        year = datetime.date.today().year + (-1 if looks_back else 1)
    settings = templates.get_template("bradan.toml.jinja").render(
        procedure=name,
        year=year,
        looks_back=looks_back,
        simulated=simulated,
        is_irish=procedure.rule == "irish-rule",
    )
    Config.parse(settings)
    texts = {FILE_NAME: settings}
    fry_surveys = registry.tables["fry_surveys"]
    for table in (
        *(each for each in STANDARD_TABLES if each not in (READING_NOTES, QUESTIONS)),
        fry_surveys,
    ):
        texts[f"data/{table.name}.csv"] = templates.get_template("table.csv.jinja").render(
            table=table
        )
    return {name: text.encode() for name, text in texts.items()}
