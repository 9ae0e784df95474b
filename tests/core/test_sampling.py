from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from bradan import Draws, Stream
from bradan.core.draws.sampling import SEED, Sampler, sobol_set
from bradan.core.settings.config import Config

SIZE = 16_384


def stream(name="a", seed=1, kind="sobol", size=SIZE):
    return Stream(Sampler(seed, size, kind), name)


def test_a_stream_is_fixed_by_its_seed_and_name():
    first = stream().uniform().values
    assert np.array_equal(first, stream().uniform().values)
    assert not np.array_equal(first, stream("b").uniform().values)
    assert not np.array_equal(first, stream(seed=2).uniform().values)


def test_streams_are_independent_draw_by_draw():
    met = [stream(f"river {number}").uniform().values < 0.75 for number in range(12)]
    joint = [np.mean(one & other) for one, other in combinations(met, 2)]
    standard_error = 0.75 * 0.25 / SIZE**0.5
    assert np.abs(np.subtract(joint, 0.5625)).max() < 4 * standard_error


def test_dimensions_are_uncorrelated_beyond_the_first_set():
    correlations = np.corrcoef(stream().uniforms(40)) - np.eye(40)
    assert np.abs(correlations).max() < 4.5 / SIZE**0.5


def test_sobol_draws_have_less_error_than_pseudo_random_ones():
    def spread(kind):
        streams = (stream(f"river {number}", kind=kind) for number in range(40))
        return np.std([np.quantile(each.uniforms(5).mean(axis=0), 0.25) for each in streams])

    assert spread("sobol") < spread("random") / 2


@given(st.lists(st.integers(0, 1000), min_size=3, max_size=3, unique=True), st.floats(0.01, 0.99))
def test_a_triangle_has_scipys_quantiles_exactly_and_when_sampled(ends, probability):
    low, mode, high = sorted(ends)
    expected = stats.triang((mode - low) / (high - low), low, high - low).ppf(probability)
    triangle = stream().triangular(low, mode, high)
    assert triangle.quantile(probability) == pytest.approx(expected)
    assert Draws(triangle.values).quantile(probability) == pytest.approx(expected, abs=high / 500)


def test_a_falling_function_keeps_exact_quantiles():
    fish = stream().triangular(0.07, 0.15, 0.35).monotone(lambda u: 100 / u, falling=True) + 5
    assert fish.quantile(0.25) == pytest.approx(np.quantile(fish.values, 0.25), rel=1e-3)


@pytest.mark.parametrize("size", [100, 10_000])
def test_any_number_of_draws_will_do(size):
    values = stream(size=size).uniform().values
    assert values.size == size
    assert values.mean() == pytest.approx(0.5, abs=2 / size)


def test_the_points_kept_for_the_default_seed_give_scipys_set():
    assert Config.model_fields["seed"].default == SEED
    most = 2**20
    kept, made = (
        sobol_set(Sampler(SEED, most).generator("sobol"), most, is_default=is_default)
        for is_default in (True, False)
    )
    assert np.array_equal(kept, made)


@pytest.mark.parametrize("mode", [2, 3, 7])
@pytest.mark.parametrize("chosen", [{}, {"size": 100}, {"seed": 7, "size": 64}, {"kind": "random"}])
def test_a_sampled_triangle_is_scipys_draw_by_draw(mode, chosen):
    expected = stats.triang((mode - 2) / 5, 2, 5).ppf(stream(**chosen).uniforms(20))
    triangles = stream(**chosen)
    found = [triangles.triangular(2, mode, 7).values for _ in range(20)]
    np.testing.assert_allclose(found, expected, rtol=1e-12)


def test_units_must_match():
    with pytest.raises(ValueError, match="Cannot combine fish with eggs"):
        Draws([1, 2]) + Draws([1, 2], "eggs")
