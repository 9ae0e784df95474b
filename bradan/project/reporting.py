"""Writing reports, and drawing their charts."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from bradan.core.domain.stocks import Stock
from bradan.core.errors import BradanError, suggestion
from bradan.core.results.run import Run
from bradan.project.review import Review
from bradan.reports import FORMATS
from bradan.reports.scope import Scope
from bradan.reports.wording import slug

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from bradan.reports.document import Document


class Reporting(Review):
    """The part of `Project` that reports. Matplotlib is imported only when it is needed."""

    def report(
        self,
        format: str = "html",
        run: Run | int | None = None,
        *,
        district: str | None = None,
        river: str | None = None,
    ) -> Path:
        """Write a report into ``reports/``, and warn if the run no longer matches the data.

        Args:
            format: ``html``, ``pdf``, ``docx``, ``xlsx`` or ``csv``.
            run: A run or its number. By default, the newest official one.
            district: Limit the report to this district.
            river: Limit the report to this river, or other place.
        """
        from bradan.reports.writers import write

        if format not in FORMATS:
            raise BradanError(f'There is no format "{format}". {suggestion(format, FORMATS)}')
        run = self.get_run(run)
        scope = Scope.of(run, district, river)
        document = self._document(run, scope)
        for warning in document.warnings:
            warnings.warn(warning, stacklevel=2)
        path = self.folder / "reports" / f"{self._report_name(run, scope)}.{format}"
        templates = [*self._registry.template_folders, self.folder / "templates"]
        write(document, path, templates, self._progress)
        return path

    def charts(self, run: Run | int | None = None) -> list[str]:
        """The name of every chart in a run's report, plugins' charts included."""
        return [placed.name for placed in self._document(self.get_run(run)).charts]

    def chart(self, name: str, run: Run | int | None = None, *, axes: Axes | None = None) -> Figure:
        """Draw one of `charts` on a Matplotlib figure, which shows itself in a notebook.

        Give ``axes`` to draw on a figure of your own.
        """
        from bradan.reports.drawing import figure_of

        document = self._document(self.get_run(run))
        charts = {placed.name: placed.chart for placed in document.charts}
        if name not in charts:
            raise BradanError(f'There is no chart "{name}". {suggestion(name, charts)}')
        return figure_of(charts[name], name, document.stamp, axes)

    def _document(self, run: Run, scope: Scope | None = None) -> Document:
        from bradan.reports.composing import Materials, compose

        look, earlier = self.config.report, self._earlier_advice(run)
        shown = run.only(scope.places) if scope else run
        # With no earlier season the comparison is with a draft, which the public never saw.
        is_compared = "changes" not in look.omit and bool(earlier or not run.final)
        materials = Materials(
            registry=self._registry,
            look=look,
            folder=self.folder,
            scope=scope,
            earlier=earlier,
            changes=self._changes(shown) if is_compared else None,
            review=self._review_sections(shown),
            warnings=self._staleness(run),
        )
        return compose(run, materials)

    def _earlier_advice(self, run: Run) -> dict[int, dict[Stock, str]]:
        """The statuses in each earlier season's final run, or else its newest official one.

        Another procedure's run serves where it is all there is, if it has the same statuses.
        """
        official = [each for each in self.runs() if each.scenario is None and each.year < run.year]
        official.sort(key=lambda each: (each.procedure == run.procedure, each.final, each.id))
        best = {(each.year, each.procedure): each.id for each in official}
        if not best:
            return {}
        query = "SELECT run_id, river, component, kind, status FROM advice WHERE run_id IN ?"
        statuses: dict[int, dict[Stock, str]] = {number: {} for number in best.values()}
        for number, place, component, kind, status in self.sql(query, [list(statuses)]):
            statuses[number][Stock(place, component, kind=kind)] = status
        known = {status.name for status in run.statuses}
        return {
            each.year: statuses[each.id]
            for each in official
            if each.id in statuses and known.issuperset(statuses[each.id].values())
        }

    def _report_name(self, run: Run, scope: Scope | None) -> str:
        """``advice-YEAR``, with a suffix for all but the project's whole official advice."""
        parts = [f"advice-{run.year}"]
        if run.procedure != self.config.procedure:
            parts.append(slug(run.procedure))
        if run.scenario is not None:
            parts += ["what-if", slug(run.scenario)]
        if scope:
            parts.append(slug(scope.name))
            # Two places whose names differ only in accents or signs must not share a file.
            alike = sorted({each.river for each in run.advice if slug(each.river) == parts[-1]})
            if scope.name in alike[1:]:
                parts.append(str(alike.index(scope.name) + 1))
        return "-".join(parts)
