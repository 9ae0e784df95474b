"""The spawning target, as the river's conservation limit."""

from bradan import CannotEstimate, Case, Limit, LimitMethod, Message
from bradan.plugins.literature import FORSETH_2013
from bradan.plugins.norway.sampling import UNIT
from bradan.plugins.norway.tables import TARGETS


class SpawningTarget(LimitMethod):
    """The river's spawning target, as the weight of females that is needed to fill it with young.

    G ~ T(minimum, most likely, maximum), in kg, is one sample for all of a river's years.
    """

    name = "vrl-target"
    citation = FORSETH_2013

    def limit(self, case: Case) -> Limit:
        """The target's triangle. Its mode is the figure that is reported."""
        for row in case.rows(TARGETS.name):
            draws = case.stream.triangular(row.target_min, row.target, row.target_max, UNIT)
            return Limit(draws, row.target)
        raise CannotEstimate(Message("it has no spawning target"))
