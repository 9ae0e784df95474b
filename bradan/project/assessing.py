"""Making runs from the loaded data, and finding them again."""

import hashlib
import json
import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from bradan.core.engine.assessment import Assessment
from bradan.core.engine.pipeline import complete
from bradan.core.errors import BradanError
from bradan.core.methods.case import Study
from bradan.core.results.run import Run
from bradan.core.settings.config import Config
from bradan.project.workspace import Workspace
from bradan.storage.fits import StoredFits
from bradan.storage.inputs import Revision, newest_revision, records_at
from bradan.storage.runs import RunSummary, list_runs, mark_final, read_run, save_run


class Assessing(Workspace):
    """The part of `Project` that assesses."""

    def assess(
        self,
        changes: Mapping[str, Any] | None = None,
        *,
        label: str | None = None,
        procedure: str | None = None,
    ) -> Run:
        """Advise on every stock from the loaded data, and store the run.

        Args:
            changes: Settings to change, by dotted key. The run is then a what-if, and never
                becomes the latest advice.
            label: A name for the what-if. By default, its changes.
            procedure: Another procedure to give official advice under, from the same data.
        """
        config, revision = self.config.changed(changes or {}), self._revision()
        if edited := ", ".join(self._edited_since(revision)):
            message = f'Not loaded since it was changed: {edited}. Run "bradan load" to use it.'
            warnings.warn(message, stacklevel=2)
        run = complete(self._assessment(config, revision, procedure=procedure), self._progress)
        described = (f"{key}={_as_typed(value)}" for key, value in (changes or {}).items())
        scenario = label or ", ".join(described) or None
        run = replace(run, scenario=scenario, revision=revision.number, inputs=revision.inputs)
        return save_run(self._database, run)

    def study(self, changes: Mapping[str, Any] | None = None) -> Study:
        """The loaded data as methods see it, for looking at draws. Nothing is stored."""
        return Study(self._assessment(self.config.changed(changes or {})), "study")

    def runs(self) -> list[RunSummary]:
        """Every stored run, oldest first, without its results."""
        return list_runs(self._database)

    def get_run(self, run: Run | int | None = None) -> Run:
        """A stored run by its number. By default, the newest official one."""
        if isinstance(run, Run):
            return run
        return read_run(self._database, self._newest_official() if run is None else run)

    def finalise(self, run: Run | int | None = None) -> Run:
        """Mark a run as final, for good. Its reports then lose their DRAFT mark."""
        stored = self.get_run(run)
        mark_final(self._database, stored.id)
        return replace(stored, final=True)

    def _revision(self) -> Revision:
        """The newest load, which must have found some data."""
        revision = newest_revision(self._database)
        if not revision.inputs:
            raise BradanError(
                f"No data are loaded. Fill in the tables in {self.folder / 'data'}, and run "
                '"bradan run" or "bradan load".'
            )
        return revision

    def _edited_since(self, revision: Revision) -> Iterator[str]:
        """The files that a load read, and that now hold something else."""
        query = "SELECT source_file, sha256 FROM loaded_files WHERE load_id = ? ORDER BY ALL"
        loaded = self.sql(query, [revision.number])
        files = {re.sub(r" \[[^[]*\]$", "", source): digest for source, digest in loaded}
        for name, digest in files.items():
            file = self.folder / name
            if file.is_file() and hashlib.sha256(file.read_bytes()).hexdigest() != digest:
                yield name

    def _assessment(
        self,
        config: Config,
        revision: Revision | None = None,
        *,
        fits: Mapping[str, int] | None = None,
        procedure: str | None = None,
    ) -> Assessment:
        """An assessment of a revision with some fits, by default the newest of each."""
        records = records_at(self._database, revision or self._revision(), self._registry.tables)
        return Assessment(
            config, self._registry, records, StoredFits(self._database, fits), procedure
        )

    def _newest_official(self) -> int:
        """The project's own procedure comes first, and then any other."""
        official, own = [run for run in self.runs() if run.scenario is None], self.config.procedure
        if not official:
            raise BradanError('There is no advice yet. Run "bradan run" or "bradan assess".')
        return max(official, key=lambda run: (run.procedure == own, run.id)).id


def _as_typed(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str)
