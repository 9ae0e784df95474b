"""Limits from any of the three curves, fitted here or elsewhere."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field

from bradan import Array, CannotEstimate, Case, Fit, Message, Stream, Study, Table
from bradan.plugins.literature import CHAPUT_2015
from bradan.plugins.stock_recruit.curve_limit import RiverCurve
from bradan.plugins.stock_recruit.curves import CURVES, Curve, CurveName
from bradan.plugins.stock_recruit.derived import Distribution
from bradan.plugins.stock_recruit.fitted_limit import Design, FittedLimit, Posterior
from bradan.plugins.stock_recruit.series import Monitored, Stage, stage_of

if TYPE_CHECKING:
    from bradan.plugins.stock_recruit.bayes.sampler import Problem


class StockRecruit(FittedLimit):
    """The limit is a reference point of the river's stock-recruitment curve: the curve fitted to
    its own broods, or else a supplied one, or else one transported from other rivers.

    The curves and points are those of Chaput (2015), Tables 2 to 5:

        log R ~ Normal(log f(S), sigma)
        Ricker          f(S) = a S exp(-b S)
        Beverton-Holt   f(S) = a S / (1 + a S / b)
        hockey stick    f(S) = min(a S, b)

    S is in eggs per m², and R in eggs or smolts per m². The point times the wetted area becomes
    fish by equation 2 of White et al. (2016). A river that is fitted apart may have S and R in
    fish, and then needs neither step.
    """

    name = "stock-recruit"
    version = "4"
    citation = CHAPUT_2015

    curve: CurveName = "ricker"
    """The form of the curve that is fitted."""
    recruits: Stage | None = None
    """What recruits are counted as. By default eggs, unless `stock_recruit` has only smolts."""
    pooled: bool = False
    """Fit the rivers together, so that they inform one another and rivers without data."""
    distribution: Distribution = "posterior"
    """Keep the whole `posterior` of the egg rate and of the limit, or stand in for each with a
    `triangle` on its 10th, 50th and 90th percentiles."""
    min_points: int = Field(default=5, ge=3)
    """The fewest broods that bring a river into a fit."""
    target_accept: float = Field(default=0.95, gt=0.5, lt=1)
    """The sampler's target acceptance rate. Raise it if draws diverge."""

    def river_curve(self, case: Case) -> RiverCurve:
        fit = case.fit(self.design(case).name)
        if fit and case.stock.place in fit.about["rivers"]:
            return self.own_curve(case, fit)
        for row in case.rows("stock_recruit_curves"):
            curve = CURVES[row.curve].with_maximum(row.alpha, row.r_max_per_m2)
            caveats = tuple(self.unused_data(case))
            basis = Message("supplied {curve}", curve=row.curve)
            return RiverCurve(curve, row.sigma, row.recruits, basis, caveats)
        if fit and self.pooled:
            return self.transported_curve(case, fit)
        raise CannotEstimate(self.why_unfitted(case))

    @classmethod
    def fit_table(cls, fit: Fit) -> Table:
        table = super().fit_table(fit)
        use = "Advice uses this fit only with the same curve, recruits and pooled in bradan.toml."
        return replace(table, note=f"{table.note} {use}")

    def design(self, study: Study) -> Design:
        stage = self.recruits or study.once("stage", lambda: stage_of(study.table("stock_recruit")))
        name = f"{self.curve}-{stage}{'-pooled' if self.pooled else ''}"
        return Design(name, self.curve, stage, self.pooled)

    def problem(self, rivers: Monitored, design: Design) -> Problem:
        from bradan.plugins.stock_recruit.bayes import curves

        x = rivers.x if self.pooled else None
        return curves.problem(list(rivers.series.values()), x, self.curve, design.stage)

    def kept(self, sites: dict[str, Array], design: Design) -> dict[str, Array]:
        rest = {name: v for name, v in sites.items() if name not in ("productivity", "capacity")}
        alpha = _alpha(sites["productivity"], design.stage)
        return rest | {"alpha": alpha, "r_max": np.exp(sites["capacity"])}

    def predictive(self, posterior: Posterior, x: Array, stream: Stream) -> Curve:
        capacity = (
            posterior["a0"] + posterior["a1"] @ x + posterior["sd_r"] * stream.normal().values
        )
        productivity = (
            posterior["b0"] + posterior["b1"] @ x + posterior["sd_alpha"] * stream.normal().values
        )
        alpha = _alpha(productivity, posterior.fit.about["stage"])
        return CURVES[self.curve].with_maximum(alpha, np.exp(capacity))


def _alpha(productivity: Array, stage: Stage) -> Array:
    """Survival from egg to smolt cannot pass one, so its productivity is a logit."""
    return 1 / (1 + np.exp(-productivity)) if stage == "smolts" else np.exp(productivity)
