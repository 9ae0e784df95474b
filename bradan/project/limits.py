"""Fitting and listing conservation limits."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from bradan.core.domain.stocks import Caveat, Fit, Stock
from bradan.core.engine.assessment import Assessment
from bradan.core.engine.plan import Plan
from bradan.core.engine.tabulate import plain
from bradan.core.errors import BradanError, CannotEstimate
from bradan.core.methods import contract
from bradan.core.methods.kinds import LimitMethod
from bradan.core.results.run import Run
from bradan.project.assessing import Assessing
from bradan.storage.fits import save_fit

DEFAULT_METHOD = "hierarchical-ricker"
"""What derives limits for a project whose own limit method has nothing to fit."""

_WORKING = "limit_working"


class StockLimit(NamedTuple):
    """One stock's conservation limit, or the ``reason`` that it has none.

    Attributes:
        cl_low: Its 10th percentile, where it is uncertain; ``cl_high`` is its 90th.
        working: The row that its method gave as the table of working ``limit_working``.
    """

    river: str
    component: str
    method: str
    cl: float | None = None
    cl_low: float | None = None
    cl_high: float | None = None
    reason: str | None = None
    caveats: tuple[Caveat, ...] = ()
    working: Mapping[str, Any] = {}


class Limits(Assessing):
    """The part of `Project` that derives limits."""

    @property
    def limit_method(self) -> str:
        """The name of the limit method for stocks that have no choice of their own."""
        return Plan(self.config, self._registry).parts().limit.name

    def fit_limits(
        self, changes: Mapping[str, Any] | None = None, *, method: str | None = None
    ) -> Fit:
        """Fit a limit method's model to the loaded data, and store it for later runs.

        Args:
            changes: Settings to change, by dotted key.
            method: By default the project's own, or the hierarchical Ricker model if that has
                nothing to fit.
        """
        revision, method = self._revision(), method or (changes or {}).get("limit")
        if method is None:
            own = self.limit_method
            method = DEFAULT_METHOD if self._find(own).fit is LimitMethod.fit else own
        assessment = self._assessment(self.config.changed(self._aimed(changes, method)), revision)
        chosen = assessment.plan.configured(self._find(method))
        try:
            fit = assessment.call(chosen, None, lambda study: chosen.fit(study, self._progress))
        except CannotEstimate as outcome:
            raise BradanError(f'"{method}" cannot be fitted: {outcome.reason}.') from None
        return save_fit(self._database, fit, revision.number)

    def limits(
        self, changes: Mapping[str, Any] | None = None, *, method: str | None = None
    ) -> list[StockLimit]:
        """Every stock's limit from the loaded data. Nothing is stored.

        Args:
            changes: Settings to change, by dotted key.
            method: A limit method for every stock, in place of those that the settings choose.
        """
        assessment = self._assessment(self.config.changed(self._aimed(changes, method)))
        plan, kind = assessment.plan, self._find(method) if method else None
        return [
            _listed(
                assessment, stock, plan.configured(kind, stock) if kind else plan.parts(stock).limit
            )
            for stock in self._progress(assessment.stocks, "Deriving limits")
        ]

    def limits_used(self, run: Run | int | None = None) -> list[StockLimit]:
        """The limits in a stored run, by default the newest official one."""
        stored = self.get_run(run)
        workings = {(row["river"], row["component"]): row for row in stored.detail(_WORKING)}
        found = []
        for advice in stored.advice:
            working = workings.get((advice.river, advice.component), {})
            ends = working.get("cl_p10"), working.get("cl_p90")
            reason = advice.reason if advice.cl is None else None
            place = advice.river, advice.component, advice.limit_method
            found.append(StockLimit(*place, advice.cl, *ends, reason, working=working))
        return found

    def _find(self, name: str) -> type[LimitMethod]:
        return self._registry.method(name, LimitMethod)

    def _aimed(self, changes: Mapping[str, Any] | None, method: str | None) -> dict[str, Any]:
        """A method may not be in use, so address to it the bare settings that are its own."""
        own = self._find(method).model_fields if method else {}
        given = (changes or {}).items()
        return {f'settings."{method}".{key}' if key in own else key: value for key, value in given}


def _listed(assessment: Assessment, stock: Stock, method: LimitMethod) -> StockLimit:
    row, size = StockLimit(stock.place, stock.component, method.name), assessment.sampler.size
    try:
        limit = assessment.call(
            method, stock, lambda case: contract.limit(method.limit(case), size)
        )
    except CannotEstimate as outcome:
        return row._replace(reason=outcome.seen_from(str(stock)))
    working = plain(dict(next(iter(limit.details.get(_WORKING, ())), {})))
    low, high = limit.draws.quantiles(0.1, 0.9)
    low, high = working.get("cl_p10", low), working.get("cl_p90", high)
    if low < high:
        row = row._replace(cl_low=low, cl_high=high)
    return row._replace(cl=float(limit.value), caveats=limit.caveats, working=working)
