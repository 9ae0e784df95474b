"""Ricker, Beverton-Holt and hockey-stick curves, for rivers apart or pooled.

    log R ~ Normal(log f(S; alpha, R_max), sigma)

Productivity is log alpha for an egg-to-egg curve. For an egg-to-smolt curve alpha is a survival,
and productivity is its logit. Capacity is log R_max, per m². Pooled rivers share sigma, and

    capacity ~ Normal(a0 + a1 x, sd_r),   productivity ~ Normal(b0 + b1 x, sd_alpha)

Rivers fitted apart each have the priors of a0, b0 and sigma for themselves. A river in fish
has no area to scale by, so its prior for capacity is centred on its own mean log recruits.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
import numpyro
from jax.nn import log_sigmoid
from numpyro.distributions import LogNormal, Normal

from bradan import Array
from bradan.plugins.stock_recruit.bayes.sampler import Problem, Sites
from bradan.plugins.stock_recruit.series import BroodSeries, Stage

_PRODUCTIVITY = {"eggs": (1.0, 1.5), "smolts": (-3.5, 1.5)}
_CAPACITY = {"eggs": (2.0, 2.5), "smolts": (-3.5, 2.0)}
_SIGMA = (-0.7, 1.0)
_SPREAD = (-0.7, 0.75)
_POSITIVE = ("sigma", "sd_r", "sd_alpha")

# Each curve as log(R / R_max), given u = log(alpha S / R_max).
_SHAPES = {
    "ricker": lambda u: u - jnp.exp(u - 1),
    "beverton-holt": log_sigmoid,
    "hockey-stick": lambda u: jnp.minimum(u, 0),
}


class Broods(NamedTuple):
    """Every river's pairs end to end, and the curve to put through them."""

    curve: str
    stage: Stage
    river: Any
    log_spawners: Array
    log_recruits: Array


def problem(rivers: Sequence[BroodSeries], x: Array | None, curve: str, stage: Stage) -> Problem:
    """The posterior for these rivers. They are pooled if ``x`` gives their covariates."""
    broods = Broods(
        curve,
        stage,
        np.repeat(np.arange(len(rivers)), [len(series.pairs) for series in rivers]),
        np.log(np.concatenate([series.spawners for series in rivers])),
        np.log(np.concatenate([series.recruits for series in rivers])),
    )
    capacity = np.array([np.log(series.recruits.max()) for series in rivers])
    productivity = np.array([np.log(s.recruits / s.spawners).max() for s in rivers])
    start: dict[str, Any] = {"capacity": capacity}
    if x is None:
        start |= {"productivity": productivity, "sigma": np.zeros(len(rivers))}
        usual = _CAPACITY[stage][0]
        centres = np.array([np.log(s.recruits).mean() if s.in_fish else usual for s in rivers])
        return Problem(partial(apart, broods, centres), start, partial(place, None))
    slopes = np.zeros(x.shape[1])
    start |= {"a0": capacity.mean(), "a1": slopes, "b0": productivity.mean(), "b1": slopes}
    start |= dict.fromkeys(_POSITIVE, 0.0) | {"productivity": np.zeros(len(rivers))}
    return Problem(partial(pooled, broods, x), start, partial(place, x))


def apart(broods: Broods, capacities: Array) -> None:
    """Each river on its own, with this prior mean for its capacity."""
    with numpyro.plate("rivers", len(capacities)):
        capacity = numpyro.sample("capacity", Normal(capacities, _CAPACITY[broods.stage][1]))
        productivity = numpyro.sample("productivity", Normal(*_PRODUCTIVITY[broods.stage]))
        sigma = numpyro.sample("sigma", LogNormal(*_SIGMA))
    _observe(broods, capacity, productivity, sigma[broods.river])


def pooled(broods: Broods, x: Array) -> None:
    """Rivers as exchangeable, given their covariates."""
    a0 = numpyro.sample("a0", Normal(*_CAPACITY[broods.stage]))
    a1 = numpyro.sample("a1", Normal(0, 1).expand([x.shape[1]]))
    b0 = numpyro.sample("b0", Normal(*_PRODUCTIVITY[broods.stage]))
    b1 = numpyro.sample("b1", Normal(0, 1).expand([x.shape[1]]))
    sd_r = numpyro.sample("sd_r", LogNormal(*_SPREAD))
    sd_alpha = numpyro.sample("sd_alpha", LogNormal(*_SPREAD))
    sigma = numpyro.sample("sigma", LogNormal(*_SIGMA))
    capacity = numpyro.sample("capacity", Normal(a0 + (x * a1).sum(axis=1), sd_r))
    productivity = numpyro.sample("productivity", Normal(b0 + (x * b1).sum(axis=1), sd_alpha))
    _observe(broods, capacity, productivity, sigma)


def place(x: Array | None, free: Sites) -> tuple[Sites, Any]:
    """The model's sites at the sampler's coordinates, and the log Jacobian."""
    logged = [name for name in _POSITIVE if name in free]
    sites = free | {name: jnp.exp(free[name]) for name in logged}
    log_jacobian = sum(jnp.sum(free[name]) for name in logged)
    if x is not None:
        # Few broods come from a near-empty river, so the pool says more of productivity than
        # the river's own data do. Moving in standard scores then avoids a funnel.
        mean = free["b0"] + (x * free["b1"]).sum(axis=1)
        sites["productivity"] = mean + sites["sd_alpha"] * free["productivity"]
        log_jacobian += len(x) * free["sd_alpha"]
    return sites, log_jacobian


def _observe(broods: Broods, capacity: Any, productivity: Any, sigma: Any) -> None:
    log_alpha = log_sigmoid(productivity) if broods.stage == "smolts" else productivity
    filling = (log_alpha - capacity)[broods.river] + broods.log_spawners
    expected = capacity[broods.river] + _SHAPES[broods.curve](filling)
    numpyro.sample("log_recruits", Normal(expected, sigma), obs=broods.log_recruits)
