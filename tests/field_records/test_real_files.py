"""Other people's files load unedited, in place, and give their own totals."""

import csv
import json
from collections import Counter
from datetime import date
from itertools import product

import numpy as np
import pytest

from bradan import Project
from bradan.plugins.field_records.daily import Days, Passage
from bradan.plugins.field_records.filling import Filler

FRENCH = ["Bresle", "Oir", "Nivelle", "Scorff"]


@pytest.fixture
def load(tmp_path, field_data):
    """A loaded project with these rivers and a [[files]] entry for each (file, settings)."""

    def make(rivers, *entries, settings=""):
        (tmp_path / "data").mkdir()
        (tmp_path / "data" / "rivers.csv").write_text("\n".join(["river", *rivers]), "utf-8")
        text = f'procedure = "ireland-2012"\nyear = 2026\n[settings]\n{settings}\n'
        for file, entry in entries:
            text += f"[[files]]\nfile = {json.dumps(str(field_data / file))}\n{entry}\n"
        (tmp_path / "bradan.toml").write_text(text, "utf-8")
        project = Project(tmp_path)
        project.load()
        return project

    return make


def plainly(path, delimiter=","):
    """The file's rows, read with no help from Bradan."""
    lines = path.read_text("utf-8").splitlines()
    return list(csv.DictReader([line for line in lines if line[0] != "#"], delimiter=delimiter))


def total(rows, column):
    return sum(float(row[column]) for row in rows if row[column] != "NA")


def test_french_returns_with_rivers_across_the_top(load, field_data):
    file = "france/Total_return_all.csv"
    project, rows = load(FRENCH, (file, 'table = "returns"')), plainly(field_data / file)
    loaded = dict(project.sql("SELECT river, sum(returns) FROM returns GROUP BY river"))
    assert loaded == {river: total(rows, river) for river in FRENCH}


def test_french_returns_with_sea_ages_across_the_top(load, field_data):
    files = {river: f"france/Total_return_byage_{river}.csv" for river in FRENCH}
    entries = [(files[r], f'table = "returns"\nconstants.river = "{r}"') for r in FRENCH]
    query = "SELECT river, component, sum(returns) FROM returns GROUP BY ALL"
    assert set(load(FRENCH, *entries).sql(query)) == {
        (river, age, total(plainly(field_data / files[river]), age))
        for river in FRENCH
        for age in ("1SW", "MSW")
    }


def test_a_french_table_that_ends_in_an_average(load, field_data):
    file = "france/Table9_Oir.csv"
    entry = 'table = "returns"\nconstants.river = "Oir"\n'
    project = load(["Oir"], (file, entry + 'columns = { year = "Smolt year", returns = "adults" }'))
    expected = total(plainly(field_data / file)[:-1], "adults")
    assert list(project.sql("SELECT sum(returns) FROM returns")) == [(expected,)]


def test_baltic_counts_with_no_year_column(load, field_data):
    file = "baltic-counters/spawner_counts.txt"
    rows = plainly(field_data / file, "\t")
    entry = 'table = "counts"\nfirst_year = 1987\n'
    project = load(
        rows[0],
        (file, entry + 'ignore = ["Simojoki"]'),
        (file, entry + 'keep.river = ["Simojoki"]\nconstants.component = "MSW"'),
    )
    loaded = dict(project.sql("SELECT river, sum(count) FROM counts GROUP BY river"))
    assert loaded == {river: total(rows, river) for river in rows[0] if total(rows, river)}
    in_1992 = dict(project.sql("SELECT river, count FROM counts WHERE year = 1992"))
    assert in_1992 == {river: int(count) for river, count in rows[5].items() if count != "NA"}
    assert list(project.sql("SELECT DISTINCT river FROM counts WHERE component = 'MSW'")) == [
        ("Simojoki",)
    ]


def test_yuba_daily_counts_and_their_filled_totals(load, field_data):
    file = "yuba-counter/yuba_daily_uncorrected_passage.csv"
    entry = 'table = "counter_days"\nconstants.river = "Yuba"\nadd_up = ["up"]\n'
    project = load(
        ["Yuba"],
        (file, entry + 'columns.operating = "vaki_operation"\nignore = ["adipose_clipped"]'),
    )
    raw, theirs = Counter(), Counter()
    for totals, name in ((raw, file), (theirs, file.replace("uncorrected", "corrected"))):
        for row in plainly(field_data / name):
            totals[int(row["date"][:4])] += float(row["count"])
    assert dict(project.sql("SELECT year(date), sum(up) FROM counter_days GROUP BY 1")) == raw
    ours = {row["year"]: row["count"] for row in project.assess().detail("counter_years")}
    # The producers could not correct 2016 and 2017. Where we differ most they add less than the
    # downtime implies: 8% to October 2006, when the main counter ran for 73% of the time.
    years = [year for year in ours if ours[year] and year not in (2016, 2017)]
    excess = {year: round(100 * (ours[year] / theirs[year] - 1)) for year in years}
    assert {year: by for year, by in excess.items() if abs(by) > 5} == {2006: 27, 2009: 15, 2021: 8}
    assert (len(years), ours[2012], ours[2013]) == (15, theirs[2012], theirs[2013])


