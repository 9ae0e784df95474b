"""``bradan hindcast`` on 150 simulated rivers of 40 years: its cost, and what its few draws cost.

A hindcast takes 1,024 draws where advice takes 16,384. So its scores are set beside those from the
full number, and beside their spread over other seeds.
"""

import tempfile
from pathlib import Path
from statistics import stdev

from benchmarks.measure import bradan, report
from benchmarks.simulate import irish_project
from bradan import Project

RIVERS, RIVERS_COMPARED = 150, 20
SCORES = ("coverage_75", "coverage_95", "bias", "crps")


def compare_draws(project: Project) -> None:
    """Print each score at the full draws and at the default, with the latter's error."""
    full = project.hindcast(changes={"draws": 16_384}).scores
    seeded = [project.hindcast(changes={"seed": seed}).scores for seed in range(1, 7)]
    for index, score in enumerate(full):
        for name in SCORES:
            values = [getattr(scores[index], name) for scores in seeded]
            print(
                f"{score.model:<12}{name:<12} full {getattr(score, name):.4f}, "
                f"default {values[0]:.4f}, Monte Carlo error {stdev(values):.4f}"
            )


def main(folder: Path) -> None:
    """Measure the target, and then compare the scores on fewer rivers."""
    large = irish_project(folder / "large", RIVERS)
    bradan("-C", large, "load")
    cost = bradan("-C", large, "hindcast")
    report(f"hindcast, {RIVERS} rivers of 40 years, four models", cost.seconds, 15, "s")
    report("the same", cost.peak_mb, unit="MB")
    small = Project(irish_project(folder / "small", RIVERS_COMPARED))
    small.load()
    compare_draws(small)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
