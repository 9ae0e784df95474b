"""All Norway from VRL's own files: time, memory, and agreement with VRL's scripts.

``BRADAN_FIELD_DATA`` names the folder of field data, as for the tests.
"""

import csv
import os
import shutil
import statistics
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from benchmarks.measure import bradan, report
from bradan import Project, Run

MEDIAN_WITHIN_SD = 0.1
CHANCE_WITHIN_POINTS = 3


def norwegian_project(agency: Path, folder: Path) -> Path:
    """A copy of the agency's data, and two lines of settings."""
    shutil.copytree(agency / "data", folder / "data")
    (folder / "bradan.toml").write_text('procedure = "norway-vrl"\nyear = 2024\n', "utf-8")
    return folder


def scripts_results(agency: Path) -> dict[tuple[str, int], dict[str, str]]:
    """What VRL's scripts gave, by watercourse number and year."""
    return {(row["river_id"], int(row["year"])): row for row in _read(agency / "reference.csv")}


def compare(run: Run, scripts: dict[tuple[str, int], dict[str, str]]) -> None:
    """Report how near the run comes to the scripts, and how far it departs where it means to."""
    ours = {(row.river_id, row.year): row for row in run.history}
    errors = [
        (
            abs(ours[key].spawners - float(row["median"])) / float(row["sd"]),
            abs(100 * ours[key].p_meet_cl - float(row["p_target"])),
        )
        for key, row in scripts.items()
        if not row["quirk"]
    ]
    agree = [sd <= MEDIAN_WITHIN_SD and points <= CHANCE_WITHIN_POINTS for sd, points in errors]
    label = f"Of {len(errors):,} river-years, those that agree with the scripts"
    report(label, 100 * statistics.fmean(agree), 99, "%", at_least=True)
    report("Largest difference in the median", max(sd for sd, _ in errors), unit="sd")
    report("Largest difference in the chance", max(points for _, points in errors), unit="pts")
    rises = [
        100 * (ours[key].spawners / float(row["median"]) - 1)
        for key, row in scripts.items()
        if row["quirk"] == "A" and float(row["median"])
    ]
    report(
        f"Regional weights raise {len(rises)} years by a median", statistics.median(rises), unit="%"
    )
    report("and by at most", max(rises), unit="%")


def _read(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def sea_agreement(run: Run, agency: Path) -> dict[str, float]:
    """The per cent of river-years in which each figure of the returns agrees with the scripts'."""
    ours = {(row["river_id"], row["year"]): row for row in run.detail("vrl_returns")}
    agreed = defaultdict(list)
    for theirs in _read(agency / "reference-sea.csv"):
        row = ours[theirs["river_id"], int(theirs["year"])]
        ratio = row["pfa_female_kg"] / float(theirs["pfa_female_kg"])
        difference = row["overexploitation"] - float(theirs["overexploitation"])
        agreed["Female PFA within 5%"].append(abs(ratio - 1) <= 0.05)
        agreed["Overexploitation within 0.02"].append(abs(difference) <= 0.02)
        agreed["The same yearly class"].append(row["status_class"] == theirs["status_class"])
    return {label: 100 * statistics.fmean(each) for label, each in agreed.items()}


def national_differences(run: Run, agency: Path) -> list[float]:
    """The per cent by which each year's national PFA, in kg and in fish, exceeds the scripts'."""
    ours = {row["year"]: row for row in run.detail("vrl_totals") if row["level"] == "country"}
    return [
        100 * (ours[int(theirs["year"])][name] / float(theirs[name]) - 1)
        for theirs in _read(agency / "reference-regions.csv")
        if theirs["region"] == "Norway"
        for name in ("pfa_kg", "pfa_n")
    ]


def largest_sharing_error(run: Run) -> float:
    """The most kg by which the main rivers' sea catches miss their region's, in any year."""
    left = {
        (row["region"], row["year"]): row["home_sea_catch_kg"]
        for row in run.detail("vrl_waters")
        if not row["abroad"]
    }
    for row in run.detail("vrl_returns"):
        if row["sea_catch_kg"] and not row["sub_stock"]:
            left[row["region"], row["year"]] -= row["sea_catch_kg"]
    return float(max(map(abs, left.values())))


def main() -> None:
    """Time ``bradan run`` as a whole process, then the assessment alone."""
    agency = Path(os.environ.get("BRADAN_FIELD_DATA", "../shared/field-data"), "norway")
    if not agency.is_dir():
        raise SystemExit("There is no field data here. Set BRADAN_FIELD_DATA to its folder.")
    with tempfile.TemporaryDirectory() as scratch:
        folder = norwegian_project(agency, Path(scratch))
        cost = bradan("-C", folder, "run")
        report("All Norway, from files to HTML", cost.seconds, 20, "s")
        report("Its peak memory", cost.peak_mb, 1000, "MB")
        project = Project(folder)
        engine, records, start = project.engine(), project.records(), time.process_time()
        run = engine.assess(records, project.config.year)
        report("The assessment alone, in CPU time", time.process_time() - start, unit="s")
        compare(run, scripts_results(agency))
        for label, percent in sea_agreement(run, agency).items():
            report(label, percent, 98, "%", at_least=True)
        differences = national_differences(run, agency)
        report("National PFA, largest difference in a year", max(map(abs, differences)), 4, "%")
        report("A region's shared catch, largest error", largest_sharing_error(run), 1e-6, "kg")


if __name__ == "__main__":
    main()
