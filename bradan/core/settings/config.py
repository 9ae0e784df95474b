"""A project's settings, as written in ``bradan.toml``."""

from __future__ import annotations

import copy
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, StrictInt, ValidationError

from bradan.core.errors import InputError, suggestion
from bradan.core.settings.evaluate import Evaluate
from bradan.core.settings.look import Look
from bradan.core.settings.mapping import FileMapping

FILE_NAME = "bradan.toml"
LAST_YEAR = 2200
_TOO_LONG = "this number has too many digits. A whole number may have 19 at most."

_LATER_KEYS = ("in_season", "evaluate")
"""Keys that a plugin for the first release may have as settings of its own."""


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
    files: tuple[FileMapping, ...] = ()
    """How to read files that are laid out in their own way."""
    report: Look = Look()
    """The title, logo and labels of reports."""
    evaluate: Evaluate = Evaluate()
    """What `bradan evaluate` assumes and compares."""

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

    def changed(self, changes: Mapping[str, Any], settings: Collection[str] = ()) -> Config:
        """A copy with dotted keys set. A key that is not top-level is a method setting.

        ``settings`` are the names of plugins' settings, which newer top-level keys give way to.
        """
        taken = [key for key in _LATER_KEYS if key in settings]
        values = {**copy.deepcopy(self.as_written()), "files": self.files}
        for key, value in changes.items():
            *tables, last = _path(key, taken)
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


def _path(key: str, taken: Collection[str]) -> list[str]:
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
    if path[0] not in Config.model_fields or (len(path) == 1 and path[0] in taken):
        return ["settings", *path]
    if (
        path[0] == "rivers"
        and path[2:]
        and (path[2] not in Choices.model_fields or path[2] in taken)
    ):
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
