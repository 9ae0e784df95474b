"""Agencies' own files, read with mappings and settings alone."""

import csv
import shutil
from collections import Counter

import pytest
import tomlkit

from bradan import Project


def project(folder, files, entries, tables=(), **settings):
    (folder / "data").mkdir()
    for file in files:
        shutil.copy(file, folder / "data")
    for name, text in dict(tables).items():
        (folder / "data" / f"{name}.csv").write_text(text)
    entries = [{"ignore": ["*"], **entry} for entry in entries]
    toml = {"procedure": "spawner-status", **settings, "files": entries}
    (folder / "bradan.toml").write_text(tomlkit.dumps(toml))
    made = Project(folder)
    made.load()
    return made


def test_quebec(field_data, tmp_path):
    def of_river(table, file="thresholds.csv", constants=(), millions=None, **columns):
        return {
            "file": file,
            "table": table,
            "columns": {"river": "riviere", **columns},
            "constants": dict(constants),
            "units": {millions: "millions"} if millions else {},
        }

    eggs = {"unit": "eggs"}
    entries = [
        of_river("rivers", district="zone"),
        of_river("conservation_limits", constants=eggs, millions="cl", cl="seuil_demo"),
        of_river(
            "upper_references",
            constants=eggs,
            millions="upper_reference",
            upper_reference="seuil_optimal",
        ),
        of_river("spawners", "returns.csv", millions="eggs", year="annee", eggs="oeufs_millions"),
    ]
    quebec = project(tmp_path, (field_data / "quebec").iterdir(), entries, year=2025)
    five_years = quebec.assess()
    assert Counter(each.status for each in five_years.advice) == {"healthy": 8, "cautious": 2}
    last = quebec.assess({"window": 1}, label="2025 alone")
    assert Counter(each.status for each in last.advice) == {"cautious": 8, "critical": 2}
    assert last.advice_for("Madeleine").attainment < 0.5
    assert len(quebec.sql("SELECT * FROM river_history WHERE eggs > 0")) == 420


def test_france(field_data, tmp_path):
    limits = {"Bresle": 0.36e6, "Oir": 0.12e6, "Nivelle": 1.44e6, "Scorff": None}
    files = {river: field_data / "france" / f"Table8_{river}.csv" for river in limits}
    printed = {
        (river, int(row["Year"])): (float(row["eggs (million)"]), float(row["eggs/CL"]))
        for river, file in files.items()
        for row in csv.DictReader(file.read_text().splitlines())
        if row["eggs/CL"] != "NA"
    }
    # The Scorff's yearly limits are published only as eggs over the limit.
    rows = [f"{river},,{limit}" for river, limit in limits.items() if limit]
    rows += [
        f"{river},{year},{1e6 * eggs / ratio:.0f}"
        for (river, year), (eggs, ratio) in printed.items()
        if not limits[river]
    ]
    tables = {
        "rivers": "\n".join(["river", *limits]),
        "conservation_limits": "\n".join(["river,from_year,CL (eggs)", *rows]),
    }
    entries = [
        {"file": file.name, "table": "spawners", "constants": {"river": river}}
        | {"ignore": ["1SW", "MSW", "eggs/CL"]}
        for river, file in files.items()
    ]
    run = project(tmp_path, files.values(), entries, tables, year=2022).assess()
    found = {(row.river, row.year): row.attainment >= 1 for row in run.history if row.attainment}
    assert found == {key: ratio >= 1 for key, (_, ratio) in printed.items()}


def test_the_intervals_of_the_gulf(field_data, tmp_path):
    (file,) = (field_data / "gulf").iterdir()
    columns = {"river": "Zone", "component": "Size", "returns": "50%", "low": "5%", "high": "95%"}
    entry = {"file": file.name, "table": "returns", "columns": columns, "constants": {"level": 0.9}}
    entry["bad_rows"] = "skip"  # In five rows, the median is outside its own interval.
    tables = {
        "rivers": "river\nGulf\nSFA15\nSFA16\nSFA17\nSFA18\n",
        "conservation_limits": "river,component,cl\nSFA15,small,1000\nSFA15,large,1000\n",
    }
    study = project(tmp_path, [file], [entry], tables, year=2022).study()
    stock = next(each for each in study.stocks if str(each) == "SFA15 large")
    row = next(csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines()))
    drawn = study.of(stock).history().get()[int(row["Year"])]
    expected = [float(row[name]) for name in ("5%", "50%", "95%")]
    assert drawn.quantiles(0.05, 0.5, 0.95) == pytest.approx(expected)
