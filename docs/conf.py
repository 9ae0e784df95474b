"""Builds the manual as a site that works offline: ``sphinx-build docs build/site``.

The pages are written to read well on GitHub, so `adapt` makes the few changes that a site needs.
"""

import re
import shlex
from pathlib import Path

from sphinx.application import Sphinx

DOCS = Path(__file__).resolve().parent

project = "Bradan"
extensions = ["myst_parser", "sphinx_copybutton"]
myst_heading_anchors = 4
smartquotes = False  # Quotation marks and dashes must stay as they are typed.
html_theme = "furo"
html_title = "Bradan"
html_copy_source = html_show_copyright = html_use_index = False
copybutton_prompt_text = "$ "

_FENCE = re.compile(r"^```(\w+)(.*)$", re.MULTILINE)
_LINK = re.compile(r"\[([^\]]+)\]\(([^):#]+)(#[^)]*)?\)")
_LEXERS = {"csv": "text"}


def adapt(app: Sphinx, name: str, source: list[str]) -> None:
    """Put the README on the front page, name each block's file, and unlink the repository's."""
    page = source[0]
    if name == "index":
        readme = (DOCS.parent / "README.md").read_text(encoding="utf-8")
        page = re.sub(r"\]\((?!\w+:|#)", "](../", readme).replace("](../docs/", "](") + page

    def link(match: re.Match[str]) -> str:
        target = ((DOCS / name).parent / match[2]).resolve()
        if target == DOCS.parent / "README.md":
            return match[0].replace("../README.md", "index.md")
        return match[1] if target.exists() and not target.is_relative_to(DOCS) else match[0]

    source[0] = _LINK.sub(link, _FENCE.sub(_fence, page))


def _fence(match: re.Match[str]) -> str:
    options = dict(word.partition("=")[::2] for word in shlex.split(match[2]))
    language = _LEXERS.get(match[1], match[1])
    if path := options.get("title") or options.get("append"):
        lead = "At the end of " * ("append" in options)
        return f"```{{code-block}} {language}\n:caption: {lead}`{path}`\n"
    return f"```{language}"


def setup(app: Sphinx) -> None:
    """Sphinx calls this."""
    app.connect("source-read", adapt)
