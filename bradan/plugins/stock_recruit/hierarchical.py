"""The hierarchical Ricker model, and transport to rivers without data."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bradan import Array, BradanError, Case, Stream, Study
from bradan.plugins.literature import PREVOST_2003, WHITE_2016
from bradan.plugins.stock_recruit.curves import Ricker
from bradan.plugins.stock_recruit.fitted_limit import Design, FittedLimit
from bradan.plugins.stock_recruit.index_rivers import index_rivers
from bradan.plugins.stock_recruit.monitored import Monitored
from bradan.plugins.stock_recruit.posterior import Posterior
from bradan.plugins.stock_recruit.river_curve import RiverCurve

if TYPE_CHECKING:
    from bradan.plugins.stock_recruit.bayes.sampler import Problem

_EDGE = 1e-9
"""A beta draw can round to 0 or 1, where there is no curve."""


class HierarchicalRicker(FittedLimit):
    """The limit is the spawners for maximum sustainable yield, from a Ricker model of many
    rivers. A monitored river has its own estimate, and any other that of a river of its latitude
    and wetted area.

    The model is that of Prévost et al. (2003). With S and R in eggs per m², and x = latitude - 54:

        log(R / S) ~ Normal(h - log(1 - h) - h S / ((1 - h) r), sigma)      s_opt = (1 - h) r
        log r ~ Normal(a0 + a1 x, sd_r)
        h ~ Beta(eta gamma, (1 - eta) gamma)                           logit(eta) = b0 + b1 x

    s_opt times the wetted area becomes fish by equation 2 of White et al. (2016). Until the
    project has a fit, Bradan's own fit to 13 European index rivers serves.
    """

    name = "hierarchical-ricker"
    version = "3"
    citation = f"{PREVOST_2003}; {WHITE_2016}"

    covariates: tuple[str, ...] = ("latitude",)
    """What explains the differences between rivers: `latitude`, `longitude`, `log_wetted_area`,
    or names in the `river_covariates` table."""

    def river_curve(self, case: Case) -> RiverCurve:
        fit = case.fit(self.name)
        if fit and case.stock.place in fit.about["rivers"]:
            return self.own_curve(case, fit)
        if not fit and self.covariates != ("latitude",):
            raise BradanError(
                f"bradan.toml, covariates: {list(self.covariates)} needs a fit of the project's "
                "own, since the one that ships has only latitude. Run `bradan limits fit`."
            )
        return self.transported_curve(case, fit or index_rivers())

    def design(self, study: Study) -> Design:
        return Design(self.name, "ricker", "eggs", pooled=True)

    def problem(self, rivers: Monitored, design: Design) -> Problem:
        from bradan.plugins.stock_recruit.bayes import ricker

        return ricker.problem(list(rivers.series.values()), rivers.x)

    def kept(self, sites: dict[str, Array], design: Design) -> dict[str, Array]:
        curve = Ricker.at_optimum(sites["h"], np.exp(sites["log_r"]))
        shared = {name: sites[name] for name in ("a0", "a1", "b0", "b1", "sd_r", "gamma", "sigma")}
        return shared | {"alpha": curve.alpha, "r_max": curve.r_max}

    def predictive(self, posterior: Posterior, x: Array, stream: Stream) -> Ricker:
        """Draw r from Lognormal(a0 + a1 x, sd_r) and h from Beta(eta gamma, (1 - eta) gamma)."""
        log_r = posterior["a0"] + posterior["a1"] @ x + posterior["sd_r"] * stream.normal().values
        eta = 1 / (1 + np.exp(-(posterior["b0"] + posterior["b1"] @ x)))
        eta, gamma = eta.clip(_EDGE, 1 - _EDGE), posterior["gamma"]
        h = stream.generator().beta(eta * gamma, (1 - eta) * gamma)
        return Ricker.at_optimum(h.clip(_EDGE, 1 - _EDGE), np.exp(log_r))
