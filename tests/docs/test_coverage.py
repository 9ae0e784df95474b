"""The pages that people write keep up with the code: warnings, corrections and the contents."""

import ast
import re
from pathlib import Path
from typing import get_args

import bradan
from bradan.core.registry.registry import Registry
from bradan.reader.log import Kind

ROOT = Path(__file__).parents[2]
QUESTIONS = {"answered", "question"}  # The engine writes these as notes on the records.
MARKED_SEASONS = {"closed", "unreliable"}  # These take their kind from the user's own row.


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def kinds_in(source):
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Call(ast.Name("Caveat"), [ast.Constant(kind), *_]):
                yield kind


def test_every_kind_of_warning_says_what_to_do():
    sources = (p.read_text(encoding="utf-8") for p in Path(bradan.__file__).parent.rglob("*.py"))
    given = {kind for source in sources if "Caveat(" in source for kind in kinds_in(source)}
    rows = re.findall(r"^\| `([^`]+)` \| .+ \| .+ \|$", read("docs/warnings.md"), re.M)
    assert sorted(rows) == sorted(given | set(get_args(Kind)) | MARKED_SEASONS | QUESTIONS)


def test_every_raised_version_is_in_the_changelog():
    methods = Registry.discover(built_in_only=True).methods
    raised = {(name, each.version) for name, each in methods.items() if each.version != "1"}
    oldest_first = reversed(re.findall(r"`([\w-]+)` (\d+)\b", read("CHANGELOG.md")))
    assert set(dict(oldest_first).items()) == raised


def test_every_page_is_in_the_contents():
    contents = read("README.md") + read("docs/methods/README.md").replace("](", "](docs/methods/")
    pages = {page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/**/*.md")}
    assert {page for page in pages if f"]({page})" not in contents} == {"docs/index.md"}
