"""The conformance kit: which checks a method gets, on which samples, and what came of them."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from bradan.core.methods.kinds import (
    DataSource,
    InSeasonModel,
    LimitMethod,
    Method,
    PopulationModel,
    Procedure,
    ReportSection,
    Rule,
)
from bradan.core.model.estimates import CannotEstimate
from bradan.core.registry.registry import Registry
from bradan.project.creating import examples
from bradan.system.errors import BradanError
from bradan.testing import checks
from bradan.testing.samples import YEAR, Sample, daily_counts, simulated_rivers
from bradan.testing.trial import PARTS, MethodTrial, Setup

CHECKS: Mapping[str, Callable[[Sequence[MethodTrial]], Iterator[str]]] = {
    "runs": checks.runs,
    "same seed": checks.same_seed,
    "inputs unchanged": checks.inputs_unchanged,
    "units": checks.units,
    "finite": checks.finite,
    "too little data": checks.too_little_data,
    "fewer fish": checks.fewer_fish,
    "unassessed": checks.unassessed,
    "figures": checks.figures,
    "looks back": checks.looks_back,
    "file mappings": checks.file_mappings,
}

_DAILY = "with daily counts"
_IRISH: dict[str, object] = {
    "procedure": "ireland-2016",
    "sources": ("small-river", "supplied-returns", "counts", "rod-catch", "fry-index"),
}


def check(subject: object, *, samples: Iterable[Sample | Path] = ()) -> list[Finding]:
    """Put a plugin, or one method, through every check for its kind.

    ``subject`` is a plugin's module, a method's class, or the name of either if it is installed.
    Methods are tried on ``samples``, on their plugin's examples, on simulated rivers and, where
    those do not serve, on Bradan's own examples.
    """
    registry = Registry.discover()
    name = subject if isinstance(subject, str) else registry.include(subject)
    kit = Kit(registry, samples)
    if isinstance(subject, type) and issubclass(subject, Method):
        return kit.check(subject)
    return [finding for method in registry.methods_of(name) for finding in kit.check(method)]


class Finding(NamedTuple):
    """What came of one check of one method.

    A check is "not exercised" when no sample gave the method anything to estimate. That is not a
    pass. ``detail`` holds the first fault, the reason, or the samples on which the check passed.
    """

    plugin: str
    method: str
    check: str
    outcome: Literal["passed", "failed", "not exercised"]
    detail: str

    def __str__(self) -> str:
        return f"{self.method or self.plugin}, {self.check}: {self.outcome}. {self.detail}"


def assert_conforms(subject: object, *, samples: Iterable[Sample | Path] = ()) -> None:
    """As `check`, for a test: raise AssertionError unless every check was exercised and passed."""
    faults = [found for found in check(subject, samples=samples) if found.outcome != "passed"]
    if faults:
        raise AssertionError("\n".join(map(str, faults)))


class Kit:
    """Checks the methods of a registry, reading each sample once.

    The data of ``project`` serve as a sample for the plugins that are not built in.
    """

    def __init__(
        self, registry: Registry, samples: Iterable[Sample | Path] = (), project: Path | None = None
    ) -> None:
        self._registry = registry
        self._given = [self._setup(sample) for sample in samples]
        self._project = [self._setup(project)] if project else []
        self._standard: dict[tuple[str, str], Setup] = {}

    def check(self, method: type[Method], only: Container[str] = CHECKS) -> list[Finding]:
        """A finding for each check that applies to the method, or for those named."""
        plugin = self._registry.owner(method)
        with np.errstate(all="ignore"):
            trials, obstacles = self._trials(method, plugin)
            served = [trial.setup.name for trial in trials if trial.results]
            findings = []
            for name in checks_for(method):
                if name not in only or not self._is_declared(method, name):
                    continue
                finding = Finding(plugin, method.name, name, "passed", f"On {', '.join(served)}.")
                fault = next(CHECKS[name](trials), None)
                if fault:
                    finding = finding._replace(outcome="failed", detail=fault)
                elif not served:
                    finding = finding._replace(
                        outcome="not exercised", detail=_why_not_exercised(obstacles)
                    )
                findings.append(finding)
        return findings

    def _is_declared(self, method: type[Method], check: str) -> bool:
        """Whether the method declares the thing that a check is about, such as figures."""
        return {
            "figures": issubclass(method, Rule) and bool(method.gives.figures),
            "looks back": issubclass(method, Procedure) and method.looks_back,
            "file mappings": method.name in self._registry.file_mappings,
        }.get(check, True)

    def _trials(self, method: type[Method], plugin: str) -> tuple[list[MethodTrial], list[str]]:
        """The trials of a method, and why it gave no result on some samples.

        The given samples, its plugin's examples and the simulated rivers are always tried. Bradan's
        own examples are added where they use the method, or where nothing else has served.
        """
        trials: list[MethodTrial] = []
        obstacles: list[str] = []

        def attempt(setup: Setup) -> MethodTrial | None:
            if issubclass(method, Procedure) and setup.config.procedure != method.name:
                return None
            try:
                trial = MethodTrial(method, setup)
            except (BradanError, CannotEstimate) as error:
                obstacles.append(f"on {setup.name}: {error}")
                return None
            refusals = (each for each in trial.outcomes().values() if isinstance(each, Exception))
            obstacles.extend(f"on {setup.name}: {refusal}" for refusal in refusals)
            return trial

        own = [setup for folder, setup in self._examples if self._registry.owner(folder) == plugin]
        if plugin not in self._registry.built_in:
            own += self._project
        trials += filter(None, map(attempt, [*self._given, *own, *self._rivers(plugin, method)]))
        if next(checks.runs(trials), None):
            return trials, obstacles  # It crashes, and no further sample can change that verdict.
        for setup in sorted(self._shipped, key=lambda setup: method not in setup.in_use):
            served = [trial.setup for trial in trials if trial.results]
            # An example that chooses the method adds its real settings, or a unit that suits it.
            is_wanted = method in setup.in_use and (
                not any(method in each.in_use for each in served) or any(checks.units(trials))
            )
            if is_wanted or not served:
                trial = attempt(setup)
                if trial and trial.results:
                    trials.append(trial)
        return trials, obstacles

    def _rivers(self, plugin: str, method: type[Method]) -> list[Setup]:
        """The simulated rivers under each choice of methods that may suit this one."""
        registry = self._registry
        tables = [table for table in registry.tables.values() if registry.owner(table) == plugin]
        setups = []
        for label, choice in _choices(method, registry.methods_of(plugin)):
            if (plugin, label) not in self._standard:
                name = f"simulated rivers ({label})" if label else "simulated rivers"
                data, settings = simulated_rivers(tables), {"year": YEAR, **choice}
                if label == _DAILY:
                    data |= daily_counts(data)
                self._standard[plugin, label] = self._setup(Sample(name, data, settings))
            setups.append(self._standard[plugin, label])
        return setups

    @cached_property
    def _examples(self) -> list[tuple[Path, Setup]]:
        return [(folder, self._setup(folder)) for folder in self._registry.examples.values()]

    @cached_property
    def _shipped(self) -> list[Setup]:
        return [self._setup(folder) for folder in examples().values()]

    def _setup(self, sample: Sample | Path) -> Setup:
        if isinstance(sample, Path):
            sample = Sample(sample.resolve().name, sample)
        return Setup(sample, self._registry)


def checks_for(method: type[Method]) -> list[str]:
    """The names of the checks that apply to a kind of method."""
    left_out = set()
    if not issubclass(method, Rule):
        left_out |= {"fewer fish", "unassessed", "figures"}
    if not issubclass(method, Procedure):
        left_out |= {"looks back", "file mappings"}
    if issubclass(method, ReportSection | PopulationModel):
        left_out.add("units")
    return [name for name in CHECKS if name not in left_out]


def _choices(
    method: type[Method], same_plugin: Sequence[type[Method]]
) -> Iterator[tuple[str, dict[str, object]]]:
    """The settings under which to try a method on the simulated rivers, each with a label.

    First comes the Irish procedure, and then each method of the same plugin that it may rely on.
    """
    yield _DAILY if issubclass(method, InSeasonModel) else "", _IRISH
    sources = [each.name for each in same_plugin if issubclass(each, DataSource)]
    for other in same_plugin:
        if issubclass(other, Procedure):
            year = YEAR - 1 if other.looks_back else YEAR
            yield other.name, {"procedure": other.name, "year": year}
        elif issubclass(method, ReportSection) and other.kind in PARTS:
            yield other.name, {**_IRISH, PARTS[other.kind]: other.name}
        if issubclass(other, LimitMethod) and sources:  # They may share a unit of their own.
            label = f"own sources, {other.name}"
            yield label, {**_IRISH, "sources": sources, "limit": other.name}


def _why_not_exercised(obstacles: Sequence[str]) -> str:
    example = f" (for one, {obstacles[0].rstrip('.')})" if obstacles else ""
    return (
        f"No sample gave it anything to work on{example}. Offer an example project with "
        "register_examples, or pass samples."
    )
