"""The hierarchical Ricker model, its transport to rivers without data, and the fit that ships.

It is Bradan's fit of the hierarchical Ricker model to the 13 European index rivers of Prévost et
al. (2003). Only draws of the hyperparameters are kept, none of the data. To remake it, put those
data in a project and run ``bradan limits fit --export index_rivers.json``. New draws change
advice, so raise the version of `HierarchicalRicker` with them.
"""

from __future__ import annotations

import json
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

import numpy as np

from bradan import Array, BradanError, Case, Fit, Stream, Study
from bradan.plugins.literature import PREVOST_2003, WHITE_2016
from bradan.plugins.stock_recruit.curve_limit import RiverCurve
from bradan.plugins.stock_recruit.curves import Ricker
from bradan.plugins.stock_recruit.fitted_limit import Design, FittedLimit, Posterior
from bradan.plugins.stock_recruit.series import Monitored

if TYPE_CHECKING:
    from bradan.plugins.stock_recruit.bayes.sampler import Problem

_DRAWS_KEPT = 5000
_DESCRIPTION = ("name", "curve", "stage", "broods", "covariates", "draws", "r_hat", "ess")


@cache
def index_rivers() -> Fit:
    """The hyperparameter draws, as a fit that has no rivers of its own."""
    text = files(__package__).joinpath("index_rivers.json").read_text(encoding="utf-8")
    stored = json.loads(text)
    arrays = {name: np.array(values) for name, values in stored.items() if name != "about"}
    return Fit("index-rivers", arrays, about=stored["about"])


def hyperparameters_as_json(fit: Fit) -> str:
    """What transport needs of a pooled fit, with nothing of any one river: a line for each."""
    if not fit.about.get("pooled"):
        raise BradanError(f'The fit "{fit.name}" is not pooled, so it has no hyperparameters.')
    about = {key: fit.about[key] for key in (*_DESCRIPTION, "divergences", "converged", "faults")}
    lines = [f'"about": {json.dumps(about | {"river_count": len(fit.about["rivers"])})}']
    for name, draws in fit.arrays.items():
        if name not in ("alpha", "r_max"):
            kept = draws[:: max(1, len(draws) // _DRAWS_KEPT)].round(4).tolist()
            lines.append(f'"{name}": {json.dumps(kept, separators=(",", ":"))}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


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
    version = "4"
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
