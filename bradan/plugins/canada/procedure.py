"""The Canadian procedure."""

from bradan import RiverProcedure
from bradan.plugins.literature import CHAPUT_2015


class CanadaPA(RiverProcedure):
    """Places each river in the healthy, cautious or critical zone of Canada's precautionary
    approach, and advises how many fish may be taken.

    The reference points, in fish, are supplied or come from the river's stock-recruitment curve
    (Chaput 2015): the limit is S_LRP, the upper reference 0.8 R_msy and the greatest rate h_msy.
    """

    name = "canada-pa"
    version = "2"
    citation = CHAPUT_2015
    title = "Salmon stock status under the precautionary approach"
    sources = ("supplied-returns", "counts", "rod-catch", "catch-records", "spawning-histories")
    limit = "stock-recruit"
    forecast = "predictive"
    rule = "precautionary-rule"
    defaults = {
        "*": {
            "prefer_supplied": True,
            "uncertain_limit": False,
            "biology": "measured",  # Irish fecundities must never stand in for Canadian ones
            "limit_point": "s_lrp",
            "upper_point": "r_msy_80",
            "removal_point": "h_msy",
        }
    }
