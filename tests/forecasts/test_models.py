import numpy as np
import pytest
from scipy import stats

from bradan import CannotEstimate, Stock
from bradan.plugins.forecasts import local_level
from bradan.plugins.forecasts import local_level as pooling
from bradan.plugins.forecasts.local_level import SDS, SHARES, kalman_filter, predictive_quantiles
from bradan.testing import study

STEADY = dict(enumerate([410, 380, 455, 390, 430, 470, 400, 385, 440, 420], start=2010))


def rows(river, series, **extra):
    return [{"river": river, "year": year, "returns": n, **extra} for year, n in series.items()]


def forecast(model, returns, stock=Stock("Ash"), year=2020, **settings):  # noqa: B008
    rivers = [{"river": name} for name in {"Ash", *(row["river"] for row in returns)}]
    return (
        study(
            {"rivers": rivers, "returns": returns},
            procedure="ireland-2012",
            sources=["supplied-returns"],
            forecast=model,
            year=year,
            settings=settings,
        )
        .of(stock)
        .forecast()
    )


def width(found):
    low, high = found.abundance.quantiles(0.25, 0.75)
    return np.log(high / low)


def kinds(found):
    return {caveat.kind for caveat in found.caveats}


def test_last_year_is_the_latest_year_with_data():
    found = forecast("last-year", rows("Ash", {2015: 100, 2017: 0, 2020: 999}))
    assert (found.abundance.median, found.years, kinds(found)) == (0, (2017,), {"stale"})


def columns(*series, until):
    years = range(min(map(min, series)), until + 1)
    return np.array([[each.get(year, np.nan) for each in series] for year in years])


def test_the_filter_agrees_with_the_joint_normal_distribution(monkeypatch):
    monkeypatch.setattr(local_level, "DISCOUNT", 1.0)
    values = {2001: 5.0, 2002: 5.6, 2005: 4.9, 2006: 5.2, 2007: 6.1}
    table = columns(values, {1998: 2.0, 2008: 3.0}, until=2009)
    filtered = kalman_filter(table)
    level, variance = filtered.level[-1, 0], filtered.variance[-1, 0]
    years, y = np.array([*values, 2009]), np.array(list(values.values()))
    densities = np.empty((SHARES.size, SDS.size))
    for index, share in enumerate(SHARES):
        # Differences from the first year have a proper distribution under a flat prior.
        since = years[1:] - years[0]
        covariance = share * np.minimum.outer(since, since) + (1 - share) * (1 + np.eye(5))
        past, across = covariance[:-1, :-1], covariance[-1, :-1]
        gain = np.linalg.solve(past, across)
        assert level[index] == pytest.approx(y[0] + gain @ (y[1:] - y[0]))
        assert variance[index] == pytest.approx(covariance[-1, -1] - gain @ across)
        densities[index] = [
            stats.multivariate_normal.pdf(y[1:] - y[0], cov=past * sd**2) for sd in SDS
        ]
    assert filtered.likelihoods()[0] == pytest.approx(densities / densities.max(), abs=1e-12)
    assert np.nan_to_num(table[:-1, 0]) @ filtered.weights()[:, 0] == pytest.approx(level)


def test_quantiles_invert_the_mixture():
    filtered = kalman_filter(columns({2001: 5.0, 2002: 5.6, 2003: 4.9}, until=2004))
    (posterior,) = pooling.posteriors(filtered.likelihoods(), np.array([False]))
    level, variance = filtered.level[-1, 0], filtered.variance[-1, 0]
    chances = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.975])
    spread = np.sqrt(variance)[:, None] * SDS
    below = [
        np.sum(posterior * stats.norm.cdf(value, level[:, None], spread))
        for value in predictive_quantiles(level, variance, posterior, stats.norm.ppf(chances))
    ]
    assert below == pytest.approx(chances, abs=5e-4)


def test_a_stock_is_not_counted_twice_in_its_own_pool():
    both = kalman_filter(columns({1: 5.0, 2: 5.1}, {1: 5.0, 2: 6.5}, until=3)).likelihoods()
    inside, outside = (pooling.posteriors(both, np.array([own, True]))[0] for own in (True, False))
    assert inside == pytest.approx(outside)


@pytest.mark.parametrize("model", ["predictive", "sibling"])
@pytest.mark.parametrize(
    "series",
    [
        {2019: 300},
        {2018: 0, 2019: 0},
        {2012: 40, 2015: 0, 2016: 3, 2019: 0},
        dict.fromkeys(range(2005, 2020), 250),
        {1950: 1, 2019: 5_000_000},
    ],
    ids=["one year", "zeros", "zeros and gaps", "constant", "extreme"],
)
def test_awkward_series_give_a_finite_forecast_with_spread(model, series):
    values = forecast(model, rows("Ash", series)).abundance.values
    assert np.isfinite(values).all()
    assert 0 <= values.min() < values.max()


