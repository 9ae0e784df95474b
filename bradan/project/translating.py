"""Writing the catalogue with which a project or a plugin adds a language."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from bradan.core.registry.registry import Registry
from bradan.core.results.run import Run
from bradan.project.folder import ProjectFolder
from bradan.reports import translating
from bradan.reports.layout import Materials, compose
from bradan.reports.translating import CatalogueCount, SourceText, update
from bradan.system.errors import BradanError
from bradan.words import catalogues
from bradan.words.language import Language


def project_catalogue(
    project: ProjectFolder, code: str, folder: Path | None = None, *, names: bool = False
) -> CatalogueCount:
    """List all that no installed catalogue translates, starting with the project's own report."""
    registry = project.registry
    path = _path(folder or project.folder / catalogues.PROJECT_FOLDER, code)
    language = Language.named(path.stem, registry.catalogue_folders, required=False)
    run = _latest(project)
    used = list(_in_report(project, run, language)) if run else []
    templates = project.folder / "templates"
    every = [
        *translating.built_in(),
        *translating.of_plugin(registry.methods.values()),
        *translating.from_files(sorted(templates.rglob("*")), project.folder),
    ]
    wanted = [each for each in every if each.english not in language]
    return update(
        path, translating.unique([*used, *(_names(run) if names and run else ()), *wanted])
    )


def plugin_catalogue(
    project: Path, plugin: str, code: str, folder: Path | None = None
) -> CatalogueCount:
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


def _latest(project: ProjectFolder) -> Run | None:
    with suppress(BradanError):
        return project.get_run(None)
    return None


def _in_report(project: ProjectFolder, run: Run, language: Language) -> Iterator[SourceText]:
    """What the report leaves in English. That finds text which is not a `Message`, too."""
    look, folder = project.config.report, project.folder
    materials = Materials(registry=project.registry, look=look, language=language, folder=folder)
    compose(run, materials)
    return (SourceText(key, plural) for key, plural in language.untranslated.items())


def _names(run: Run) -> Iterator[SourceText]:
    names = [name for advice in run.advice for name in (advice.district, advice.river) if name]
    names += [row.fishery for row in run.fisheries]
    hint = "A name. Leave it empty to keep it as it is."
    return (SourceText(name, hint=hint, context=catalogues.NAME) for name in names)
