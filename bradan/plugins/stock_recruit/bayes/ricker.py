"""The NumPyro form of the hierarchical Ricker model of Prévost et al. (2003), in eggs per m².

`HierarchicalRicker` gives the equations, in which h and r are the harvest rate and the recruits at
maximum sustainable yield. The publications do not print their priors, so these are Bradan's.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
import numpyro
from jax.nn import log_sigmoid, sigmoid, softplus
from numpyro.distributions import Beta, LogNormal, Normal, Uniform

from bradan import Array
from bradan.plugins.stock_recruit.bayes.sampler import Problem, Sites
from bradan.plugins.stock_recruit.series import BroodSeries

_MAX_SD = 5.0
_USUAL_SIGMA = 0.5
"""It only sets the scale of the sampler's coordinates, and cannot change the posterior."""


class Sums(NamedTuple):
    """The sufficient statistics of each river's regression of y = log(R / S) on S."""

    n: Array
    mean_s: Array
    mean_y: Array
    ss: Array
    sy: Array
    yy: Array

    @classmethod
    def of(cls, rivers: Sequence[BroodSeries]) -> Self:
        """Counts, means, and sums of squares and products about the means."""
        rows = []
        for series in rivers:
            s, y = series.spawners, np.log(series.recruits / series.spawners)
            ds, dy = s - s.mean(), y - y.mean()
            rows.append((s.size, s.mean(), y.mean(), ds @ ds, ds @ dy, dy @ dy))
        return cls(*np.array(rows).T)

    def squared_residuals(self, log_alpha: Any, beta: Any) -> Any:
        """The sum over every brood of (y - log_alpha + beta S)²."""
        offset = self.mean_y - log_alpha + beta * self.mean_s
        return jnp.sum(self.yy + 2 * beta * self.sy + beta**2 * self.ss + self.n * offset**2)


def problem(rivers: Sequence[BroodSeries], x: Array) -> Problem:
    """The posterior for these rivers, whose covariates are the rows of ``x``."""
    sums = Sums.of(rivers)
    slopes, each = np.zeros(x.shape[1]), np.zeros(len(rivers))
    start = dict.fromkeys(("a0", "b0", "sd_r", "sigma"), 0.0)
    return Problem(
        partial(model, sums, x),
        start | {"gamma": 2.0, "a1": slopes, "b1": slopes, "level": each, "decline": each},
        partial(place, sums),
        warmup_depth=5,  # once tuned, paths in these coordinates double four times
    )


def model(sums: Sums, x: Array) -> None:
    """The priors and the likelihood."""
    a0 = numpyro.sample("a0", Normal(0, 10))
    a1 = numpyro.sample("a1", Normal(0, 1).expand([x.shape[1]]))
    b0 = numpyro.sample("b0", Normal(0, 2.5))
    b1 = numpyro.sample("b1", Normal(0, 1).expand([x.shape[1]]))
    gamma = numpyro.sample("gamma", LogNormal(2.3, 1.5))
    sd_r = numpyro.sample("sd_r", Uniform(0, _MAX_SD))
    sigma = numpyro.sample("sigma", Uniform(0, _MAX_SD))

    eta = sigmoid(b0 + (x * b1).sum(axis=1))
    h = numpyro.sample("h", Beta(eta * gamma, (1 - eta) * gamma))
    log_r = numpyro.sample("log_r", Normal(a0 + (x * a1).sum(axis=1), sd_r))

    squares = sums.squared_residuals(h - jnp.log1p(-h), h / (1 - h) * jnp.exp(-log_r))
    numpyro.factor("broods", -sums.n.sum() * jnp.log(sigma) - squares / (2 * sigma**2))


def place(sums: Sums, free: Sites) -> tuple[Sites, Any]:
    """The model's sites at the sampler's coordinates, and the log Jacobian less a constant.

    In h and r each river's posterior is a long bent ridge, which samplers cross slowly. The data
    speak of two other things, almost independently: the level of log(R / S) at the mean S, and
    its decline with S. So the sampler moves in those, each in standard errors, and softplus
    keeps beta and log alpha above zero as the model requires.
    """
    level_error, decline_error = _USUAL_SIGMA / np.sqrt(sums.n), _USUAL_SIGMA / np.sqrt(sums.ss)
    beta = decline_error * softplus(free["decline"])
    intercept = (sums.mean_y + beta * sums.mean_s) / level_error + free["level"]
    f = _mortality_at_msy(level_error * softplus(intercept))
    h = -jnp.expm1(-f)

    sites = {name: free[name] for name in ("a0", "a1", "b0", "b1")}
    sites |= {"h": h, "log_r": jnp.log(h) + f - jnp.log(beta), "gamma": jnp.exp(free["gamma"])}
    to_log_r = log_sigmoid(free["decline"]) - jnp.log(beta)
    to_h = log_sigmoid(intercept) - f - jnp.log(2 - h)
    log_jacobian = jnp.sum(to_log_r + to_h) + free["gamma"]
    for name in ("sd_r", "sigma"):
        sites[name] = _MAX_SD * sigmoid(free[name])
        log_jacobian += log_sigmoid(free[name]) + log_sigmoid(-free[name])
    return sites, log_jacobian


def _mortality_at_msy(log_alpha: Any) -> Any:
    """F = -log(1 - h), from log alpha = F + 1 - exp(-F). Three Newton steps give ten digits."""
    f = jnp.maximum(log_alpha / 2, log_alpha - 1)
    for _ in range(3):
        f -= (f - jnp.expm1(-f) - log_alpha) / (1 + jnp.exp(-f))
    return f
