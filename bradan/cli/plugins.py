"""``bradan plugins``, with ``new`` and ``check`` below it."""

from __future__ import annotations

from collections import Counter
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bradan.cli.common import format_option, progress, project_folder
from bradan.cli.printing import note, say, show_json, show_rows, warn
from bradan.core.results.frames import Rows

if TYPE_CHECKING:
    from bradan.core.registry.catalogue import MethodEntry
    from bradan.core.registry.registry import Registry
    from bradan.testing import Finding


@click.group(invoke_without_command=True)
@click.option("--only", metavar="NAME", help="List one plugin or one method.")
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["text", "json"]),
    default="text",
    show_default=True,
    help="How to print the list.",
)
@click.pass_context
def plugins(ctx: click.Context, only: str | None, output_format: str) -> None:
    """List methods and their settings; write or check a plugin.

    In a project this runs the code in its plugins/ folder.
    """
    if ctx.invoked_subcommand:
        return
    from bradan.core.registry.catalogue import entries

    registry = _registry()
    wanted = registry.methods_of(only) if only else registry.methods.values()
    listed = [entry for entry in entries(registry) if registry.methods[entry.name] in wanted]
    if output_format == "json":
        show_json([_as_json(entry) for entry in listed])
    else:
        _show_methods(listed)
        _show_tables(registry, only)
    for fault in registry.faults:
        warn(str(fault))


@plugins.command()
@click.argument("name")
@click.option(
    "--dir",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="The package's folder. By default, one with its name.",
)
@click.option(
    "--kind",
    "kinds",
    multiple=True,
    default=["rule"],
    metavar="KIND",
    help="The hook: rule (the default), table, source, limit, forecast, in-season, procedure, "
    "population, mapping, section, template, catalogue or example. Repeatable.",
)
def new(name: str, folder: Path | None, kinds: tuple[str, ...]) -> None:
    """Write an installable plugin that works and passes its tests."""
    from bradan.testing import scaffold

    folder = folder or project_folder() / name
    for path in scaffold(name, folder, kinds):
        say(str(path))
    note(
        f'\nInstall it with: pip install -e "{folder.resolve()}"\nIts README.md says what is next.'
    )


@plugins.command()
@click.argument("name", required=False)
@click.option(
    "--sample",
    "samples",
    multiple=True,
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A further project whose data to try the methods on. Repeatable.",
)
@click.option("--strict", is_flag=True, help="Also fail if a check could not be exercised.")
@format_option
def check(name: str | None, samples: tuple[Path, ...], strict: bool, output_format: str) -> None:
    """Put a plugin or a method, by default every one, through the conformance kit.

    In a project, plugins that are not built in are also tried on the project's data.
    """
    from bradan.testing.conformance import Finding, Kit

    registry = _registry()
    kit = Kit(registry, samples, project=project_folder() if _is_project() else None)
    methods = registry.methods_of(name) if name else list(registry.methods.values())
    faults = [] if name else registry.faults
    findings = [Finding(fault.plugin, "", "loads", "failed", fault.cause) for fault in faults]
    findings += [found for method in progress(methods, "Checking") for found in kit.check(method)]
    if output_format == "table":
        _show_findings(findings)
    else:
        show_rows(Rows(Finding._fields, findings), output_format)
    refused = {"failed", "not exercised"} if strict else {"failed"}
    if any(finding.outcome in refused for finding in findings):
        raise click.exceptions.Exit(1)


def _is_project() -> bool:
    return (project_folder() / "bradan.toml").is_file()


def _registry() -> Registry:
    """The installed plugins, and those in ``plugins/`` only if this folder is a project."""
    from bradan.core.registry.registry import Registry

    return Registry.discover(project_folder() / "plugins" if _is_project() else None)


def _as_json(entry: MethodEntry) -> dict[str, Any]:
    return {**entry._asdict(), "settings": [setting._asdict() for setting in entry.settings]}


def _show_methods(entries: list[MethodEntry]) -> None:
    from bradan.core.registry.catalogue import as_toml

    for kind, alike in groupby(entries, lambda entry: entry.kind):
        click.secho(f"{kind.capitalize()}s\n", bold=True)
        for entry in alike:
            say(f"{entry.name} (version {entry.version}, from {entry.plugin})")
            _indented(entry.summary, 2)
            if entry.citation:
                _indented(f"Source: {entry.citation}", 2)
            for key, value in entry.declares.items():
                _indented(f"{key}: {as_toml(value)}", 2)
            for setting in entry.settings:
                _indented(f"{setting.name} = {setting.shown}", 4)
                _indented(setting.doc, 8)
            say()


def _show_tables(registry: Registry, only: str | None) -> None:
    plugin = only and registry.plugin_called(only)
    tables = [t for t in registry.tables.values() if not only or registry.owner(t) == plugin]
    if tables:
        click.secho("Input tables\n", bold=True)
    for table in tables:
        say(f"{table.name} (from {registry.owner(table)})")
        _indented(table.doc, 2)
        _indented(", ".join(c.name if c.required else f"[{c.name}]" for c in table.columns), 4)
        say()


def _show_findings(findings: list[Finding]) -> None:
    for (plugin, method), group in groupby(findings, lambda found: (found.plugin, found.method)):
        found = list(group)
        label = f"{method} ({plugin})" if method else plugin
        if failed := [each for each in found if each.outcome == "failed"]:
            say(f"{label}: FAILED")
            for each in failed:
                _indented(f"{each.check}: {each.detail}", 4)
        elif idle := [each for each in found if each.outcome == "not exercised"]:
            say(f"{label}: NOT EXERCISED")
            _indented(idle[0].detail, 4)
        else:
            say(f"{label}: passed {len(found)} checks. {found[0].detail}")
    counts = Counter(finding.outcome for finding in findings)
    totals = ", ".join(f"{count} {outcome}" for outcome, count in counts.items())
    say(f"\nChecks: {totals}." if findings else "It loads, and has no methods to check.")


def _indented(text: str, indent: int) -> None:
    import shutil
    import sys
    import textwrap

    width = min(shutil.get_terminal_size().columns, 100) if sys.stdout.isatty() else sys.maxsize
    for line in textwrap.wrap(text, max(width - indent, 20), break_on_hyphens=False):
        say(" " * indent + line)
