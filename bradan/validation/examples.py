"""The shipped examples and tables that the checks rest on."""

import csv
from pathlib import Path
from typing import Any

from bradan import Engine, Run
from bradan.project.creating import example_folder
from bradan.testing.samples import Sample


def example_run(name: str) -> Run:
    """An example assessed in memory, from its own files."""
    sample = Sample(name, example_folder(name))
    engine = Engine(sample.config())
    return engine.assess(sample.records(engine.plan.tables))


def published(name: str) -> list[dict[str, str]]:
    """The rows of a model-transcribed table of results."""
    with (Path(__file__).parent / "data" / f"{name}.csv").open(
        encoding="utf-8", newline=""
    ) as file:
        return list(csv.DictReader(file))


def exact_ranges(**values: float) -> dict[str, Any]:
    """The ``_min`` and ``_max`` columns of quantities that are known exactly."""
    return {f"{name}_{end}": value for name, value in values.items() for end in ("min", "max")}