@pytest.mark.parametrize(("length", "typical_error"), [(7, 0.013), (30, 0.092)])
def test_yuba_days_that_are_hidden_are_filled_without_bias(field_data, length, typical_error):
    """Errors are shares of the year's count, over stretches on which the counter really ran."""
    days = Days(2004, 2023)
    up, operating = np.zeros((2, days.size))
    for row in plainly(field_data / "yuba-counter/yuba_daily_uncorrected_passage.csv"):
        if row["ladder"] == "north":
            day = days.index(date.fromisoformat(row["date"]))
            up[day], operating[day] = up[day] + int(row["count"]), float(row["vaki_operation"])
    errors, never = [], np.zeros(days.size, dtype=bool)
    for year, start in product(range(2009, 2023), range(90, 330, 15)):
        hidden = np.isin(np.arange(days.size) - days.index(date(year, 1, 1)) - start, range(length))
        if operating[hidden].min() == 1:
            passage = Passage(days, up * ~hidden, 0 * up, operating * ~hidden, never)
            added = Filler(passage, passage.up, never, window=7, years=5).added
            errors.append((added - up)[hidden].sum() / up[days.year == year].sum())
    assert abs(np.mean(errors)) < 0.01
    assert np.abs(errors).mean() == pytest.approx(typical_error, abs=0.001)


def test_logie_events(load, field_data):
    file = "logie-counter/records.csv"
    entry = 'table = "counter_events"\nconstants.river = "Logie"\ncolumns.direction = "description"'
    project = load(["Logie"], (file, entry))
    own = Counter(row["description"] for row in plainly(field_data / file))
    loaded = dict(project.sql("SELECT direction, count(*) FROM counter_events GROUP BY 1"))
    assert loaded == {"up": own["U"], "down": own["D"], "other": own["E"]}
    (year,) = project.assess().detail("counter_years")
    assert year["counted"] == own["U"] - own["D"]
    assert year["count"] is None, "twelve days of records are not a year's run"


def test_scottish_passes(load, field_data):
    file = "scotland-electrofishing/passes.csv"
    entry = 'table = "removal_passes"\nconstants.river = "Scotland"\nunits.area_m2 = "m2"'
    project = load(["Scotland"], (file, entry))
    densities = project.assess().detail("removal_densities")
    assert sum(sum(row["catches"]) for row in densities) == total(
        plainly(field_data / file), "count"
    )
    assert len(densities) == 30
    assert all(row["fish"] >= sum(row["catches"]) for row in densities)
    assert {row["date"][5:7] for row in densities} == {"07", "08"}


def test_french_sites_fished_both_ways(load):
    file = "france/data_intercalibration.txt"
    visit = 'constants = { river = "Brittany", site = "{row}", date = 1997-09-15'
    removals = 'columns.area_m2 = "S[]"\nunits.area_m2 = "100 m2"'
    project = load(
        ["Brittany"],
        (file, f'table = "fry_counts"\ncolumns.fry = "CPUE[]"\n{visit} }}'),
        (file, f'table = "removal_passes"\n{removals}\n{visit}, life_stage = "fry" }}'),
    )
    (line,) = project.assess().detail("fry_calibration")
    assert line["sites"] == 52
    # Prévost and Nihouarn (1999) found 0.358 from 44 sites, which we cannot pick out.
    assert (line["slope"], line["standard_error"]) == pytest.approx((0.415, 0.037), abs=5e-4)


def test_the_index_rivers(load, field_data):
    project = load([], ("index-rivers/rivers.csv", ""), ("index-rivers/stock_recruit.csv", ""))
    assert list(project.sql("SELECT count(latitude) FROM rivers")) == [(13,)]
    assert list(project.sql("SELECT count(*) FROM stock_recruit")) == [(139,)]


def test_vichy_lists_only_the_days_with_fish(load, field_data):
    file = "daily-counts/vichy_daily.csv"
    project = load(
        ["Allier"], (file, 'table = "counter_days"\nconstants.river = "Allier"\nignore = ["year"]')
    )
    theirs = Counter()
    for row in plainly(field_data / file):
        theirs[int(row["year"])] += int(row["count"])
    ours = {row["year"]: row["count"] for row in project.assess().detail("counter_years")}
    finished = range(1997, max(ours))
    assert [ours[year] for year in finished] == [theirs[year] for year in finished]
