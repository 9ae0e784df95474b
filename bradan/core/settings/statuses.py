"""The ``[[statuses]]`` entries of ``bradan.toml``: a jurisdiction's own classes, by thresholds."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import combinations
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, model_validator

_Least = Annotated[float, Field(ge=0, strict=True)]
_MOST = {"attainment": 10, "upper_attainment": 10, "p_meet_cl": 1}
"""A greater value than this is taken to be a per cent."""


class StatedStatus(BaseModel):
    """One class of a rule in settings. A stock gets the first whose least values it all reaches.

    Looking back, each value is the mean over the window.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    name: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
    """The status."""
    attainment: _Least | None = None
    """The least multiple of the limit, such as 1.5 for 150%."""
    upper_attainment: _Least | None = None
    """The least multiple of the upper reference."""
    p_meet_cl: _Least | None = None
    """The least chance of meeting the limit, from 0 to 1."""
    surplus: Annotated[float, Field(strict=True)] | None = None
    """The least surplus. Looking ahead it is in fish, and looking back in the limit's unit."""
    harvest: Annotated[bool, Field(strict=True)] | None = None
    """Whether fish may be killed. Once one class says so, it is false for those that do not."""
    meaning: str = ""
    """What the status means, in a sentence. By default, its thresholds in words."""
    colour: str | None = None
    """Its colour in reports, as `#rrggbb`. By default, one that follows its rank."""

    @property
    def thresholds(self) -> dict[str, float]:
        """The least values by name, without those that every stock reaches."""
        least = {name: value for name in _MOST if (value := getattr(self, name))}
        return least if self.surplus is None else least | {"surplus": self.surplus}

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if self.name.casefold().replace("-", " ") == "not assessed":
            raise ValueError(
                f'"{self.name}" is the status of a stock with too few records. Choose another name'
            )
        for name, most in _MOST.items():
            if (value := getattr(self, name) or 0) > most:
                raise ValueError(
                    f'"{self.name}" has {name} = {value:g}, and the most allowed is {most}. For '
                    f"{value:g}%, write {value / 100:g}"
                )
        if self.colour is not None and not re.fullmatch(r"#[0-9a-fA-F]{6}", self.colour):
            raise ValueError(
                f'"{self.name}" has the colour "{self.colour}". Write it as #rrggbb, such as '
                '"#0072b2"'
            )
        return self

    @staticmethod
    def in_order(statuses: tuple[StatedStatus, ...]) -> tuple[StatedStatus, ...]:
        """The same classes, if each can be reached and every stock has one. Else `ValueError`."""
        if faults := _faults(statuses):
            raise ValueError(" ".join(faults))
        return statuses


def _faults(statuses: Sequence[StatedStatus]) -> list[str]:
    if len(statuses) < 2:
        return ["a rule needs at least two classes, best first. Add a [[statuses]] entry for each."]
    faults = []
    for better, worse in combinations(statuses, 2):
        if better.name.casefold() == worse.name.casefold():
            faults.append(f'"{worse.name}" is listed twice. Give each class a name of its own.')
        elif _implies(worse, better):
            faults.append(
                f'"{worse.name}" can never be reached, because any stock that reaches its values '
                f'is "{better.name}" first. List the classes best first, each with a lower value '
                "than those above it."
            )
        elif worse.harvest and not better.harvest:
            faults.append(
                f'"{worse.name}" allows harvest, but the better class "{better.name}" does not. '
                f'Give "{better.name}" harvest = true, or list the classes best first.'
            )
    last = statuses[-1]
    if last.thresholds:
        faults.append(
            f'A stock that falls short of "{last.name}" would have no status. End with a class '
            "that has no least values."
        )
    elif last.harvest:
        faults.append(
            f'"{last.name}" takes even the weakest stock, so it may not allow harvest. Give it a '
            "least value, and add a class below it."
        )
    return faults


def _implies(worse: StatedStatus, better: StatedStatus) -> bool:
    """Whether any stock that reaches the values of one class also reaches those of the other.

    An upper reference is not below the limit, and a stock at its limit has no deficit.
    """
    known = worse.thresholds
    known["attainment"] = max(known.get("attainment", 0), known.get("upper_attainment", 0))
    if known.get("surplus", -1) >= 0:
        known["attainment"] = max(known["attainment"], 1)
    elif known["attainment"] >= 1:
        known["surplus"] = 0
    return all(known.get(name, -math.inf) >= least for name, least in better.thresholds.items())
