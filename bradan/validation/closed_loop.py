"""The closed loop, in the cases that have no chance in them and so have exact answers."""

from collections.abc import Iterator
from functools import partial
from math import log

from bradan import Engine
from bradan.core.records.records import Data
from bradan.evaluation.simulation import evaluate
from bradan.validation.check import Check, checks

_check = partial(Check, "Closed loop: exact cases", printed=False)


@checks("single-age")
def without_noise() -> Iterator[Check]:
    """A counted river with a limit of 1,000, after ten years of 2,000 returns and 1,000 spawners.

    At h = 0.5 that is maximum sustainable yield, which the Irish rule holds. Unfished, spawners
    settle where they replace themselves, at s_opt (1 - log(1 - h) / h).
    """
    world = {"sigma": 0, "count_cv": 0, "release_mortality": 0, "yardsticks": [0], "replicates": 1}
    engine = Engine({"procedure": "ireland-2012", "year": 2020, "evaluate": world})
    past = [{"river": "A", "year": year} for year in range(2010, 2020)]
    data: Data = {
        "rivers": [{"river": "A"}],
        "conservation_limits": [{"river": "A", "cl": 1000}],
        "counts": [row | {"count": 1000} for row in past],
        "rod_catch": [row | {"killed": 1000} for row in past],
    }
    found = evaluate(engine, engine.records(data))
    own, unfished = found.results.to_dicts()[0], found.spawners.to_dicts()[-1]
    yield _check("Irish rule, share of years under the limit", 0, own["p_below_limit"])
    yield _check("Irish rule, mean catch", 1000, own["mean_catch"], 1e-6)
    yield _check("Irish rule, share of years open", 1, own["share_open"])
    settled = round(1000 * (1 - log(0.5) / 0.5))
    yield _check("No fishing, spawners after 30 years", settled, 1000 * unfished["mean"], 1)
