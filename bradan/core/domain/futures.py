"""What methods are given when a rule is tested on simulated futures."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, kw_only=True)
class Population:
    """One stock in one simulated future, as a population model sees it. Numbers are in fish.

    Attributes:
        year: The year whose returns are wanted.
        spawners: The true spawners by year, for at least the thirty years before it.
        limit: The spawners that the stock truly needs.
        lag: The years from spawning to return, as ``[evaluate]`` sets them.
        curve: The median returns from some spawners: this future's draw of the stock's fitted
            curve, or else a Ricker curve with its optimum at the limit.
        generator: For any randomness of the model's own. Every strategy gets the same numbers.
    """

    year: int
    spawners: Mapping[int, float]
    limit: float
    lag: int
    curve: Callable[[float], float]
    generator: np.random.Generator


@dataclass(frozen=True, kw_only=True)
class SimulatedYear:
    """What truly happened to one stock in one simulated year. Numbers are in fish.

    Attributes:
        returns: The fish that came back, before any home fishery.
        spawners: The true spawners by year, up to and including this one.
        is_fished: Rods were allowed, if only to catch and release. If not, there is no rod record.
        killed: Fish kept by rods. ``released`` were put back, and ``netted`` taken by other gear.
        rod_rate: The share of the run that rods are believed to catch. The true share varies.
        survey_error: A factor with a mean of 1, for the error of this year's survey.
    """

    year: int
    returns: float
    spawners: Mapping[int, float]
    is_fished: bool
    killed: float
    released: float
    netted: float
    rod_rate: float
    survey_error: float
