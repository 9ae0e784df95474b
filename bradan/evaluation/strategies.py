"""From ``[evaluate]`` to every strategy in every scenario. Bad settings are refused here."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from bradan.core.engine.engine import Engine
from bradan.core.methods.kinds import PopulationModel
from bradan.core.model.stocks import Stock
from bradan.core.registry.catalogue import as_toml
from bradan.core.results.evaluation import BASE, OWN
from bradan.core.settings.config import FILE_NAME, Assumptions, Evaluate, Management, describe
from bradan.system.errors import InputError, PluginError, suggestion
from bradan.words.messages import Message

_FIXED = {"year", "evaluate", "files", "report", *Evaluate.model_fields}


@dataclass(frozen=True)
class Arm:
    """One strategy in one scenario. A yardstick has a fixed harvest ``rate``, and no engine."""

    scenario: str
    strategy: str
    assumed: Assumptions
    population: type[PopulationModel]
    engine: Engine | None
    rate: float = 0.0


def arms_of(engine: Engine) -> list[Arm]:
    """Scenario by scenario, the project's own strategy, then the others, then the yardsticks."""
    settings = engine.config.evaluate
    scenarios, strategies = scenarios_of(settings), strategies_of(settings)
    yardsticks = yardsticks_of(settings)
    engines = {name: _engine(engine, name, changes) for name, changes in strategies.items()}
    _refuse_repeats("scenarios", [BASE, *settings.scenarios])
    _refuse_repeats("strategies", [OWN, *settings.strategies, *_swept(settings), *yardsticks])
    arms, base = [], settings.model_dump(include=set(Assumptions.model_fields))
    for scenario, changes in scenarios.items():
        where = f"evaluate.scenarios.{scenario}" if changes else "evaluate"
        world = _assumptions(base | changes, where)
        model: type[PopulationModel]
        try:
            model = engine.plan.registry.method(world.population, PopulationModel)
        except PluginError as error:
            raise InputError([f"{FILE_NAME}, {where}.population: {error}"]) from None
        for name, its in strategies.items():
            managed = {key: its[key] for key in its if key in Management.model_fields}
            assumed = _assumptions(base | changes | managed, f"evaluate.strategies.{name}")
            arms.append(Arm(scenario, name, assumed, model, engines[name]))
        arms += [Arm(scenario, name, world, model, None, rate) for name, rate in yardsticks.items()]
    return arms


def scenarios_of(settings: Evaluate) -> dict[str, dict[str, Any]]:
    """The assumptions that each scenario changes."""
    return {BASE: {}, **settings.scenarios}


def strategies_of(settings: Evaluate) -> dict[str, dict[str, Any]]:
    """The settings that each strategy changes."""
    return {OWN: {}, **settings.strategies, **_swept(settings)}


def yardsticks_of(settings: Evaluate) -> dict[str, float]:
    """The harvest rate of each yardstick."""
    return {
        Message("fixed harvest of {percent:g}%", percent=100 * rate)
        if rate
        else Message("no fishing"): rate
        for rate in settings.yardsticks
    }


def unusable(arm: Arm, stocks: Sequence[Stock]) -> Iterator[str]:
    """What a strategy lacks, or names wrongly, now that its stocks are known."""
    if arm.engine is None:
        return
    assumed, places = arm.assumed, {stock.place for stock in stocks}
    where = f"{FILE_NAME}, evaluate"
    if arm.strategy != OWN:
        where += f".strategies.{arm.strategy}"
    for river in sorted(set(assumed.counters) - places):
        yield f'{where}.counters: "{river}" is not simulated. {suggestion(river, places)}'
    rules = {type(arm.engine.plan.parts(stock).rule): None for stock in stocks}
    for rule in rules:
        needed = [each.name for each in rule.statuses if each.ranked and each.harvest is not False]
        if not (rule.gives.quota or set(needed) <= assumed.harvest_rates.keys()):
            yield (
                f'{where}.harvest_rates: the rule "{rule.name}" gives a status but no quota, so it '
                "needs the share of the returns that is taken under each status. Write, with your "
                f"own rates: harvest_rates = {as_toml(dict.fromkeys(needed, 0.1))}"
            )
        for status in rule.statuses:
            if status.harvest is False and assumed.harvest_rates.get(status.name):
                yield f'{where}.harvest_rates: "{status.name}" allows no harvest. Give it 0.'


def unknown_statuses(arms: Sequence[Arm], stocks: Sequence[Stock]) -> Iterator[str]:
    """Names that no strategy's rule has, which would otherwise do nothing."""
    plans = [arm.engine.plan for arm in arms if arm.engine]
    known = {s.name for plan in plans for stock in stocks for s in plan.parts(stock).rule.statuses}
    for key in ("harvest_rates", "release_statuses"):
        given = {name for arm in arms for name in getattr(arm.assumed, key)}
        for name in sorted(given - known - set(getattr(Management(), key))):
            yield (
                f'{FILE_NAME}, evaluate.{key}: no rule in use has a status "{name}". '
                f"{suggestion(name, known)}"
            )


def dotted(changes: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables as dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in changes.items():
        is_bare = not prefix or (key.replace("-", "_").isidentifier() and key.isascii())
        path = prefix + (key if is_bare else json.dumps(key, ensure_ascii=False))
        flat |= dotted(value, f"{path}.") if value and isinstance(value, dict) else {path: value}
    return flat


def _swept(settings: Evaluate) -> dict[str, dict[str, Any]]:
    return {
        f"{key}={value if isinstance(value, str) else as_toml(value)}": {key: value}
        for key, values in settings.sweep.items()
        for value in values
    }


def _engine(engine: Engine, name: str, changes: Mapping[str, Any]) -> Engine:
    is_named = name in engine.config.evaluate.strategies
    where = f"{FILE_NAME}, evaluate.{f'strategies.{name}' if is_named else f'sweep ({name})'}"
    own = dotted({key: changes[key] for key in changes if key not in Management.model_fields})
    if fixed := [key for key in own if key.partition(".")[0] in _FIXED]:
        raise InputError(
            f'{where}: a strategy cannot change "{key}", because strategies are compared on the '
            "same futures. For another world, add a table under [evaluate.scenarios]."
            for key in fixed
        )
    methods = {part: str(own.pop(part)) for part in ("limit", "forecast") if part in own}
    try:
        return engine.changed(own, **methods) if own or methods else engine
    except InputError as error:
        faults = (fault.removeprefix(f"{FILE_NAME}, ") for fault in error.faults)
        raise InputError(f"{where}, {fault}" for fault in faults) from None


def _assumptions(values: Mapping[str, Any], where: str) -> Assumptions:
    try:
        return Assumptions.model_validate(values)
    except ValidationError as error:
        raise InputError(describe(error, Assumptions, where)) from None


def _refuse_repeats(table: str, names: Sequence[str]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(
            f'{FILE_NAME}, evaluate.{table}: the name "{name}" is taken. Choose another.'
            for name in repeated
        )
