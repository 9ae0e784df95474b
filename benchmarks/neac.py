"""The time and memory that the whole simulated North-East Atlantic example takes."""

import tempfile
from pathlib import Path

from benchmarks.measure import bradan, report


def main() -> None:
    """Print each figure beside its target."""
    with tempfile.TemporaryDirectory() as folder:
        cost = bradan("demo", "neac-simulated", "--dir", Path(folder, "neac"))
    report("demo neac-simulated, 16,384 draws, with its report", cost.seconds, 15, "s")
    report("  peak memory", cost.peak_mb, 1500, "MB")


if __name__ == "__main__":
    main()
