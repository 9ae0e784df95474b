"""The ways in which a stored run no longer matches its project."""

from collections.abc import Iterator

from bradan.core.records.questions import QUESTIONS
from bradan.core.records.standard_tables import READING_NOTES
from bradan.core.results.run import Run
from bradan.core.settings.config import FILE_NAME
from bradan.project.folder import ProjectFolder
from bradan.review.inputs import setting_changes
from bradan.storage.fits import StoredFits
from bradan.storage.inputs import newest_revision
from bradan.storage.loading import repeated
from bradan.system.errors import InputError
from bradan.words.english import listing


def staleness(project: ProjectFolder, run: Run) -> list[str]:
    """A warning for each way in which assessing now would start from other inputs."""
    return [no_longer(run, what) for what in (*revised(project, run), *outdated(project, run))]


def no_longer(run: Run, what: str) -> str:
    """The warning for one thing that `revised` or `outdated` found."""
    return f'Run {run.id} no longer matches {what}. Run "bradan assess" for fresh advice.'


def revised(project: ProjectFolder, run: Run) -> Iterator[str]:
    """The loaded data, if they are not those of the run."""
    now = newest_revision(project.database).inputs
    if changed := {name for name, _ in now.items() ^ run.inputs.items()}:
        yield f"the loaded data, which have since changed in {_listed(changed)}"


def unloaded(project: ProjectFolder) -> Iterator[str]:
    """Today's files and mappings, if loading them would change any record. Nothing is stored."""
    try:
        if repeated(project.database, project.data_folder().digest()):
            return
        tables = project.load(check=True).tables
    except InputError:
        yield 'the files in data/, which now have faults that "bradan load --check" lists'
        return
    if changed := {each.table for each in tables if each.added or each.changed or each.removed}:
        yield f"the files in data/, whose changes to {_listed(changed)} have not been loaded"


def outdated(project: ProjectFolder, run: Run) -> Iterator[str]:
    """What has moved on since a run, besides the data."""
    config = project.config.as_written()
    changes = [change.told(run) for change in setting_changes(run.config, config)]
    if config["year"] != run.year:
        changes.insert(0, f"year from {run.year} to {config['year']}")
    if changes and run.scenario is None:
        yield f"{FILE_NAME}, which has since changed {listing(changes, 3)}"
    fits = StoredFits(project.database) if run.fits else {}
    for name in (name for name, number in run.fits.items() if fits[name].id != number):
        yield f"the newest fit of {name}"
    versions = {
        use.name: f"from version {use.version} to {method.version}"
        for use in run.methods
        if (method := project.registry.methods.get(use.name)) and str(method.version) != use.version
    }
    if len(versions) > 1:
        yield f"the methods {listing(list(versions), 3)}, which have new versions"
    elif versions:
        yield "the method {}, which has gone {}".format(*versions.popitem())


def _listed(tables: set[str]) -> str:
    return ", ".join(sorted(tables - {READING_NOTES.name, QUESTIONS.name} or tables))
