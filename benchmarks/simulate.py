"""Simulated Irish projects of any size. The rivers and all their figures are invented."""

import csv
from collections import defaultdict
from pathlib import Path

import numpy as np

YEAR = 2025
_HEADERS = {
    "rivers": "river district latitude longitude",
    "conservation_limits": "river cl",
    "exploitation_rates": "river min likely max",
    "rod_catch": "river year killed released",
    "net_catch": "river year gear fish",
}


def irish_project(
    folder: Path, rivers: int, years: int = 40, seed: int = 1, procedure: str = "ireland"
) -> Path:
    """Write a project in which every river is assessed from its rod catch, the costliest source."""
    generator = np.random.default_rng(seed)
    tables: dict[str, list[tuple[object, ...]]] = defaultdict(list)
    for number in range(rivers):
        river = f"Simulated {number + 1:04d}"
        limit = round(600 + generator.lognormal(6, 1))
        place = generator.uniform((51.5, -10.3), (55.3, -6)).round(3)
        tables["rivers"].append((river, f"District {number % 17 + 1:02d}", *place))
        tables["conservation_limits"].append((river, limit))
        tables["exploitation_rates"].append((river, 0.07, 0.15, 0.35))
        level = limit * generator.lognormal(0.1, 0.4)
        for year in range(YEAR - years, YEAR):
            returns = round(level * generator.lognormal(0, 0.3))
            netted = generator.binomial(returns, 0.05)
            caught = generator.binomial(returns - netted, generator.triangular(0.07, 0.15, 0.35))
            killed = generator.binomial(caught, 0.6)
            tables["rod_catch"].append((river, year, killed, caught - killed))
            tables["net_catch"].append((river, year, "draft", netted))
    (folder / "data").mkdir(parents=True, exist_ok=True)
    for name, header in _HEADERS.items():
        with (folder / "data" / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header.split(), *tables[name]])
    settings = f'procedure = "{procedure}"\nyear = {YEAR}\nsimulated = true\n'
    (folder / "bradan.toml").write_text(settings, encoding="utf-8")
    return folder
