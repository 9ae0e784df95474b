"""A project's settings, as written in ``bradan.toml``."""

from __future__ import annotations

import copy
import re
import tomllib
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, get_args

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    StrictInt,
    StringConstraints,
    ValidationError,
    field_validator,
    model_validator,
)

from bradan.core.records.questions import Edit
from bradan.core.settings.mapping import FileMapping
from bradan.core.settings.statuses import StatedStatus
from bradan.system.errors import InputError, suggestion

_Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


class Look(BaseModel):
    """How reports present themselves. None of it can change a result."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    title: _Words | None = None
    """The report's title. By default, the procedure's."""
    publisher: _Words | None = None
    """The agency or committee that publishes the report."""
    logo: _Words | None = None
    """A PNG or JPEG file in the project's folder, shown above the title."""
    colour: str = "#12455c"
    """The colour of headings and rules, as `#rrggbb`. A dark one reads best."""
    paper: Literal["a4", "letter"] = "a4"
    """The size of the page in PDF and Word."""
    language: Annotated[str, StringConstraints(pattern=r"^[a-z]{2,3}(-[A-Z]{2})?$")] = "en"
    """The language of reports, unless `--language` names another: `en`, `fr`, `nb`, or your own."""
    labels: dict[str, _Words] = {}
    """Your words for any heading, column or status in that language, such as `closed = "shut"`."""
    omit: tuple[str, ...] = ()
    """The names of sections to leave out, such as `pictures`."""

    @field_validator("colour")
    @classmethod
    def _is_hexadecimal(cls, colour: str) -> str:
        if not re.fullmatch(r"#[0-9a-fA-F]{6}", colour):
            raise ValueError(f'"{colour}" is not a colour. Write it as #rrggbb, such as "#12455c"')
        return colour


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


FILE_NAME = "bradan.toml"
LAST_YEAR = 2200
_TOO_LONG = "this number has too many digits. A whole number may have 19 at most."


class Choices(BaseModel):
    """Departures from the procedure, for the whole project or for one place."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    sources: tuple[str, ...] | None = None
    """Data sources in order of precedence, in place of the procedure's."""
    limit: str | None = None
    """A limit method in place of the procedure's."""
    forecast: str | None = None
    """A forecast model in place of the procedure's."""
    rule: str | None = None
    """A decision rule in place of the procedure's."""
    in_season: str | None = None
    """An in-season model in place of the procedure's."""
    settings: dict[str, Any] = {}
    """Method settings. A bare key goes to every method in use that has it; a table named after
    a method goes to that method alone."""


class Config(Choices):
    """The whole of ``bradan.toml``."""

    procedure: str
    """The procedure to follow, such as `ireland-2012`."""
    year: StrictInt = Field(ge=1800, le=LAST_YEAR)
    """The season that the advice is for; observations from this year on are not used. For a
    procedure that looks back, such as `norway-vrl`, it is the last year assessed."""
    seed: StrictInt = Field(1, ge=0, lt=2**63)
    """The seed of every random stream."""
    draws: StrictInt = Field(16_384, ge=64, le=1_048_576)
    """The number of Monte Carlo draws. Powers of two suit Sobol draws best."""
    sampler: Literal["sobol", "random"] = "sobol"
    """Scrambled Sobol draws, or plain pseudo-random ones."""
    simulated: bool = False
    """The data are simulated. Every output then says so."""
    rivers: dict[str, Choices] = {}
    """Choices for one place (`[rivers.Moy]`) or one stock (`[rivers."Moy MSW"]`)."""
    statuses: tuple[StatedStatus, ...] = ()
    """Your own classes by thresholds, best first, in place of the procedure's rule."""
    files: tuple[FileMapping, ...] = ()
    """How to read files that are laid out in their own way."""
    answers: dict[str, str] = {}
    """The answer to each question about the records, by its id. `bradan answer` writes these."""
    what_if: tuple[Edit, ...] = ()
    """The changes that a what-if makes to the records. `--with` and `--without` set these."""
    report: Look = Look()
    """The title, logo and labels of reports."""
    evaluate: Evaluate = Evaluate()
    """What `bradan evaluate` assumes and compares."""

    @field_validator("statuses")
    @classmethod
    def _are_in_order(cls, statuses: tuple[StatedStatus, ...]) -> tuple[StatedStatus, ...]:
        return statuses and StatedStatus.in_order(statuses)

    @model_validator(mode="after")
    def _has_one_rule(self) -> Config:
        if self.statuses and self.rule:
            raise ValueError(
                f'rule = "{self.rule}" and [[statuses]] each replace the procedure\'s rule. Keep '
                "one of the two"
            )
        return self

    @classmethod
    def parse(cls, text: str) -> Config:
        """Read the text of a settings file."""
        try:
            return cls.of(tomllib.loads(text))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError([f"{FILE_NAME} is not valid TOML: {error}."]) from None
        except ValueError:  # Python refuses to read a whole number of thousands of digits.
            longest = max(re.finditer(r"[\d_]+", text), key=lambda digits: len(digits[0]))
            line = text.count("\n", 0, longest.start()) + 1
            raise InputError([f"{FILE_NAME}, line {line}: {_TOO_LONG}"]) from None

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Config:
        """Check settings given as a dictionary, listing every fault."""
        if places := list(_oversized(values)):
            raise InputError(f"{FILE_NAME}, {place}: {_TOO_LONG}" for place in places)
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(describe(error, cls)) from None

    def as_written(self) -> dict[str, Any]:
        """Plain values to store with a result, with today's defaults made explicit.

        The ``[[files]]`` entries are left out. They act only through the rows that are loaded,
        and they may name people and private folders.
        """
        pinned = {"seed": self.seed, "draws": self.draws, "sampler": self.sampler}
        values = self.model_dump(mode="json", exclude={"files"}, exclude_unset=True, by_alias=True)
        return values | pinned

    def changed(self, changes: Mapping[str, Any]) -> Config:
        """A copy with dotted keys set. A key that is not top-level is a method setting."""
        values = {**copy.deepcopy(self.as_written()), "files": self.files}
        for key, value in changes.items():
            *tables, last = _path(key)
            target = values
            for name in tables:
                target = target.setdefault(name, {})
                if not isinstance(target, dict):
                    raise InputError([f'"{key}": {name} is a single value, not a table.'])
            target[last] = value
        return Config.of(values)


