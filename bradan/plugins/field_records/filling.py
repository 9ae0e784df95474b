"""Estimating the fish that passed while a counter was not running."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bradan import Array
from bradan.plugins.field_records.passage import Mask, Passage, run_lengths

_WIDE_WINDOW = 31


class Filled(NamedTuple):
    """Fish added to each day, and the days for which nothing gave a rate."""

    added: Array
    unknown: Mask


def fill(passage: Passage, fish: Array, unfinished: Mask, window: int, years: int) -> Filled:
    """Add (1 - operating) x rate to each day. The rate is the first that exists of:

    1. in a monthly record, the month's own;
    2. in a gap of up to two windows, that of the days within a window of it;
    3. the mean for that month over the previous years, times this year's strength;
    4. that of the days within a month of it.

    An ``unfinished`` autumn takes the plain mean of the previous years, as in SSCS (2012). A day
    of downtime that has fish recorded keeps them and gains none, or they would count twice.
    """
    operating = passage.operating
    if not passage.lost.any():
        return Filled(np.zeros(fish.size), np.zeros(fish.size, dtype=bool))
    is_short = (run_lengths(operating == 0) <= 2 * window) & ~unfinished
    usual = _usual_rate(passage, fish, years)
    rate = np.where(passage.monthly, _ratio(fish, operating, 1e-9), np.nan)
    for candidate in (
        np.where(is_short, _nearby_rate(fish, operating, window), np.nan),
        np.where(unfinished, usual, usual * _strength(passage, fish, usual)),
        _nearby_rate(fish, operating, _WIDE_WINDOW),
    ):
        rate = np.where(np.isnan(rate), candidate, rate)
    lost = passage.lost
    return Filled(lost * np.nan_to_num(rate), np.isnan(rate) & (lost > 0))


def filling_variance(added: Array, gap: NDArray[np.int64], cv: float) -> float:
    """The variance of a sum of filled fish, in fish²: the sum over its gaps of F + (cv F)².

    F is the fish added to one gap. The first term is the chance in their number, and the second
    the error of the rate, which all the days of a gap share. ``gap`` numbers each day's gap.
    """
    fish = np.abs(np.bincount(gap - gap[0], added))
    return float((fish + (cv * fish) ** 2).sum())


def _ratio(fish: Array, effort: Array, least_effort: float | Array) -> Array:
    """Fish for each day of running, or NaN where the counter ran too little to tell."""
    rate = np.full(fish.shape, np.nan)
    np.divide(fish, effort, out=rate, where=effort >= least_effort)
    return rate


def _nearby_rate(fish: Array, operating: Array, window: int) -> Array:
    kernel = np.ones(2 * window + 1)
    seen, effort = (np.convolve(v, kernel, "same") for v in (fish * (operating > 0), operating))
    return _ratio(seen, effort, 1)


def _usual_rate(passage: Passage, fish: Array, years: int) -> Array:
    """The mean over those of the previous years that counted at least half of the month."""
    days, operating = passage.days, passage.operating
    lengths = days.by_month(np.ones(days.size))
    rates = _ratio(days.by_month(fish * (operating > 0)), days.by_month(operating), lengths / 2)
    lag = np.subtract.outer(np.arange(len(rates)), np.arange(len(rates)))
    earlier = ((lag >= 1) & (lag <= years)).astype(float)
    usual = _ratio(earlier @ np.nan_to_num(rates), earlier @ np.isfinite(rates), 1)
    return usual.ravel()[days.month_index]


def _strength(passage: Passage, fish: Array, usual: Array) -> Array:
    """Each year's fish over those that earlier years would have given on the days it counted.

    Without it, an outage in a poor year would be filled with the fish of better ones. It is 1
    where those days usually bring under a quarter of the run.
    """
    days, operating = passage.days, passage.operating
    seen, expected, whole_run = (
        days.by_month(np.nan_to_num(values)).sum(axis=1)
        for values in (fish * (operating > 0) * np.isfinite(usual), usual * operating, usual)
    )
    strength = _ratio(np.maximum(seen, 0), expected, np.maximum(whole_run / 4, 1))
    return np.where(np.isnan(strength), 1, strength)[days.month_index // 12]
