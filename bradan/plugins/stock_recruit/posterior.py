"""A posterior as it is stored, judged and read back. None of this needs JAX."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bradan import Array, Fit, Message, Study
from bradan.plugins.stock_recruit.covariates import Scale
from bradan.plugins.stock_recruit.curves import CURVES
from bradan.plugins.stock_recruit.derived import PERCENTILES, percentiles
from bradan.plugins.stock_recruit.river_curve import RiverCurve

MAX_R_HAT = 1.01
MIN_ESS = 400
MAX_DIVERGENT = 0.005
"""The share of draws. A stray divergence among thousands does not move a percentile."""


@dataclass(frozen=True)
class Posterior:
    """A stored fit, with its draws matched to those of a run.

    Arrays have a row for each draw, and a column for each river or covariate where they vary.
    """

    fit: Fit
    rows: Any

    @classmethod
    def of(cls, fit: Fit, study: Study) -> Posterior:
        """Every river takes the same rows, so what their limits share is kept."""
        size = len(fit.arrays["sigma"])
        return cls(fit, (study.shared("posterior").uniform().values * size).astype(int))

    def __getitem__(self, name: str) -> Array:
        return np.asarray(self.fit.arrays[name][self.rows])

    def own_curve(self, river: str) -> RiverCurve:
        """The curve of a river whose data went into the fit."""
        about = self.fit.about
        column = about["rivers"].index(river)

        def own(name: str) -> Array:
            draws = self.fit.arrays[name]
            return np.asarray((draws[:, column] if draws.ndim == 2 else draws)[self.rows])

        curve = CURVES[about["curve"]].with_maximum(own("alpha"), own("r_max"))
        basis = Message("fitted {curve}", curve=about["curve"])
        in_fish = river in about.get("rivers_in_fish", ())
        return RiverCurve(curve, own("sigma"), about["stage"], basis, in_fish=in_fish)

    @property
    def scales(self) -> list[Scale]:
        """The covariates that were fitted."""
        return [Scale(**scale) for scale in self.fit.about["covariates"]]


def summary(river: str | None, name: str, draws: Array) -> dict[str, Any]:
    """A row of ``sr_parameters``, over the draws in which the parameter exists."""
    quantiles = percentiles("", np.nanquantile(draws, PERCENTILES))
    return {"river": river, "parameter": name, **quantiles, "r_hat": None, "ess": None}


def by_column(
    draws: Mapping[str, Array], rivers: Sequence[str], covariates: Sequence[str]
) -> Iterator[tuple[str | None, str, Array]]:
    """Each single parameter of draws shaped ``(chain, draw, ...)``, with its river and name."""
    for name, values in draws.items():
        if values.ndim == 2:
            yield None, name, values
        elif name in ("a1", "b1"):
            for column, covariate in enumerate(covariates):
                label = name if covariate == "latitude" else f"{name}_{covariate}"
                yield None, label, values[..., column]
        else:
            yield from ((river, name, values[..., i]) for i, river in enumerate(rivers))


def diagnostics(rows: Sequence[Mapping[str, Any]], divergences: int, draws: int) -> dict[str, Any]:
    """The worst R-hat and effective sample size, and each way in which the fit falls short."""
    judged = [row for row in rows if row["r_hat"] is not None]
    # A chain that never moved gives NaN, which must count as the worst.
    slowest = min(judged, key=lambda row: np.nan_to_num(row["ess"], nan=0))
    roughest = max(judged, key=lambda row: np.nan_to_num(row["r_hat"], nan=np.inf))
    faults = []
    if not roughest["r_hat"] <= MAX_R_HAT:
        faults.append(f"R-hat is {roughest['r_hat']:.3f} for {_label(roughest)}, over {MAX_R_HAT}")
    if not slowest["ess"] >= MIN_ESS:
        size = f"{slowest['ess']:.0f} for {_label(slowest)}"
        faults.append(f"the effective sample size is {size}, under {MIN_ESS}")
    if divergences > MAX_DIVERGENT * draws:
        faults.append(f"{divergences:,} of {draws:,} draws diverged, over {MAX_DIVERGENT:.1%}")
    return {
        "draws": draws,
        "r_hat": roughest["r_hat"],
        "ess": slowest["ess"],
        "divergences": divergences,
        "converged": not faults,
        "faults": faults,
    }


def unconverged(about: Mapping[str, Any]) -> str:
    """A sentence that says how a fit falls short."""
    return f"The stock-recruitment fit has not converged: {'; '.join(about['faults'])}."


def _label(row: Mapping[str, Any]) -> str:
    return f"{row['parameter']} of {row['river']}" if row["river"] else str(row["parameter"])