def _oversized(value: Any, place: str = "") -> Iterator[str]:
    """The dotted keys of whole numbers that are too long for TOML, or for any setting."""
    if isinstance(value, Mapping):
        for key, each in value.items():
            yield from _oversized(each, f"{place}.{key}" if place else key)
    elif isinstance(value, list | tuple):
        for each in value:
            yield from _oversized(each, place)
    elif isinstance(value, int) and abs(value) >= 10**19:
        yield place


def _path(key: str) -> list[str]:
    """Split a dotted key, adding the ``settings`` step where it was left out."""
    try:
        node = tomllib.loads(f"{key} = 0")
    except tomllib.TOMLDecodeError:
        path = key.split(".")
    else:
        path = []
        while isinstance(node, dict):
            name, node = next(iter(node.items()))
            path.append(name)
    if path[0] not in Config.model_fields:
        return ["settings", *path]
    if path[0] == "rivers" and path[2:] and path[2] not in Choices.model_fields:
        return [*path[:2], "settings", *path[2:]]
    return path


def describe(error: ValidationError, model: type[BaseModel], where: str = "") -> Iterator[str]:
    """Pydantic's complaints as messages with place, value, rule and fix."""
    for fault in error.errors():
        steps = [str(step + 1) if isinstance(step, int) else step for step in fault["loc"]]
        place = f"{FILE_NAME}, {'.'.join(filter(None, [where, *steps]))}".rstrip(", ")
        if fault["type"] == "extra_forbidden":
            known = _keys(model, fault["loc"][:-1])
            fix = suggestion(steps[-1], known)
            if "settings" in known:
                fix += f" Put a method's settings under [{'.'.join([*steps[:-1], 'settings'])}]."
            yield f'{place}: there is no setting "{steps[-1]}" here. {fix}'
        elif fault["type"] == "missing":
            yield f"{place}: this setting is needed. Add a line for it."
        elif fault["type"] == "value_error":
            yield f"{place}: {fault['msg'].removeprefix('Value error, ').rstrip('.')}."
        else:
            rule = fault["msg"].replace("Input should", "It should")
            yield f"{place}: {fault['input']!r} is not allowed. {rule}."


def _keys(model: type[BaseModel], path: tuple[int | str, ...]) -> list[str]:
    """The keys allowed in the table that a path leads to."""
    for step in path:
        if field := model.model_fields.get(str(step)):
            inner = (field.annotation, *get_args(field.annotation))
            model = next((m for m in inner if isinstance(m, type(BaseModel))), model)
    return [field.alias or name for name, field in model.model_fields.items()]
