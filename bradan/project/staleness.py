"""The ways in which a stored run no longer matches its project."""

from collections.abc import Iterator

from bradan.core.records.standard_tables import READING_NOTES
from bradan.core.results.run import Run
from bradan.core.settings.config import FILE_NAME
from bradan.project.workspace import Workspace
from bradan.review.revisions import setting_changes
from bradan.review.wording import some
from bradan.storage.fits import StoredFits
from bradan.storage.inputs import newest_revision
from bradan.system.errors import InputError


def staleness(workspace: Workspace, run: Run) -> list[str]:
    """A warning for each way in which assessing now would start from other inputs."""
    return [no_longer(run, what) for what in (*revised(workspace, run), *outdated(workspace, run))]


def no_longer(run: Run, what: str) -> str:
    """The warning for one thing that `revised` or `outdated` found."""
    return f'Run {run.id} no longer matches {what}. Run "bradan assess" for fresh advice.'


def revised(workspace: Workspace, run: Run) -> Iterator[str]:
    """The loaded data, if they are not those of the run."""
    now = newest_revision(workspace.database).inputs
    if changed := {name for name, _ in now.items() ^ run.inputs.items()}:
        yield f"the loaded data, which have since changed in {_listed(changed)}"


def unloaded(workspace: Workspace) -> Iterator[str]:
    """Today's files and mappings, if loading them would change any record. Nothing is stored."""
    from bradan.project.loading import data_folder, load  # Reading files takes many modules.
    from bradan.storage.loading import repeated

    try:
        if repeated(workspace.database, data_folder(workspace).digest()):
            return
        tables = load(workspace, check=True).tables
    except InputError:
        yield 'the files in data/, which now have faults that "bradan load --check" lists'
        return
    if changed := {each.table for each in tables if each.added or each.changed or each.removed}:
        yield f"the files in data/, whose changes to {_listed(changed)} have not been loaded"


def outdated(workspace: Workspace, run: Run) -> Iterator[str]:
    """What has moved on since a run, besides the data."""
    config = workspace.config.as_written()
    changes = [change.told(run) for change in setting_changes(run.config, config)]
    if config["year"] != run.year:
        changes.insert(0, f"year from {run.year} to {config['year']}")
    if changes and run.scenario is None:
        yield f"{FILE_NAME}, which has since changed {some(changes)}"
    fits = StoredFits(workspace.database) if run.fits else {}
    for name in (name for name, number in run.fits.items() if fits[name].id != number):
        yield f"the newest fit of {name}"
    versions = {
        use.name: f"from version {use.version} to {method.version}"
        for use in run.methods
        if (method := workspace.registry.methods.get(use.name))
        and str(method.version) != use.version
    }
    if len(versions) > 1:
        yield f"the methods {some(list(versions))}, which have new versions"
    elif versions:
        yield "the method {}, which has gone {}".format(*versions.popitem())


def _listed(tables: set[str]) -> str:
    return ", ".join(sorted(tables - {READING_NOTES.name} or tables))  # the notes follow the rest
