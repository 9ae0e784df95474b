"""What the limits whose curves Bradan fits have in common: making a fit, and trusting one."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from pydantic import Field

from bradan import (
    Array,
    BradanError,
    CannotEstimate,
    Case,
    Caveat,
    Fit,
    Message,
    Progress,
    Stock,
    Stream,
    Study,
    Table,
)
from bradan.plugins.stock_recruit.covariates import extrapolations, scaled
from bradan.plugins.stock_recruit.curve_limit import CurveLimit
from bradan.plugins.stock_recruit.curves import Curve
from bradan.plugins.stock_recruit.monitored import Monitored
from bradan.plugins.stock_recruit.posterior import (
    Posterior,
    by_column,
    diagnostics,
    summary,
    unconverged,
)
from bradan.plugins.stock_recruit.reference import absence
from bradan.plugins.stock_recruit.river_curve import TRANSPORTED, RiverCurve
from bradan.plugins.stock_recruit.series import Stage, is_monitored

if TYPE_CHECKING:
    from bradan.plugins.stock_recruit.bayes.sampler import Problem

_AT_MSY = {"h_opt": "h_msy", "r_opt": "r_msy", "s_opt": "s_msy"}
_LISTED = _AT_MSY | {name: name for name in ("s_gen", "s_half_rmax", "s_lrp", "n_star")}
"""The reference points in ``sr_parameters``, by the names that they have there."""
_FIT_AGAIN = "Run `bradan limits fit` again with more samples or a higher target_accept"


class Design(NamedTuple):
    """Which model is fitted. Fits of different names are kept side by side."""

    name: str
    curve: str
    stage: Stage
    pooled: bool


class FittedLimit(CurveLimit):
    """A limit from a posterior that `bradan limits fit` stores."""

    covariates: tuple[str, ...] = ()
    """What explains the differences between pooled rivers: `latitude`, `longitude`,
    `log_wetted_area`, or names in the `river_covariates` table."""
    allow_unconverged: bool = False
    """Give advice from a fit that has not converged, with a warning."""
    allow_stale: bool = False
    """Give advice from a fit whose data have changed since it was made, with a warning."""
    chains: int = Field(default=4, ge=2, le=64)
    """The number of Markov chains."""
    warmup: int = Field(default=500, ge=10, le=100_000)
    """The steps with which each chain tunes itself."""
    samples: int = Field(default=2500, ge=10, le=100_000)
    """The draws kept from each chain."""
    target_accept: float = Field(default=0.85, gt=0.5, lt=1)
    """The sampler's target acceptance rate. Raise it if draws diverge."""

    @abstractmethod
    def design(self, study: Study) -> Design:
        """The model that these settings ask for."""

    @abstractmethod
    def problem(self, rivers: Monitored, design: Design) -> Problem:
        """That model of these rivers, for the sampler."""

    @abstractmethod
    def kept(self, sites: dict[str, Array], design: Design) -> dict[str, Array]:
        """The draws to store: the hyperparameters, ``sigma``, ``alpha`` and ``r_max``."""

    @abstractmethod
    def predictive(self, posterior: Posterior, x: Array, stream: Stream) -> Curve:
        """The curve of a new river with these scaled covariates."""

    def fit(self, study: Study, progress: Progress) -> Fit:
        design, rivers = self.design(study), self.monitored(study)
        if design.pooled:
            rivers.require(3, ", or fit rivers apart with `--method stock-recruit`")
        rivers.require(1)
        from bradan.plugins.stock_recruit.bayes.sampler import sample

        sites, divergences = sample(
            self.problem(rivers, design),
            progress,
            chains=self.chains,
            warmup=self.warmup,
            samples=self.samples,
            target_accept=self.target_accept,
            seed=int(study.shared("fit").generator().integers(2**63)),
        )
        draws = self.kept(sites, design)
        fit = Fit(
            design.name,
            {
                name: values.reshape(self.chains * self.samples, *values.shape[2:])
                for name, values in draws.items()
            },
            about={
                **design._asdict(),
                "method": self.name,
                "settings": self.model_dump(mode="json"),
                "rivers": list(rivers.series),
                "rivers_in_fish": [name for name, each in rivers.series.items() if each.in_fish],
                "broods": sum(len(series.pairs) for series in rivers.series.values()),
                "covariates": [scale._asdict() for scale in rivers.scales],
                "digest": rivers.digest,
                "year": study.year,
            },
        )
        rows, warnings = self._describe(study, fit, draws)
        verdict = diagnostics(rows, divergences, self.chains * self.samples)
        if design.pooled:
            rows += self._transported_rows(study, fit)
        if not verdict["converged"]:
            warnings.append(f"{unconverged(verdict)} Advice will refuse it. {_FIT_AGAIN}.")
        about = {**fit.about, **verdict, "warnings": [*rivers.warnings, *warnings]}
        return replace(fit, parameters=rows, about=about)

    @classmethod
    def fit_table(cls, fit: Fit) -> Table:
        """What the rivers share, and each one's s_opt, or s_half_rmax if it has no s_opt."""
        about, chosen = fit.about, dict[tuple[str, str], Any]()
        for row in fit.parameters:
            if not row["river"]:
                chosen["", row["parameter"]] = row
            elif row["river"] in about["rivers"] and row["parameter"] in ("s_opt", "s_half_rmax"):
                chosen.setdefault((row["river"], ""), row)
        in_fish = ", ".join(about["rivers_in_fish"])
        note = (
            f"Stock sizes are in eggs per m²{f', but in fish for {in_fish}' if in_fish else ''}. "
            f"{about['draws']:,} draws. Worst R-hat {about['r_hat']:.3f}; least effective sample "
            f"size {about['ess']:,.0f}; {about['divergences']:,} divergences."
        )
        table = super().fit_table(replace(fit, parameters=list(chosen.values())))
        return replace(table, note=note)

    def monitored(self, study: Study) -> Monitored:
        """The rivers that a fit made now would take."""
        design = self.design(study)
        names = self.covariates if design.pooled else ()
        # Rivers can inform one another only in a common unit.
        read = partial(self.series, stage=design.stage, allow_fish=not design.pooled)
        return study.once((self.name, design, names), lambda: Monitored.of(study, read, names))

    def own_curve(self, case: Case, fit: Fit) -> RiverCurve:
        """The posterior of a river whose data went into the fit."""
        found = self._trusted(case, fit).own_curve(case.stock.place)
        return replace(found, caveats=tuple(self._doubts(case, fit)))

    def transported_curve(self, case: Case, fit: Fit) -> RiverCurve:
        """The posterior predictive for a river whose data did not."""
        posterior = self._trusted(case, fit)
        curve = self._new_river(case, posterior)
        caveats = (
            *self._doubts(case, fit),
            *self.unused_data(case),
            *extrapolations(case, posterior.scales),
        )
        return RiverCurve(curve, posterior["sigma"], fit.about["stage"], TRANSPORTED, caveats)

    def why_unfitted(self, case: Case) -> str:
        """A clause on why a river has no posterior of its own."""
        if not is_monitored(case):
            return Message("it has no stock-recruit data")
        waiting = Message("its stock-recruit data have not been fitted; run `bradan limits fit`")
        return self.monitored(case).left_out.get(case.stock.place, waiting)

    def unused_data(self, case: Case) -> Iterator[Caveat]:
        """A warning if the river has data that its curve does not rest on."""
        if is_monitored(case):
            text = Message(
                "The limit does not rest on the river's own broods: {why}.",
                why=self.why_unfitted(case),
            )
            yield Caveat("unfitted", text)

    def _new_river(self, case: Case, posterior: Posterior) -> Curve:
        # A triangle keeps only three percentiles. Taking them from the same draws in every river
        # gives rivers at one latitude one egg rate. Whole posteriors must be independent.
        owner = "" if self.distribution == "triangle" else case.stock.place
        stream = case.shared(f"new river/{owner}")
        return self.predictive(posterior, scaled(case, posterior.scales), stream)

    def _trusted(self, study: Study, fit: Fit) -> Posterior:
        if not (fit.about["converged"] or self.allow_unconverged):
            raise BradanError(
                f"{unconverged(fit.about)} {_FIT_AGAIN}, or set allow_unconverged = true to use "
                "it as it is."
            )
        # A hindcast sees only the earlier broods, and is known to borrow the later fit.
        is_hindcast = study.year < fit.about.get("year", study.year)
        if self._is_stale(study, fit) and not (self.allow_stale or is_hindcast):
            raise CannotEstimate(
                Message(
                    "its stock-recruitment fit is stale, as the data or covariates have changed "
                    "since; run `bradan limits fit`, or set allow_stale = true"
                )
            )
        return study.once(("posterior", fit.name), lambda: Posterior.of(fit, study))

    def _is_stale(self, study: Study, fit: Fit) -> bool:
        # The fit that ships with Bradan has no digest: it never rests on the project's data.
        return "digest" in fit.about and fit.about["digest"] != self.monitored(study).digest

    def _doubts(self, study: Study, fit: Fit) -> Iterator[Caveat]:
        if self._is_stale(study, fit):
            yield Caveat(
                "stale",
                Message(
                    "The stock-recruitment fit is stale: its data or covariates have changed since "
                    "it was made. Run `bradan limits fit`."
                ),
            )
        if not fit.about["converged"]:
            text = Message("The stock-recruitment fit has not converged, so the limit is in doubt.")
            yield Caveat("unconverged", text)

    def _describe(
        self, study: Study, fit: Fit, draws: dict[str, Array]
    ) -> tuple[list[dict[str, Any]], list[str]]:
        """The rows of ``sr_parameters`` for what was fitted, and warnings on single rivers."""
        from bradan.plugins.stock_recruit.bayes.sampler import diagnose

        def judged(river: str | None, name: str, values: Array) -> dict[str, Any]:
            r_hat, ess = diagnose(values.reshape(self.chains, self.samples))
            return summary(river, name, values) | {"r_hat": r_hat, "ess": ess}

        rivers = self.monitored(study)
        columns = by_column(draws, list(rivers.series), list(rivers.covariates))
        rows, warnings = [judged(*column) for column in columns], []
        whole = Posterior(fit, slice(None))
        for river, series in rivers.series.items():
            found = whole.own_curve(river)
            points = self.points(study.of(Stock(river)), found)
            for label, name in _LISTED.items():
                point = points[name]
                if point.missing <= self.max_missing:
                    is_chain = not point.missing and point.draws.size > 1
                    rows.append((judged if is_chain else summary)(river, label, point.draws))
                if point.missing and name in ("s_msy", self.limit_point):
                    warnings.append(f"{river}: {absence([name], point.missing, point.reason)}.")
            if drift := found.trend(series):
                warnings += [f"{river}: {caveat.text}" for caveat in drift.caveats]
        return sorted(rows, key=lambda row: row["river"] or ""), warnings

    def _transported_rows(self, study: Study, fit: Fit) -> Iterator[dict[str, Any]]:
        posterior = Posterior.of(fit, study)
        for row in study.table("rivers"):
            case = study.of(Stock(row.river))
            if is_monitored(case):
                continue
            with suppress(CannotEstimate):  # its advice says which covariate it lacks
                curve = self._new_river(case, posterior)
                points = self.points(case, RiverCurve(curve, None, fit.about["stage"], ""))
                for label, name in _AT_MSY.items():
                    if (point := points[name]).missing <= self.max_missing:
                        yield summary(row.river, label, point.draws)
