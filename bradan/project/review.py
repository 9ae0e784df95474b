"""Questioning advice."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import TypeAdapter

from bradan.core.domain.content import Section
from bradan.core.engine.assessment import Assessment
from bradan.core.engine.pipeline import complete
from bradan.core.errors import BradanError
from bradan.core.records.records import Records
from bradan.core.results.run import Run
from bradan.core.settings.config import FILE_NAME, Config
from bradan.project.assessing import Assessing
from bradan.review.calibration import hindcast_section
from bradan.review.changes import changes_section, scenario_section
from bradan.review.diff import Diff, diff
from bradan.review.explain import explain
from bradan.review.hindcast import hindcast, rivals
from bradan.review.replay import TOLERANCE, Replay, compare
from bradan.review.revisions import setting_changes
from bradan.review.scores import Calibration, Hindcast
from bradan.review.steps import Inputs
from bradan.review.wording import some
from bradan.storage.fits import StoredFits
from bradan.storage.hindcasts import newest_hindcast, save_hindcast
from bradan.storage.inputs import Revision, newest_revision
from bradan.storage.runs import RunSummary


class Review(Assessing):
    """The part of `Project` that explains, compares, replays and hindcasts."""

    def explain(self, name: str, run: Run | int | None = None) -> Section:
        """The chain from a river's input rows to its advice, in the newest official run or another.

        ``name`` is a place, an alias, or one stock such as ``"Moy MSW"``.
        """
        stored = self.get_run(run)
        return explain(stored, name, [_no_longer(stored, what) for what in self._revised(stored)])

    def diff(self, before: Run | int | None = None, after: Run | int | None = None) -> Diff:
        """The stocks whose status or surplus differs between two runs, each with its causes.

        By default ``after`` is the newest official run, and ``before`` the one that came before it.
        """
        later = self.get_run(after)
        if before is None:
            earlier = [run.id for run in self._official(later) if run.id < later.id]
            if not earlier:
                raise BradanError(
                    f"There is no official run of {later.procedure} before run {later.id} to "
                    'compare it with. Name two of the runs that "bradan runs" lists.'
                )
            before = earlier[-1]
        return diff(self.get_run(before), later, self._reassess, self._progress)

    def replay(self, run: Run | int | None = None, *, tolerance: float = TOLERANCE) -> Replay:
        """Make a run again from the data revision, settings and fits that it used. Store nothing.

        ``tolerance`` is the relative difference allowed in each figure.
        """
        stored = self.get_run(run)
        assessment = self._assessment(
            Config.of(stored.config),
            Revision(stored.revision, stored.inputs),
            fits=stored.fits,
            procedure=stored.procedure,
        )
        return compare(stored, complete(assessment, self._progress), tolerance)

    def side_by_side(self, what_if: Run | int) -> Section:
        """A what-if beside the official advice on the same data.

        If no stored run has those data and the settings in ``bradan.toml``, the official advice
        is worked out afresh, so that nothing but the what-if's own changes can show.
        """
        scenario, config = self.get_run(what_if), self.config
        if scenario.scenario is None:
            raise BradanError(f"Run {scenario.id} is official advice, not a what-if. Use diff.")
        twins = [run.id for run in self._official(scenario) if run.revision == scenario.revision]
        official = self.get_run(twins[-1]) if twins else None
        if official is None or any(self._outdated(official)):
            revision = Revision(scenario.revision, scenario.inputs)
            assessment = self._assessment(config, revision, procedure=scenario.procedure)
            official = complete(assessment, self._progress)
        return scenario_section(official, scenario)

    def hindcast(
        self, *models: str, min_years: int = 5, changes: Mapping[str, Any] | None = None
    ) -> Hindcast:
        """Forecast each past year from the years before it, and score the models.

        The scores are stored, and reports then show them.

        Args:
            models: Forecast models by name. By default, the project's and every general one.
            min_years: The years of data that a stock needs before its first forecast.
            changes: Settings to change, by dotted key. The scores are then not stored.
        """
        config, revision = self.config.changed(changes or {}), self._revision()
        present = self._assessment(config, revision)
        chosen = list(dict.fromkeys(models)) or rivals(present)
        result = hindcast(present, chosen, min_years, self._progress)
        if not changes:
            scores = TypeAdapter(Calibration).dump_python(result.calibration, mode="json")
            save_hindcast(self._database, config.as_written(), revision.number, scores)
        return result

    def _review_sections(self, run: Run) -> list[Section]:
        """The newest hindcast that could have been known when the run was made."""
        stored = newest_hindcast(self._database, run.procedure, run.year, run.revision)
        if stored is None:
            return []
        notes = [
            "They are the whole project's stocks, not only those of this report."
        ] * self._is_partial(run)
        if (stored.year, stored.revision) != (run.year, run.revision):
            notes.append(f"They date from data revision {stored.revision}, for {stored.year}.")
        if changes := setting_changes(stored.config, run.config):
            notes.append(f"Since they were made, this has changed: {some([*map(str, changes)])}.")
        calibration = TypeAdapter(Calibration).validate_python(stored.calibration)
        return [hindcast_section(calibration, notes)]

    def _changes(self, run: Run) -> Section | None:
        """What changed since last season's advice, or else since the previous official run."""
        official = self._official(run)
        seasons = [each for each in official if each.year < run.year]
        drafts = [each for each in official if each.year == run.year and each.id < run.id]
        if not (earlier := seasons or drafts):
            return None
        before = self.get_run(max(earlier, key=lambda each: (each.year, each.final, each.id)).id)
        if self._is_partial(run):
            before = before.only([advice.river for advice in run.advice])
        return changes_section(diff(before, run, self._reassess, self._progress))

    def _staleness(self, run: Run) -> list[str]:
        """A warning for each way in which assessing now would start from other inputs."""
        return [_no_longer(run, what) for what in (*self._revised(run), *self._outdated(run))]

    def _revised(self, run: Run) -> Iterator[str]:
        """The loaded data, if they are not those of the run."""
        now = newest_revision(self._database).inputs
        if tables := sorted({name for name, _ in now.items() ^ run.inputs.items()}):
            yield f"the loaded data, which have since changed in {', '.join(tables)}"

    def _outdated(self, run: Run) -> Iterator[str]:
        """What has moved on since a run, besides the data."""
        config = self.config.as_written()
        changes = [change.told(run) for change in setting_changes(run.config, config)]
        if config["year"] != run.year:
            changes.insert(0, f"year from {run.year} to {config['year']}")
        if changes and run.scenario is None:
            yield f"{FILE_NAME}, which has since changed {some(changes)}"
        fits = StoredFits(self._database) if run.fits else {}
        for name in (name for name, number in run.fits.items() if fits[name].id != number):
            yield f"the newest fit of {name}"
        for name, old in {use.name: use.version for use in run.methods}.items():
            if (method := self._registry.methods.get(name)) and str(method.version) != old:
                yield f"the method {name}, which has gone from version {old} to {method.version}"

    def _official(self, like: Run) -> list[RunSummary]:
        """The official runs of the same procedure, oldest first."""
        return [run for run in self.runs() if not run.scenario and run.procedure == like.procedure]

    def _is_partial(self, run: Run) -> bool:
        """Whether a report has cut the run down to some of its places."""
        ((stocks,),) = self.sql("SELECT count(*) FROM advice WHERE run_id = ?", [run.id])
        return bool(len(run.advice) < stocks)

    def _reassess(self, inputs: Inputs) -> Assessment:
        held = inputs.records
        # A table that was empty may never have been declared to the database.
        records = Records(
            {**held.tables, **self._registry.tables},
            lambda table: held.table(table.name) if table.name in held.tables else (),
        )
        config, fits = Config.of(inputs.config), StoredFits(self._database, inputs.fits)
        return Assessment(config, self._registry, records, fits, inputs.procedure)


def _no_longer(run: Run, what: str) -> str:
    return f'Run {run.id} no longer matches {what}. Run "bradan assess" for fresh advice.'
