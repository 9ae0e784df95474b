"""The North-East Atlantic procedure, and its catch options for the Faroes."""

from collections.abc import Iterable
from functools import partial
from typing import Literal

from pydantic import Field

from bradan import (
    Array,
    CannotEstimate,
    Case,
    Details,
    Fishery,
    Forecast,
    Message,
    Objective,
    Procedure,
    Stock,
    Study,
)
from bradan.plugins.literature import ICES_2012
from bradan.plugins.marine import Tonnages
from bradan.plugins.neac import units
from bradan.plugins.neac.distant import (
    WEST_GREENLAND,
    AssumedCatch,
    distant_objective,
    faroes_fish_per_tonne,
    recent_catch,
)
from bradan.plugins.neac.forecast import summed_forecast
from bradan.plugins.neac.indicators import IndicatorFramework
from bradan.plugins.neac.reconstruction import YEARS_TO_RETURN


class Neac(Procedure):
    """Assesses the salmon of the North-East Atlantic and gives catch options for the Faroes.

    An option of c tonnes stands only if, for every management unit and sea age, in fish,

        Pr(PFA - West Greenland's catch - c x fish per tonne / Faroese share >= reserve) >= 0.95,

    with each catch raised by exp(M t) to the day of PFA (ICES 2012). The procedure has not been
    compared with ICES's own output.
    """

    name = "neac"
    version = "2"
    title = Message("Atlantic salmon from the North-East Atlantic")
    citation = ICES_2012
    sources = ("neac-reconstruction",)
    limit = "national-limit"
    forecast = "productivity-walk"
    rule = "reproductive-capacity"

    probability: float = Field(default=0.95, gt=0, lt=1)
    """The chance that a Faroes option must leave each management unit."""
    management_units: Literal["complex", "country"] = "complex"
    """The units whose chances decide. The chances of the other kind are shown beside them."""
    options: Tonnages = tuple(map(float, range(0, 201, 20)))
    """The catches to tabulate, in tonnes. No more than the largest is ever advised."""
    seasons: int = Field(default=3, ge=1, le=3)
    """The number of winters to advise on, from the one that starts in the advice year."""
    faroes_share: float = Field(default=0.084, gt=0, le=1)
    """The Faroese share of the whole catch. Home waters are taken to catch the rest."""
    greenland_catch_t: float | None = Field(default=None, ge=0)
    """The yearly catch at West Greenland to allow for, in tonnes. By default it is the larger of
    that fishery's recent catch and, in a project with its tables, the catch advised for it."""
    recent_catch_years: int = Field(default=5, ge=1)
    """The number of latest years whose mean is West Greenland's recent catch."""
    indicator_years: int = Field(default=10, ge=3)
    """The fewest years that an indicator needs."""
    indicator_r_squared: float = Field(default=0.2, gt=0, le=1)
    """The least r² against PFA that an indicator needs."""
    indicator_interval: float = Field(default=0.75, gt=0, lt=1)
    """The width of the prediction interval that a new value is set against."""
    indicator_majority: float = Field(default=0.5, ge=0, lt=1)
    """Reassess when more than this share of a stock's indicators fall outside on one side."""

    def stocks(self, study: Study) -> Iterable[Stock]:
        return units.stocks(study)

    def derived_forecast(self, case: Case) -> Forecast | None:
        return summed_forecast(case) if units.is_total(case) else None

    def fisheries(self, study: Study) -> Iterable[Fishery]:
        for year in range(study.year, study.year + self.seasons):
            yield Fishery(
                Message("Faroes {season}", season=f"{year}/{(year + 1) % 100:02}"),
                partial(self._objectives, study, year + 1),
                kind="faroes",
                unit="t",
                options=self.options,
                probability=self.probability,
                require="each",
                year=year,
                cap=max(self.options),
            )

    def details(self, study: Study) -> Details:
        return IndicatorFramework(
            self.indicator_years,
            self.indicator_r_squared,
            self.indicator_interval,
            self.indicator_majority,
        ).details(study)

    def fish_per_tonne(self, study: Study) -> dict[str, Array]:
        """The European fish that a tonne at the Faroes stands for, with home waters' share."""
        fish = faroes_fish_per_tonne(study)
        return {kind: count / self.faroes_share for kind, count in fish.items()}

    def _greenland_catch(self, study: Study) -> AssumedCatch:
        """West Greenland meets a cohort first, so the Faroes is advised on what it leaves."""
        # Imported here, since that procedure builds on this one.
        from bradan.plugins.north_america.procedure import european_catch

        if self.greenland_catch_t is not None:
            return european_catch(study, self.greenland_catch_t)
        recent = recent_catch(study, WEST_GREENLAND, self.recent_catch_years)
        if not study.table("nac_regions"):
            return recent
        try:
            advised = european_catch(study)
        except CannotEstimate as outcome:
            why = Message(
                "The catch advised for West Greenland could not be worked out: {reason}.",
                reason=outcome.seen_from(WEST_GREENLAND),
            )
            return recent._replace(sentences=(*recent.sentences, why))
        return advised if advised.total > recent.total else recent

    def _objectives(self, study: Study, spawning_year: int) -> list[Objective]:
        """The fish that would spawn after a winter: MSW fish are the year before's cohort.

        That cohort is charged for the non-maturing 1SW catch too, as if the same option had
        held in its first winter. So no fish of an option goes uncounted.
        """
        per_tonne = self.fish_per_tonne(study)
        greenland = study.once((self, "greenland catch"), lambda: self._greenland_catch(study))
        return [
            distant_objective(
                study.of(stock),
                spawning_year - YEARS_TO_RETURN[stock.component],
                per_tonne,
                greenland,
                binding=stock.kind == self.management_units,
            )
            for stock in study.stocks
            if stock.kind != "region"
        ]
