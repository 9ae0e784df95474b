"""The ``[evaluate]`` table of ``bradan.toml``: the simulated world, and what to try in it."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

_Share = Annotated[float, Field(ge=0, le=1, strict=True)]
_Spread = Annotated[float, Field(ge=0, le=3, strict=True)]
_Multiple = Annotated[float, Field(ge=0.01, le=100, strict=True)]


class Management(BaseModel):
    """How advice is carried out and rivers are watched. A strategy may change these too."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    uptake: Annotated[float, Field(ge=0, le=10, strict=True)] = 1.0
    """The share of the advised surplus that is taken."""
    max_harvest_rate: _Share = 0.9
    """The greatest share of the returns that can be taken, whatever the advice."""
    harvest_rates: dict[str, _Share] = {}
    """The share of the returns taken under a status, in place of any quota. A rule that gives no
    quota needs one for each status that may allow harvest."""
    release_statuses: tuple[str, ...] = ("catch-and-release",)
    """The statuses that allow no harvest, but under which rods still catch and release."""
    release_mortality: _Share = 0.07
    """The share of released fish that die before they spawn."""
    count_cv: _Spread = 0.1
    """The coefficient of variation of a count or a supplied estimate. The error is lognormal,
    with a mean of 1."""
    counters: tuple[str, ...] = ()
    """Rivers that are counted from the first simulated year, besides those counted already."""


class Assumptions(Management):
    """All that is assumed about the simulated world. A scenario may change any of it."""

    population: str = "single-age"
    """The population model."""
    h_msy: float = Field(default=0.5, gt=0, lt=1, strict=True)
    """The harvest rate at maximum sustainable yield, for stocks with no fitted curve."""
    fitted_curves: bool = True
    """Use the curve behind a stock's limit, where there is one, with a draw for each future."""
    lag: int = Field(default=4, ge=1, le=30, strict=True)
    """The years from spawning to return."""
    sigma: _Spread = 0.3
    """The standard deviation of log returns about the curve, whatever the autocorrelation."""
    autocorrelation: float = Field(default=0.0, gt=-1, lt=1, strict=True)
    """The correlation between one year's deviation from the curve and the next."""
    shared: _Share = 0.2
    """The share of the deviations' variance that all stocks have in common."""
    survival_trend: float = Field(default=0.0, gt=-1, le=0.1, strict=True)
    """The yearly change in marine survival, such as -0.02 for a fall of 2% a year."""
    survival_step: _Multiple = 1.0
    """A lasting multiple of marine survival, such as 0.7, from the year `step_after` on."""
    step_after: int = Field(default=0, ge=0, strict=True)
    """The simulated years that pass before `survival_step` applies."""
    true_limit: _Multiple = 1.0
    """What stocks truly need, as a multiple of their limits. At 1.25, limits are 20% too low."""
    rod_rate: float = Field(default=0.15, gt=0, lt=1, strict=True)
    """The share of the run that rods catch, on rivers that have no exploitation rate."""
    true_rod_rate: _Multiple = 1.0
    """What rods truly catch, as a multiple of the exploitation rate. Above 1, runs are
    overestimated."""
    survey_cv: _Spread = 0.3
    """The coefficient of variation of a survey, such as a fry index."""


class Evaluate(Assumptions):
    """What `bradan evaluate` assumes and compares. None of it can change advice."""

    years: int = Field(default=30, ge=1, le=200, strict=True)
    """The years in each future."""
    replicates: int = Field(default=200, ge=1, le=100_000, strict=True)
    """The number of futures."""
    strategies: dict[str, dict[str, Any]] = {}
    """Strategies by name, each a table of the settings or methods that it changes."""
    sweep: dict[str, Annotated[list[Any], Field(min_length=1)]] = {}
    """A setting with a list of values, each of which makes a strategy."""
    yardsticks: tuple[_Share, ...] = (0.0, 0.2)
    """Fixed harvest rates to compare with, which follow no advice. 0 is no fishing."""
    scenarios: dict[str, dict[str, Any]] = {}
    """Further worlds by name, each a table of the assumptions that it changes."""
