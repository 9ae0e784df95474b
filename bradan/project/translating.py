"""Writing the catalogue with which a project or a plugin adds a language."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from bradan.core.registry.registry import Registry
from bradan.core.results.run import Run
from bradan.project.assessing import get_run
from bradan.project.workspace import Workspace
from bradan.reports import translating
from bradan.reports.composing import Materials, compose
from bradan.reports.translating import Source, Tally, update
from bradan.system.errors import BradanError
from bradan.words import catalogues
from bradan.words.language import Language


def project_catalogue(
    workspace: Workspace, code: str, folder: Path | None = None, *, names: bool = False
) -> Tally:
    """List all that no installed catalogue translates, starting with the project's own report."""
    registry = workspace.registry
    path = _path(folder or workspace.folder / catalogues.PROJECT_FOLDER, code)
    language = Language.named(path.stem, registry.catalogue_folders, required=False)
    run = _latest(workspace)
    used = list(_in_report(workspace, run, language)) if run else []
    templates = workspace.folder / "templates"
    every = [
        *translating.built_in(),
        *translating.of_plugin(registry.methods.values()),
        *translating.from_files(sorted(templates.rglob("*")), workspace.folder),
    ]
    wanted = [each for each in every if each.english not in language]
    return update(
        path, translating.unique([*used, *(_names(run) if names and run else ()), *wanted])
    )


def plugin_catalogue(project: Path, plugin: str, code: str, folder: Path | None = None) -> Tally:
    """List a plugin's own texts, but for those that Bradan translates already."""
    registry = Registry.discover(project / "plugins")
    path = _path(folder or project / catalogues.PROJECT_FOLDER, code)
    shared = {source.english for source in translating.built_in()}
    own = translating.of_plugin(registry.methods_of(plugin))
    return update(path, [source for source in own if source.english not in shared])


def _path(folder: Path, code: str) -> Path:
    if not re.fullmatch(r"[a-z]{2,3}(-[A-Z]{2})?", catalogues.tag(code)):
        raise BradanError(
            f'"{code}" is not the code of a language. Give its two or three letters, such as "ga" '
            'for Irish, with a country if need be, as in "fr-CA".'
        )
    return folder / f"{catalogues.tag(code)}.po"


def _latest(workspace: Workspace) -> Run | None:
    with suppress(BradanError):
        return get_run(workspace, None)
    return None


def _in_report(workspace: Workspace, run: Run, language: Language) -> Iterator[Source]:
    """What the report leaves in English. That finds text which is not a `Message`, too."""
    look, folder = workspace.config.report, workspace.folder
    materials = Materials(registry=workspace.registry, look=look, language=language, folder=folder)
    compose(run, materials)
    return (Source(key, plural) for key, plural in language.untranslated.items())


def _names(run: Run) -> Iterator[Source]:
    names = [name for advice in run.advice for name in (advice.district, advice.river) if name]
    names += [row.fishery for row in run.fisheries]
    hint = "A name. Leave it empty to keep it as it is."
    return (Source(name, hint=hint, context=catalogues.NAME) for name in names)
