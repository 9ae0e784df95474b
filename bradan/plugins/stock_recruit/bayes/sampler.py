"""Running NumPyro's No-U-Turn sampler, and judging what it gives."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, TypeAlias

import jax
import numpy as np
import numpyro
from numpyro.diagnostics import effective_sample_size, split_gelman_rubin
from numpyro.infer.hmc import hmc
from numpyro.infer.util import ParamInfo, log_density

from bradan import Array, Progress

Sites: TypeAlias = dict[str, Any]
"""JAX arrays by name."""

_DEPTH = 10

numpyro.enable_x64()
jax.config.update("jax_cpu_enable_async_dispatch", False)  # or threads queue behind one another


class Problem(NamedTuple):
    """A model, and the unbounded coordinates in which to explore it.

    Attributes:
        start: The coordinates that chains start within one unit of.
        place: Gives the model's sites at some coordinates, and the log Jacobian of that map.
        warmup_depth: The most doublings of a path while the sampler is still untuned.
    """

    model: Callable[[], None]
    start: Mapping[str, Any]
    place: Callable[[Sites], tuple[Sites, Any]]
    warmup_depth: int = _DEPTH

    @property
    def centre(self) -> Array:
        """The starting coordinates end to end."""
        return np.hstack(list(self.start.values()))

    def at(self, position: Any) -> tuple[Sites, Any]:
        """`place`, for coordinates given end to end."""
        free, taken = {}, 0
        for name, value in self.start.items():
            free[name] = position[taken : taken + np.size(value)].reshape(np.shape(value))
            taken += np.size(value)
        return self.place(free)

    def potential(self, position: Any) -> Any:
        """Minus the log posterior density of some coordinates, less a constant."""
        sites, log_jacobian = self.at(position)
        return -log_density(self.model, (), {}, sites)[0] - log_jacobian


class Chains(NamedTuple):
    """Draws with shape ``(chain, draw, ...)``, and the number of divergent transitions."""

    draws: dict[str, Array]
    divergences: int


def sample(
    problem: Problem,
    progress: Progress,
    *,
    chains: int,
    warmup: int,
    samples: int,
    target_accept: float,
    seed: int,
) -> Chains:
    """Run the chains side by side, one to a core.

    Compiling costs as much as sampling, so a whole chain is one function, compiled once.
    """
    begin, advance = hmc(problem.potential, algo="NUTS")

    def step(state: Any, _: None) -> Any:
        state = advance(state)
        return state, (state.z, state.diverging)

    def chain(position: Any, key: Any) -> Any:
        # Calling the start very improbable spares a second compiled copy of the model. The first
        # warm-up step leaves it for a point whose density is worked out.
        state = begin(
            ParamInfo(position, jax.numpy.array(1e30), jax.numpy.zeros_like(position)),
            warmup,
            target_accept_prob=target_accept,
            max_tree_depth=(problem.warmup_depth, _DEPTH),
            rng_key=key,
        )
        _, (path, diverged) = jax.lax.scan(step, state, length=warmup + samples)
        return jax.vmap(problem.at)(path[warmup:])[0], diverged[warmup:].sum()

    generator = np.random.default_rng(seed)
    positions = problem.centre + generator.uniform(-1, 1, (chains, problem.centre.size))
    keys = generator.integers(2**32, size=(chains, 2), dtype=np.uint32)
    for _ in progress(range(1), "Compiling the model"):
        compiled = _compile(chain, positions[0], keys[0])
    pool = ThreadPoolExecutor(min(chains, os.cpu_count() or 1))
    try:
        running = [pool.submit(compiled, *start) for start in zip(positions, keys, strict=True)]
        results = [jax.device_get(each.result()) for each in progress(running, "Sampling chains")]
    finally:
        pool.shutdown(cancel_futures=True)  # after Ctrl-C, start no further chain
    draws = {name: np.array([sites[name] for sites, _ in results]) for name in results[0][0]}
    return Chains(draws, int(sum(diverged for _, diverged in results)))


def diagnose(draws: Array) -> tuple[float, float]:
    """Split R-hat and effective sample size of draws with shape ``(chain, draw)``.

    Both are taken on normal scores of the ranks (Vehtari et al. 2021), because posteriors of
    stock size have tails too long for a variance to mean much.
    """
    from scipy.special import ndtri

    ranks = draws.argsort(axis=None, kind="stable").argsort().reshape(draws.shape)
    scores = ndtri((ranks + 0.5) / draws.size)
    return float(split_gelman_rubin(scores)), float(effective_sample_size(scores))


def _compile(function: Callable[..., Any], *example: Any) -> Any:
    with numpyro.validation_enabled(False):  # `place` keeps every site within its support
        return jax.jit(function).lower(*example).compile()
