"""The conformance kit: which checks a method gets, on which samples, and what came of them."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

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
from bradan.testing import checks as declarations
from bradan.testing import checks as precaution
from bradan.testing.checks import units
from bradan.testing.samples import YEAR, Sample, daily_counts, simulated_rivers
from bradan.testing.trial import PARTS, Setup, Trial

Check: TypeAlias = Callable[[Sequence[Trial]], Iterator[str]]

CHECKS: Mapping[str, Check] = {
    "runs": checks.runs,
    "same seed": checks.same_seed,
    "inputs unchanged": checks.inputs_unchanged,
    "units": units,
    "finite": checks.finite,
    "too little data": checks.too_little_data,
    "fewer fish": precaution.fewer_fish,
    "unassessed": precaution.unassessed,
    "figures": declarations.figures,
    "looks back": declarations.looks_back,
    "file mappings": declarations.file_mappings,
}

_DAILY = "with daily counts"
_IRISH: dict[str, object] = {
    "procedure": "ireland-2016",
    "sources": ("small-river", "supplied-returns", "counts", "rod-catch", "fry-index"),
}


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


def check(subject: object, *, samples: Iterable[Sample | Path] = ()) -> list[Finding]:
    """Put a plugin, or one method, through every check for its kind.

    ``subject`` is a plugin's module, a method's class, or the name of either if it is installed.
    Methods are tried on ``samples``, on their plugin's examples, on simulated rivers and, where
    those do not serve, on Bradan's own examples.
    """
    registry = Registry.discover()
    name = subject if isinstance(subject, str) else registry.include(subject)
    kit = Kit(registry, samples)
    methods = [subject] if isinstance(subject, type) and issubclass(subject, Method) else None
    return [
        finding for method in methods or registry.methods_of(name) for finding in kit.check(method)
    ]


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
                if fault := next(CHECKS[name](trials), None):
                    finding = finding._replace(outcome="failed", detail=fault)
                elif not served:
                    finding = finding._replace(outcome="not exercised", detail=_why(obstacles))
                findings.append(finding)
        return findings

    def _is_declared(self, method: type[Method], check: str) -> bool:
        """Some checks are of what only some methods declare."""
        return {
            "figures": issubclass(method, Rule) and bool(method.gives.figures),
            "looks back": issubclass(method, Procedure) and method.looks_back,
            "file mappings": method.name in self._registry.file_mappings,
        }.get(check, True)

    def _trials(self, method: type[Method], plugin: str) -> tuple[list[Trial], list[str]]:
        """The method on its plugin's samples and the standard ones, then on others if need be."""
        trials: list[Trial] = []
        obstacles: list[str] = []

        def attempt(setup: Setup) -> Trial | None:
            if issubclass(method, Procedure) and setup.config.procedure != method.name:
                return None
            try:
                trial = Trial(method, setup)
            except (BradanError, CannotEstimate) as error:
                obstacles.append(f"on {setup.name}: {error}")
                return None
            refusals = (each for each in trial.outcomes().values() if isinstance(each, Exception))
            obstacles.extend(f"on {setup.name}: {refusal}" for refusal in refusals)
            return trial

        own = [setup for folder, setup in self._examples if self._registry.owner(folder) == plugin]
        own += [] if plugin in self._registry.built_in else self._project
        trials += filter(None, map(attempt, [*self._given, *own, *self._rivers(plugin, method)]))
        if next(checks.runs(trials), None):
            return trials, obstacles  # It crashes, and no further sample can change that verdict.
        for setup in sorted(self._shipped, key=lambda setup: method not in setup.in_use):
            served = [trial.setup for trial in trials if trial.results]
            is_wanted = method in setup.in_use and (
                not any(method in each.in_use for each in served) or any(units(trials))
            )
            if (is_wanted or not served) and (trial := attempt(setup)) and trial.results:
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
                data |= daily_counts(data) if label == _DAILY else {}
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
    left_out = set() if issubclass(method, Rule) else {"fewer fish", "unassessed", "figures"}
    left_out |= set() if issubclass(method, Procedure) else {"looks back", "file mappings"}
    left_out |= {"units"} if issubclass(method, ReportSection | PopulationModel) else set()
    return [name for name in CHECKS if name not in left_out]


def _choices(
    method: type[Method], fellows: Sequence[type[Method]]
) -> Iterator[tuple[str, dict[str, object]]]:
    """The Irish procedure, and then the methods of the same plugin that this one may rely on."""
    yield _DAILY if issubclass(method, InSeasonModel) else "", _IRISH
    sources = [each.name for each in fellows if issubclass(each, DataSource)]
    for fellow in fellows:
        if issubclass(fellow, Procedure):
            year = YEAR - fellow.looks_back
            yield fellow.name, {"procedure": fellow.name, "year": year}
        elif issubclass(method, ReportSection) and fellow.kind in PARTS:
            yield fellow.name, {**_IRISH, PARTS[fellow.kind]: fellow.name}
        if issubclass(fellow, LimitMethod) and sources:  # They may share a unit of their own.
            label = f"own sources, {fellow.name}"
            yield label, {**_IRISH, "sources": sources, "limit": fellow.name}


def _why(obstacles: Sequence[str]) -> str:
    example = f" (for one, {obstacles[0].rstrip('.')})" if obstacles else ""
    return (
        f"No sample gave it anything to work on{example}. Offer an example project with "
        "register_examples, or pass samples."
    )