@pytest.mark.parametrize("model", ["last-year", "predictive", "sibling"])
def test_no_data_cannot_be_estimated(model):
    with pytest.raises(CannotEstimate, match="no record of returns"):
        forecast(model, rows("Birch", STEADY))


def test_a_stale_or_short_record_is_flagged_and_widens_the_forecast():
    fresh = forecast("predictive", rows("Ash", STEADY))
    stale = forecast("predictive", rows("Ash", STEADY), year=2030)
    short = forecast("predictive", rows("Ash", {2018: 440, 2019: 420}))
    assert [kinds(found) for found in (fresh, stale, short)] == [set(), {"stale"}, {"short"}]
    assert width(fresh) < min(width(stale), width(short))


def test_uncertain_estimates_widen_the_forecast():
    vague = [row | {"low": 100, "high": 900} for row in rows("Ash", STEADY)]
    exact = forecast("predictive", rows("Ash", STEADY))
    assert width(forecast("predictive", vague)) > 1.2 * width(exact)


def test_a_short_record_borrows_its_spread_from_other_rivers_unless_told_not_to():
    ash = rows("Ash", {2019: 400})
    wild = {year: 100 * 8 ** (year % 2) for year in STEADY}
    calm, stormy = (
        ash + [row for name in "BCDE" for row in rows(name, series)] for series in (STEADY, wild)
    )
    assert 3 * width(forecast("predictive", calm)) < width(forecast("predictive", stormy))
    alone = forecast("predictive", ash).abundance.values
    assert forecast("predictive", stormy, pool=False).abundance.values == pytest.approx(alone)


def test_rivers_with_assumed_returns_stay_out_of_the_pool():
    def ash(*others):
        data = {
            "rivers": [{"river": name} for name in ("Ash", *others)],
            "returns": rows("Ash", {2018: 300, 2019: 400}),
            "conservation_limits": [{"river": name, "cl": 900} for name in others],
            "rod_catch": [
                {"river": name, "year": year, "killed": year % 3}
                for name in others
                for year in STEADY
            ],
        }
        seen = study(
            data,
            procedure="ireland-2012",
            forecast="predictive",
            year=2020,
            sources=["small-river", "supplied-returns"],
        )
        return seen.of(Stock("Ash")).forecast().abundance.values

    assert np.array_equal(ash("Brook", "Burn"), ash())


def siblings(years):
    generator = np.random.default_rng(4)
    grilse = {year: float(generator.lognormal(6, 0.6)) for year in range(2019 - years, 2020)}
    salmon = {year + 1: 0.3 * n * generator.lognormal(0, 0.2) for year, n in grilse.items()}
    return grilse, salmon


def split(grilse, salmon):
    return rows("Ash", grilse, component="1SW") + rows("Ash", salmon, component="MSW")


def test_sibling_gives_the_textbook_prediction_interval():
    grilse, salmon = siblings(12)
    found = forecast("sibling", split(grilse, salmon), Stock("Ash", "MSW"), split=True)
    *x, new = np.log1p(list(grilse.values()))
    design, y = np.vander(x, 2), np.log1p(list(salmon.values()))[:-1]
    coefficients, (squares,), *_ = np.linalg.lstsq(design, y)
    point = np.array([new, 1])
    variance = squares / 10 * (1 + point @ np.linalg.inv(design.T @ design) @ point)
    chances = [0.05, 0.25, 0.5, 0.95]
    expected = np.expm1(stats.t.ppf(chances, 10, point @ coefficients, np.sqrt(variance)))
    assert found.abundance.quantiles(*chances) == pytest.approx(expected, rel=2e-3)
    assert not found.caveats


@pytest.mark.parametrize(
    ("years", "spoil", "why"),
    [
        (3, dict, "needs 6 pairs"),
        (12, lambda grilse: {y: n for y, n in grilse.items() if y < 2019}, "1SW returns in 2019"),
        (12, lambda grilse: dict.fromkeys(grilse, 0), "same in every year"),
    ],
)
def test_sibling_says_why_it_falls_back(years, spoil, why):
    grilse, salmon = siblings(years)
    found = forecast("sibling", split(spoil(grilse), salmon), Stock("Ash", "MSW"), split=True)
    assert why in found.caveats[0].text
    assert "local_level" in found.details
