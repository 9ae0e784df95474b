"""The base class of limits that rest on a stored fit: making the fit, and judging and using it.

JAX is imported only while fitting, so advice from a stored fit does not need it.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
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
from bradan.plugins.stock_recruit.curve_limit import TRANSPORTED, CurveLimit, RiverCurve
from bradan.plugins.stock_recruit.curves import CURVES, Curve
from bradan.plugins.stock_recruit.derived import PERCENTILES, percentiles
from bradan.plugins.stock_recruit.reference import absence
from bradan.plugins.stock_recruit.series import (
    MonitoredRivers,
    Scale,
    Stage,
    extrapolations,
    is_monitored,
    scaled,
)

if TYPE_CHECKING:
    from bradan.plugins.stock_recruit.bayes.sampler import Problem


MAX_R_HAT = 1.01
MIN_ESS = 400
MAX_DIVERGENT = 0.005
"""The share of draws. A stray divergence among thousands does not move a percentile."""

_AT_MSY = {"h_opt": "h_msy", "r_opt": "r_msy", "s_opt": "s_msy"}
_LISTED = _AT_MSY | {name: name for name in ("s_gen", "s_half_rmax", "s_lrp", "n_star")}
"""The reference points in ``sr_parameters``, by the names that they have there."""
_FIT_AGAIN = "Run `bradan limits fit` again with more samples or a higher target_accept"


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
    def problem(self, rivers: MonitoredRivers, design: Design) -> Problem:
        """The model of these rivers in this design, ready for the sampler."""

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
            warnings.append(f"{_why_unconverged(verdict)} Advice will refuse it. {_FIT_AGAIN}.")
        about = {**fit.about, **verdict, "warnings": [*rivers.warnings, *warnings]}
        return replace(fit, parameters=rows, about=about)

    @classmethod
    def fit_table(cls, fit: Fit) -> Table:
        """A table of the shared parameters, and of each river's s_opt or else its s_half_rmax."""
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

    def monitored(self, study: Study) -> MonitoredRivers:
        """The rivers that a fit made now would take."""
        design = self.design(study)
        names = self.covariates if design.pooled else ()
        # Rivers can inform one another only in a common unit.
        read = partial(self.series, stage=design.stage, allow_fish=not design.pooled)
        return study.once(
            (self.name, design, names), lambda: MonitoredRivers.of(study, read, names)
        )

    def own_curve(self, case: Case, fit: Fit) -> RiverCurve:
        """The posterior of a river whose data went into the fit."""
        found = self._trusted(case, fit).own_curve(case.stock.place)
        return replace(found, caveats=tuple(self._doubts(case, fit)))

    def transported_curve(self, case: Case, fit: Fit) -> RiverCurve:
        """The posterior predictive curve of a river whose data are not in the fit."""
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
        """The fit's posterior. An unconverged or stale fit is refused unless it is allowed."""
        if not (fit.about["converged"] or self.allow_unconverged):
            raise BradanError(
                f"{_why_unconverged(fit.about)} {_FIT_AGAIN}, or set allow_unconverged = true to "
                "use it as it is."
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
        """Warnings for a fit that is used although it is stale or unconverged."""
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
            return _parameter_row(river, name, values) | {"r_hat": r_hat, "ess": ess}

        rivers = self.monitored(study)
        columns = _single_parameters(draws, list(rivers.series), list(rivers.covariates))
        rows, warnings = [judged(*column) for column in columns], []
        whole = Posterior(fit, slice(None))
        for river, series in rivers.series.items():
            found = whole.own_curve(river)
            points = self.points(study.of(Stock(river)), found)
            for label, name in _LISTED.items():
                point = points[name]
                if point.missing <= self.max_missing:
                    is_chain = not point.missing and point.draws.size > 1
                    describe = judged if is_chain else _parameter_row
                    rows.append(describe(river, label, point.draws))
                if point.missing and name in ("s_msy", self.limit_point):
                    warnings.append(f"{river}: {absence([name], point.missing, point.reason)}.")
            drift = found.trend(series)
            if drift:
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
                    point = points[name]
                    if point.missing <= self.max_missing:
                        yield _parameter_row(row.river, label, point.draws)


@dataclass(frozen=True)
class Posterior:
    """A stored fit, with its draws matched to those of a run.

    Arrays have a row for each draw, and a column for each river or covariate where they vary.
    """

    fit: Fit
    rows: Any

    @classmethod
    def of(cls, fit: Fit, study: Study) -> Posterior:
        """Pick one of the fit's draws for each draw of the run. All rivers get the same picks."""
        size = len(fit.arrays["sigma"])
        return cls(fit, (study.shared("posterior").uniform().values * size).astype(int))

    def __getitem__(self, name: str) -> Array:
        return np.asarray(self.fit.arrays[name][self.rows])

    def own_curve(self, river: str) -> RiverCurve:
        """The curve of a river whose data went into the fit."""
        about = self.fit.about
        column = about["rivers"].index(river)

        def own(name: str) -> Array:
            draws = self.fit.arrays[name]
            return np.asarray((draws[:, column] if draws.ndim == 2 else draws)[self.rows])

        curve = CURVES[about["curve"]].with_maximum(own("alpha"), own("r_max"))
        basis = Message("fitted {curve}", curve=about["curve"])
        in_fish = river in about.get("rivers_in_fish", ())
        return RiverCurve(curve, own("sigma"), about["stage"], basis, in_fish=in_fish)

    @property
    def scales(self) -> list[Scale]:
        """The covariates that were fitted."""
        return [Scale(**scale) for scale in self.fit.about["covariates"]]


def diagnostics(rows: Sequence[Mapping[str, Any]], divergences: int, draws: int) -> dict[str, Any]:
    """The worst R-hat and effective sample size, and each way in which the fit falls short."""
    judged = [row for row in rows if row["r_hat"] is not None]
    # A chain that never moved gives NaN, which must count as the worst.
    slowest = min(judged, key=lambda row: np.nan_to_num(row["ess"], nan=0))
    roughest = max(judged, key=lambda row: np.nan_to_num(row["r_hat"], nan=np.inf))
    faults = []
    if not roughest["r_hat"] <= MAX_R_HAT:
        faults.append(f"R-hat is {roughest['r_hat']:.3f} for {_label(roughest)}, over {MAX_R_HAT}")
    if not slowest["ess"] >= MIN_ESS:
        size = f"{slowest['ess']:.0f} for {_label(slowest)}"
        faults.append(f"the effective sample size is {size}, under {MIN_ESS}")
    if divergences > MAX_DIVERGENT * draws:
        faults.append(f"{divergences:,} of {draws:,} draws diverged, over {MAX_DIVERGENT:.1%}")
    return {
        "draws": draws,
        "r_hat": roughest["r_hat"],
        "ess": slowest["ess"],
        "divergences": divergences,
        "converged": not faults,
        "faults": faults,
    }


class Design(NamedTuple):
    """Which model is fitted. Fits of different names are kept side by side."""

    name: str
    curve: str
    stage: Stage
    pooled: bool


def _parameter_row(river: str | None, name: str, draws: Array) -> dict[str, Any]:
    """A row of ``sr_parameters``, over the draws in which the parameter exists."""
    quantiles = percentiles("", np.nanquantile(draws, PERCENTILES))
    return {"river": river, "parameter": name, **quantiles, "r_hat": None, "ess": None}


def _single_parameters(
    draws: Mapping[str, Array], rivers: Sequence[str], covariates: Sequence[str]
) -> Iterator[tuple[str | None, str, Array]]:
    """Each single parameter of draws shaped ``(chain, draw, ...)``, with its river and name."""
    for name, values in draws.items():
        if values.ndim == 2:
            yield None, name, values
        elif name in ("a1", "b1"):
            for column, covariate in enumerate(covariates):
                label = name if covariate == "latitude" else f"{name}_{covariate}"
                yield None, label, values[..., column]
        else:
            yield from ((river, name, values[..., i]) for i, river in enumerate(rivers))


def _why_unconverged(about: Mapping[str, Any]) -> str:
    """A sentence that says how a fit falls short."""
    return f"The stock-recruitment fit has not converged: {'; '.join(about['faults'])}."


def _label(row: Mapping[str, Any]) -> str:
    return f"{row['parameter']} of {row['river']}" if row["river"] else str(row["parameter"])
