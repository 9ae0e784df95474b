"""The page of warnings has a row for each kind that Bradan gives, and for no other."""

import ast
import re
from pathlib import Path
from typing import get_args

import bradan
from bradan.storage.reading.doubts import Kind

PAGE = Path(__file__).parents[2] / "docs/warnings.md"
MARKED_SEASONS = {"closed", "unreliable"}  # These take their kind from the user's own row.


def kinds_in(source):
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Call(ast.Name("Caveat"), [ast.Constant(kind), *_]):
                yield kind


def test_every_kind_of_warning_says_what_to_do():
    sources = (p.read_text(encoding="utf-8") for p in Path(bradan.__file__).parent.rglob("*.py"))
    given = {kind for source in sources if "Caveat(" in source for kind in kinds_in(source)}
    rows = re.findall(r"^\| `([^`]+)` \| .+ \| .+ \|$", PAGE.read_text(encoding="utf-8"), re.M)
    assert sorted(rows) == sorted(given | set(get_args(Kind)) | MARKED_SEASONS)
