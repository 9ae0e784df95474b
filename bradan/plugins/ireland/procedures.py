"""The Irish procedures, and the input table that only they need."""

from collections.abc import Iterable

from pydantic import PositiveFloat

from bradan import RIVER, YEAR, Column, Fishery, InputError, InputTable, RiverProcedure, Study
from bradan.plugins.ireland.estuaries import estuaries
from bradan.plugins.literature import SSCS_2012, WHITE_2016
from bradan.plugins.rivers.classes import BEST_SOURCE_FIRST

FRY_SURVEYS = InputTable(
    "fry_surveys",
    "Timed electrofishing: a row for each site, or one catchment mean for the year.",
    [
        RIVER,
        YEAR,
        Column("site", "text", "The site, if the row is one site.", required=False),
        Column(
            "sites",
            "integer",
            "The number of sites, if the row is a mean.",
            required=False,
            positive=True,
        ),
        Column(
            "fry_per_5min",
            "number",
            "Salmon fry caught in five minutes.",
            minimum=0,
            synonyms=("fry index", "fry/5min", "fry per 5 minutes"),
        ),
    ],
    key=("river", "year", "site"),
    value="fry_per_5min",
    strict=True,
)


class Ireland(RiverProcedure):
    """River-by-river catch advice by the Irish rule, from a forecast that allows for good and bad
    years.

    Its sources, limits and rule follow SSCS (2012), main text and Appendix V. Its forecast is
    `predictive`. Rivers that share an estuary also get a joint surplus.
    """

    name = "ireland"
    citation = SSCS_2012
    title = "Status of salmon stocks and catch advice"
    sources = (
        "small-river",
        *BEST_SOURCE_FIRST,
        "catch-records",
        "fry-index",
        "counter-records",
        "logbooks",
        "electrofishing",
        "smolts",
        "estuary-catch",
    )
    limit = "supplied-limit"
    forecast = "predictive"
    rule = "irish-rule"
    defaults = {"*": {"uncertain_limit": False}}

    estuary_shares: dict[str, PositiveFloat] = {}
    """Each river's fixed share of its estuary's catch, scaled to sum to one. By default the
    catch is shared by forecast abundance."""
    estuary_takes_msw: bool = False
    """The estuary's gear takes MSW fish too, so they must all meet their limits. By default
    the quota is of 1SW fish alone, on rivers that are assessed by sea age."""

    def fisheries(self, study: Study) -> Iterable[Fishery]:
        sharing = {river.river for river in study.table("rivers") if river.estuary}
        if strangers := sorted(self.estuary_shares.keys() - sharing):
            raise InputError(
                f'bradan.toml, settings.estuary_shares: "{name}" is not a river with an estuary '
                "in the rivers table. Correct the name, or give the river its estuary."
                for name in strangers
            )
        return estuaries(study, self.estuary_shares, takes_msw=self.estuary_takes_msw)


class Ireland2012(Ireland):
    """River-by-river catch advice from the five-year mean of returns, against a point limit.

    This is the method as SSCS (2012) published it. The mean does not allow for good and bad years,
    so the chances that are shown for the coming season come from `predictive`.
    """

    name = "ireland-2012"
    version = "3"
    forecast = "recent-mean"


class Ireland2016(Ireland2012):
    """River-by-river catch advice from the five-year mean of returns, against an uncertain
    limit.

    As in White et al. (2016), the limit is triangular(cl_low, cl, cl_high), in fish.
    """

    name = "ireland-2016"
    citation = f"{SSCS_2012}; {WHITE_2016}"
    defaults = {"*": {"uncertain_limit": True}}
