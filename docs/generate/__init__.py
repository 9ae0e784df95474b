"""Writes the reference pages from the code. Run ``python -m docs.generate`` after a change."""

from pathlib import Path

from bradan.core.registry.registry import Registry
from docs.generate import api, commands, settings, tables

FOLDER = Path(__file__).parents[1] / "reference"

_NOTICE = "<!-- Written from the code by `python -m docs.generate`. Do not edit. -->"


def pages() -> dict[str, str]:
    """The text of each page, by file name."""
    registry = Registry.discover(built_in_only=True)
    if registry.faults:
        raise RuntimeError("\n".join(map(str, registry.faults)))
    blocks = {
        "commands.md": commands.page(),
        "hooks.md": api.hooks_page(),
        "python.md": api.page(),
        "settings.md": settings.page(registry),
        "tables.md": tables.inputs_page(registry),
        "views.md": tables.views_page(),
    }
    return {name: "\n\n".join([_NOTICE, *filter(None, p)]) + "\n" for name, p in blocks.items()}
