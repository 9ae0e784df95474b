"""What a decision rule declares about its results: its statuses, and which figures it gives."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True)
class Status:
    """A status that a rule can give. A rule lists its statuses from best to worst.

    One that says nothing of the stock, such as "not assessed", goes last with ``ranked=False``.

    Attributes:
        harvest: Whether fish may be killed, or None if the status says nothing of fishing.
        colour: Its colour in reports, as ``#rrggbb``. By default, one that follows its rank.
    """

    name: str
    _: KW_ONLY
    harvest: bool | None
    meaning: str = ""
    ranked: bool = True
    colour: str | None = None


def fault_in(statuses: Sequence[Status], rule: str) -> str | None:
    """What is wrong with the statuses of the rule of this name, if anything."""
    if not all(isinstance(status, Status) for status in statuses):
        return f'the statuses of "{rule}" must be like Status("open", harvest=True).'
    if all(status.harvest for status in statuses):
        return f'the rule "{rule}" needs a status that allows no harvest.'
    for status in statuses:
        if status.colour and not re.fullmatch(r"#[0-9a-fA-F]{6}", status.colour):
            return f'the colour of "{status.name}" must be like "#0072b2".'
    return None


@dataclass(frozen=True)
class Figure:
    """A number that a rule gives for each stock, as `Decision.figures` under ``name``.

    One that is named ``cl``, ``attainment`` or ``p_meet_cl`` needs no value: it gives that figure
    of the advice the rule's own label and meaning.

    Attributes:
        label: Its heading in tables.
        format: How to show it, such as ``",.0f"`` or ``".0%"``.
        unit: What it counts, such as ``kg``.
        meaning: Its definition, in a sentence.
    """

    name: str
    label: str
    format: str = ",.0f"
    _: KW_ONLY
    unit: str | None = None
    meaning: str = ""


@dataclass(frozen=True, kw_only=True)
class Gives:
    """What a rule gives besides a status. Every output shows this, and nothing else.

    Attributes:
        forecast: It judges a forecast, and so has an attainment and a chance of meeting the limit.
        quota: It advises a catch, the surplus.
        figures: Its own figures, the most telling first.
    """

    forecast: bool = True
    quota: bool = True
    figures: Sequence[Figure] = ()


def merged(several: Iterable[Gives]) -> Gives:
    """All that any of several rules gives."""
    each = list(several)
    figures = {figure.name: figure for gives in each for figure in gives.figures}
    return Gives(
        forecast=any(gives.forecast for gives in each),
        quota=any(gives.quota for gives in each),
        figures=tuple(figures.values()),
    )
