"""Checks on what methods return, so that a faulty result stops the run instead of misleading."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np
from pydantic_core import to_json

from bradan.core.draws.draws import Array, Draws
from bradan.core.methods.kinds import Rule
from bradan.core.model.estimates import CannotEstimate, Caveat, Estimate, Estimates
from bradan.core.model.statuses import Status
from bradan.core.model.stocks import Decision, Details, Forecast, History, Limit
from bradan.words.messages import Message

T = TypeVar("T")

_OPTIONAL = (Draws, type(None))
_MAPPING = (dict, Mapping)  # the first is much quicker to test
_WHOLE = (int, np.integer)


def history(result: object) -> History:
    """A data source's result."""
    found = expect(result, History)
    if not isinstance(found.years, _MAPPING):
        raise TypeError("a History takes a dictionary of Estimates by year")
    if type(found.years) is not Estimates:  # whose years are checked as they are read
        for year, each in found.years.items():
            estimate(year, each)
    if not (isinstance(found.gaps or {}, _MAPPING) and isinstance(found.left_out or {}, _MAPPING)):
        raise TypeError("a History's gaps and left_out take a dictionary of reasons by year")
    try:
        for values in found.series.values():
            if not isinstance(values, (*_MAPPING, Iterator)):  # A trial would use up an iterator.
                dict(values)
    except (AttributeError, TypeError, ValueError):
        raise TypeError(
            "a History's series takes, by name, dictionaries of values by year"
        ) from None
    _notes(found.caveats, found.details)
    return found


def estimate(year: object, result: object, source: str = "") -> Estimate:
    """One year of a data source's result, with the name of that source."""
    if not (isinstance(year, _WHOLE) and isinstance(result, Estimate)):
        raise TypeError(f"a History takes Estimates by year, not {year!r}: {result!r}")
    returns, spawners, caveats, _ = result
    are_draws = isinstance(returns, _OPTIONAL) and isinstance(spawners, _OPTIONAL)
    if not are_draws or (returns is None and spawners is None):
        raise TypeError("an Estimate takes Draws; for a known number, use Draws.exact(number)")
    if caveats:
        _notes(caveats, {})
    return tuple.__new__(Estimate, (returns, spawners, caveats, source))


def limit(result: object, size: int) -> Limit:
    """A limit method's result. A limit of zero would make the weakest river look safe."""
    found = expect(result, Limit)
    _notes(found.caveats, found.details)
    if not all(isinstance(each, Draws | int | float) for each in found.references.values()):
        raise TypeError("a Limit's references must be Draws")
    for earlier in found.earlier.values():
        limit(earlier, size)
    least = min(_least(draws, size) for draws in (found.draws, found.season) if draws is not None)
    if least <= 0 or not 0 < found.value < math.inf:
        raise CannotEstimate(Message("its conservation limit does not come out above zero"))
    if found.value < 1 and found.draws.unit == "fish":
        raise CannotEstimate(
            Message(
                "its conservation limit comes to {limit:.2g} fish, which is less than one, so the "
                "figures behind it and their units need checking",
                limit=found.value,
            )
        )
    return found


def forecast(result: object, size: int) -> Forecast:
    """A forecast model's result."""
    found = expect(result, Forecast)
    _notes(found.caveats, found.details)
    _least(found.abundance, size)
    return found


def status(result: object, rule: Rule, *, assessed: bool) -> Status:
    """The status of a rule's decision."""
    decision = expect(result, Decision)
    name, gives = decision.status, rule.gives
    figures = (
        decision.surplus,
        decision.attainment,
        decision.p_meet_cl,
        *decision.figures.values(),
    )
    if not (isinstance(name, str) and isinstance(decision.reason, str)):
        raise TypeError("a Decision takes the name of a status and a reason, both as text")
    if not all(figure is None or math.isfinite(figure) for figure in figures):
        raise ValueError("it gave a figure that is not finite; raise CannotEstimate instead")
    if strangers := decision.figures.keys() - {figure.name for figure in gives.figures}:
        raise ValueError(f'it gave the figure "{min(strangers)}", which its `gives` lacks')
    if decision.surplus is not None and not gives.quota:
        raise ValueError("it gave a surplus, but its `gives` declares no quota")
    if not 0 <= (decision.p_meet_cl or 0) <= 1:
        raise ValueError(f"its p_meet_cl is {decision.p_meet_cl}; give a chance from 0 to 1")
    _notes(decision.caveats, decision.details)
    declared = {status.name: status for status in rule.statuses}
    if name not in declared:
        raise ValueError(f'it gave the status "{name}" but declares only {", ".join(declared)}')
    if declared[name].harvest and not assessed:
        raise ValueError(f'it gave "{name}", which allows harvest, to an unassessed stock')
    return declared[name]


def expect(result: object, kind: type[T]) -> T:
    """A result of the class that its method promised."""
    if isinstance(result, CannotEstimate):
        raise result
    if not isinstance(result, kind):
        raise TypeError(f"it must return a {kind.__name__}, not {type(result).__name__}")
    return result


def sized(draws: object, size: int) -> Array:
    """The values of draws that are exact or have one value for each of the run's worlds."""
    if not isinstance(draws, Draws):
        raise TypeError(f"it must give Draws, not {type(draws).__name__}")
    values = draws.values
    if values.size not in (1, size):
        raise ValueError(f"it gave {values.size} draws, and the run has {size}")
    return values


def _notes(caveats: Sequence[Caveat], details: Details) -> None:
    """These are not read until the run is stored, when it is too late to say whose they were."""
    if caveats and not all(isinstance(caveat, Caveat) for caveat in caveats):
        raise TypeError('each caveat must be a Caveat, such as Caveat("stale", "A sentence.")')
    for name, rows in details.items():
        try:
            to_json([dict(row) for row in rows], fallback=lambda array: array.tolist())
        except (TypeError, ValueError):
            message = f'the details "{name}" must be a list of dictionaries of numbers and text'
            raise TypeError(message) from None


def _least(draws: object, size: int) -> float:
    """The least of some draws, which must all be finite."""
    values = sized(draws, size)
    least, most = values[values.argmin()], values[values.argmax()]  # either finds a NaN
    if not -math.inf < least <= most < math.inf:
        raise ValueError("it gave draws that are not finite; raise CannotEstimate instead")
    return float(least)
