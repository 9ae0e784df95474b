"""Three surveys of a river's adults: mark-recapture, counts of spawners, and counts of redds."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from bradan import Array, CannotEstimate, Case, Draws, Message, Row
from bradan.plugins.literature import SSCS_2012
from bradan.plugins.other_counts import estimators
from bradan.plugins.other_counts.survey import Survey, other_sources, rejected_years
from bradan.plugins.other_counts.tables import WHOLE, Range
from bradan.plugins.rivers.rod_catch import RodCatch

CHAPMAN_1951 = (
    "Chapman (1951) Some properties of the hypergeometric distribution with applications to "
    "zoological censuses. University of California Publications in Statistics 1: 131-160"
)


class MarkRecapture(Survey):
    """Estimates the run from the share of marked fish among those that are examined later.

    In fish, with M marked, C examined and R recaptured (Chapman 1951):

        run = (M + 1)(C + 1) / (R + 1) - 1
        spawners = run - killed        returns = spawners + killed + nets

    The run's error is skewed, and never takes it under the number of fish that were handled.
    """

    name = "mark-recapture"
    citation = CHAPMAN_1951
    derives_from = ("mark_recapture",)
    record = Message("mark-recapture")
    counted = ("marked", "examined", "recaptured")

    fewest_recaptures: int = Field(default=7, ge=1)
    """With fewer recaptures than this, of adults or of smolts, a year has no estimate."""
    marked_after_rods: bool = False
    """Adults are marked above the rod fishery or after its season, so all of them are spawners.
    By default they are marked as they enter the river, and the rod kill is taken off."""

    def rows(self, case: Case) -> Sequence[Row]:
        return [row for row in super().rows(case) if row.stage == "adult"]

    def is_before_rods(self) -> bool:
        return not self.marked_after_rods

    def fish(self, case: Case, row: Row) -> Draws:
        if row.recaptured < self.fewest_recaptures:
            raise CannotEstimate(
                Message(
                    "its mark-recapture of {year} has too few recaptures ({recaptured:,.0f}, where "
                    "it takes {fewest})",
                    year=row.year,
                    recaptured=row.recaptured,
                    fewest=self.fewest_recaptures,
                )
            )
        fish = partial(estimators.marked_population, row.marked, row.examined, row.recaptured)
        score = self.stream(case, row.year, row.stage, row.component).normal()
        return score.monotone(fish, unit="fish")


class SpawnerCounts(Survey):
    """Raises a count by snorkel or on foot for the fish missed and the water not surveyed.

    In fish:

        spawners = count / (detection x share surveyed)        returns = spawners + killed + nets

    Each share is a range, which errs alike in every year. Which fish are seen is also chance.
    """

    name = "spawner-counts"
    derives_from = ("spawner_counts",)
    record = Message("spawner count")
    counted = ("count",)

    def fish(self, case: Case, row: Row) -> Draws:
        detection = _share(row, "detection").draws(self.stream(case, "detection"))
        surveyed = _share(row, "share_surveyed").draws(self.stream(case, "surveyed"))
        score = self.stream(case, row.year, row.component).normal()
        return Draws.lazy(
            lambda: estimators.raised(row.count, detection.values * surveyed.values, score.values)
        )

    def working(self, case: Case, row: Row) -> dict[str, Any]:
        shares = {name: _share(row, name).middle for name in ("detection", "share_surveyed")}
        return {"count": row.count, **shares}


class LearntRatio(NamedTuple):
    """Draws of the geometric mean of a river's spawners per redd, and of its logs' scatter."""

    mean: Array
    scatter: Array
    years: int


class Redds(Survey):
    """Works out spawners from a count of redds, by a ratio that is supplied or learnt.

    In fish:

        spawners = redds / share surveyed x spawners per redd
        returns = spawners + killed + nets

    A supplied ratio is a range, which errs alike in every year. A row without one takes the
    geometric mean of the years whose spawners were counted too, with its error and their scatter.
    """

    name = "redds"
    citation = SSCS_2012
    derives_from = ("redd_counts",)
    record = Message("redd count")
    counted = ("redds",)

    fewest_counted_years: int = Field(default=3, ge=3)
    """The ratio is learnt only from this many years with both redds and counted spawners."""

    def fish(self, case: Case, row: Row) -> Draws:
        score = self.stream(case, row.year).normal()
        if supplied := Range.of(row, "spawners_per_redd"):
            ratio = supplied.draws(self.stream(case, "ratio"))
            surveyed = _share(row, "share_surveyed").draws(self.stream(case, "surveyed"))
            return Draws.lazy(
                lambda: ratio.values * estimators.raised(row.redds, surveyed.values, score.values)
            )
        # The scatter of a learnt ratio already holds the error of surveying only part of a river.
        mean, scatter, years = self._learnt(case)
        common = self.stream(case, "ratio").normal()
        error = partial(estimators.ratio_error, scatter, years)
        return Draws.lazy(lambda: _all_redds(row) * mean * error(common.values, score.values))

    def working(self, case: Case, row: Row) -> dict[str, Any]:
        working = {"redds": row.redds, "share_surveyed": _share(row, "share_surveyed").middle}
        if supplied := Range.of(row, "spawners_per_redd"):
            return working | {"spawners_per_redd": supplied.middle, "ratio": Message("supplied")}
        learnt = self._learnt(case)
        basis = Message("learnt from {count} years", count=learnt.years)
        return working | {"spawners_per_redd": float(np.median(learnt.mean)), "ratio": basis}

    def _learnt(self, case: Case) -> LearntRatio:
        return case.once((self, case.stock), lambda: self._learn(case))

    def _learn(self, case: Case) -> LearntRatio:
        """From the years with redds in which any source but the rod catch found spawners."""
        others, rows = other_sources(case, self), self.rows(case)
        rejected = rejected_years(case, "redd_counts", self.record, rows)
        ratios = []
        for row in rows if others.assumed is None else ():
            counted = others.years.get(row.year)
            if not counted or counted.source == RodCatch.name or row.year in rejected:
                continue
            # The other sources give wild spawners, so these are set against the wild fish's redds.
            redds, spawners = _all_redds(row) * (1 - row.hatchery_share), counted.spawners
            if redds and spawners and spawners.unit == "fish" and spawners.median >= 1:
                ratios.append(spawners.monotone(partial(np.maximum, 1)) / redds)
        if len(ratios) < self.fewest_counted_years:
            raise CannotEstimate(
                Message(
                    "its redd count has no spawners_per_redd, and too few years with counted "
                    "spawners to learn that from ({count}, where it takes {fewest})",
                    count=len(ratios),
                    fewest=self.fewest_counted_years,
                )
            )
        logs = sum(np.log(ratio.values) for ratio in ratios)
        shares = self.stream(case, "scatter").uniform().values
        scatter = estimators.ratio_scatter([ratio.median for ratio in ratios], shares)
        return LearntRatio(np.exp(logs / len(ratios)), scatter, len(ratios))


_SURVEYS = tuple(kind.model_construct() for kind in (MarkRecapture, SpawnerCounts, Redds))


def surveyed_years(case: Case) -> set[int]:
    """The years in which a river's adults or redds were surveyed, and the record is trusted."""
    years: set[int] = set()
    for survey in _SURVEYS:
        if rows := survey.rows(case):
            rejected = rejected_years(case, survey.derives_from[0], survey.record, rows)
            years |= {row.year for row in rows} - rejected.keys()
    return years


def _share(row: Row, name: str) -> Range:
    return Range.of(row, name) or WHOLE


def _all_redds(row: Row) -> float:
    return float(row.redds / _share(row, "share_surveyed").middle)
