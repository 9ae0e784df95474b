"""The risk engine: the chance that stocks meet their objectives after a catch.

A catch *c* removes *c r* from a stock with abundance *A* and target *T*. So in each draw the
stock can bear a catch of (*A* - *T*) / *r*, its headroom, and

    P(c) = Pr(A - c r >= T) = Pr(headroom >= c).

Several stocks together can bear the least of their headrooms.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import reduce
from typing import Literal

import numpy as np

from bradan.core.draws.draws import Array, Draws, in_rising_order
from bradan.core.draws.rounding import NOISE, round_down
from bradan.core.draws.sampling import BATCHES, Stream, batches
from bradan.core.draws.small_numbers import female_share, females_required, survivors_needed
from bradan.core.model.estimates import CannotEstimate
from bradan.core.model.stocks import Stock
from bradan.words.messages import Message


@dataclass(frozen=True)
class Objective:
    """A stock should be left with at least its target.

    Attributes:
        removed: What one unit of catch takes from this stock, in the unit of its abundance.
        binding: False for an objective that is reported but does not restrict the catch.
        assumptions: Sentences that a fishery's advice must add, such as what others will catch.
    """

    stock: Stock
    abundance: Draws
    target: Draws
    _: KW_ONLY
    removed: float | Array = 1.0
    name: str = Message("conservation limit")
    binding: bool = True
    assumptions: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.abundance.unit != self.target.unit:
            raise CannotEstimate(
                Message(
                    "its abundance is in {unit} but its {target} is in {other_unit}; choose "
                    "methods that use one unit",
                    unit=Message.unit(self.abundance.unit),
                    target=self.name,
                    other_unit=Message.unit(self.target.unit),
                ),
                origin=self.stock.label,
            )

    def with_sex_ratio(self, stream: Stream, proportion_female: float, cv: float = 0) -> Objective:
        """The same objective counted in females, whose number is binomial (Chaput 2004).

        The target becomes the number of spawners that it takes to include enough of them.
        """
        females = females_required(self.target.values, proportion_female)
        chance = female_share(stream, proportion_female, cv)[np.newaxis]
        (spawners,) = survivors_needed(females, chance, stream.generator())
        return replace(self, target=Draws(spawners, self.target.unit))

    @staticmethod
    def mixed(objectives: Sequence[Objective], stream: Stream) -> list[Objective]:
        """The objectives of stocks that are fished as one mixture (Chaput 2004).

        The survivors are shared multinomially, in proportion to abundance. So a stock bears that
        share of the catch, and its target is that share of the survivors that it needs.
        """

        def stacked(quantities: Iterable[Draws]) -> Array:
            return np.array([np.broadcast_to(each.values, stream.size) for each in quantities])

        abundance = np.maximum(stacked(each.abundance for each in objectives), NOISE)
        shares = abundance / abundance.sum(axis=0)
        required = np.ceil(stacked(each.target for each in objectives) - NOISE)
        survivors = survivors_needed(required, shares, stream.generator())
        return [
            replace(each, target=Draws(share * needed, each.target.unit), removed=share)
            for each, share, needed in zip(objectives, shares, survivors, strict=True)
        ]


@dataclass(frozen=True)
class Fishery:
    """A fishery that takes from several stocks, such as a shared estuary or West Greenland.

    Attributes:
        objectives: Builds the objectives. If it raises `CannotEstimate`, the fishery is reported
            as not assessable.
        options: The catches to tabulate. By default Bradan picks round ones.
        require: Whether the binding objectives need the probability ``together`` or ``each``.
        year: The season, if it is not the advice year.
        cap: A catch that the advice may not exceed, because of ``cap_reason`` (a clause), which
            may be the doing of one stock, ``capped_by``.
        remarks: Sentences that its advice must add, such as which fish the catch may be of.
    """

    name: str
    objectives: Callable[[], Sequence[Objective]]
    _: KW_ONLY
    kind: str = "mixed-stock"
    unit: str = "fish"
    options: Sequence[float] = ()
    probability: float = 0.75
    require: Literal["together", "each"] = "together"
    year: int | None = None
    cap: float | None = None
    cap_reason: str = ""
    capped_by: Stock | None = None
    remarks: Sequence[str] = ()


class Risk:
    """The risk of a catch to one objective, or to several that must all be met at once."""

    def __init__(self, objective: Objective, *others: Objective) -> None:
        self.objectives = (objective, *others)
        self._errors: dict[float, float] = {}
        # Headroom is `_draws` less `_offset`. For one stock with an exact target these are its
        # abundance and that target, so that sorting the abundance once answers every question.
        self._is_abundance = (
            not others and objective.target.is_exact and _bears_whole_catch(objective)
        )
        self._draws, self._offset = (
            (objective.abundance, objective.target.median)
            if self._is_abundance
            else (Draws(reduce(np.minimum, map(_headroom, self.objectives))), 0.0)
        )

    def probability(self, catch: float = 0.0) -> float:
        """The chance of meeting the objective after this catch."""
        return self.curve([catch])[0]

    def curve(self, catches: Sequence[float]) -> list[float]:
        """The chance of meeting the objective after each of these catches."""
        ordered = in_rising_order(self._draws)
        failures = ordered.searchsorted(np.add(catches, self._offset - NOISE))
        chances: list[float] = (1 - failures / ordered.size).tolist()
        return chances

    def margin(self, probability: float) -> float:
        """The largest catch that leaves this chance, unrounded. Negative for a deficit."""
        ordered = in_rising_order(self._draws)
        return float(ordered[_rank(ordered.size, probability)]) - self._offset

    def surplus(self, probability: float) -> int:
        """The largest whole catch that leaves this chance. Negative for a deficit."""
        return round_down(self.margin(probability))

    def attainment(self, probability: float) -> float:
        """The multiple of the target that abundance reaches with this chance."""
        if self._is_abundance and self._offset > 0:
            ordered = in_rising_order(self._draws)
            return float(ordered[_rank(ordered.size, probability)]) / self._offset
        ratios = (each.abundance.values / each.target.values for each in self.objectives)
        return _reached(reduce(np.minimum, ratios), probability)

    def error(self, probability: float) -> float:
        """The Monte Carlo standard error of the margin, from the spread between batches.

        For Sobol draws this errs on the high side: the whole set is more even than its parts.
        """
        if probability not in self._errors:
            if (size := (values := self._draws.values).size) < BATCHES:
                return 0.0
            if size % BATCHES:
                reached = [_reached(values[batch], probability) for batch in batches(size)]
            else:  # batches of one size can be taken at once
                rank = _rank(size // BATCHES, probability)
                reached = np.partition(values.reshape(BATCHES, -1), rank)[:, rank].tolist()
            margins = [each - self._offset for each in reached]
            mean = sum(margins) / BATCHES
            variance = sum((margin - mean) ** 2 for margin in margins) / (BATCHES - 1)
            self._errors[probability] = math.sqrt(variance / BATCHES)
        return self._errors[probability]


def _bears_whole_catch(objective: Objective) -> bool:
    return isinstance(objective.removed, float) and objective.removed == 1


def _headroom(objective: Objective) -> Array:
    spare = objective.abundance.values - objective.target.values
    removed = objective.removed
    if _bears_whole_catch(objective):
        return spare
    if np.all(np.greater(removed, 0)):
        return spare / removed
    untouched = np.where(spare >= -NOISE, np.inf, -np.inf)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.greater(removed, 0), spare / removed, untouched)


def _rank(size: int, probability: float) -> int:
    """The position, in rising order, of the largest value that this share of draws reaches."""
    return min(size - math.ceil(probability * size - 1e-9), size - 1)


def _reached(values: Array, probability: float) -> float:
    rank = _rank(values.size, probability)
    (values := values.copy()).partition(rank)
    return float(values[rank])
