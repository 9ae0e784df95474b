import numpy as np
import pytest

from bradan import Stock
from bradan.plugins.stock_recruit import MSY_RATE, REMOVAL_RATE, BevertonHolt
from bradan.plugins.stock_recruit.curve_limit import CurveLimit, RiverCurve
from bradan.testing import study


class Doubtful(CurveLimit):
    """In one draw of sixteen, the stock cannot replace itself."""

    name = "doubtful"

    def river_curve(self, case):
        curve = BevertonHolt(np.resize([0.9, *[4.0] * 15], 64), np.full(64, 1000.0))
        return RiverCurve(curve, None, "eggs", "transported", in_fish=True)


@pytest.mark.parametrize("name", [REMOVAL_RATE, MSY_RATE])
def test_draws_that_can_bear_no_removals_do_not_borrow_a_rate(name):
    rivers = study({"rivers": [{"river": "Alder"}]}, procedure="canada-pa", year=2020, draws=64)
    limit = Doubtful(upper_point="r_msy_80").limit(rivers.of(Stock("Alder")))
    assert limit.references[name].values.mean() == pytest.approx(0.5 * 15 / 16)
