"""Decisions and quotas in every format, and next season's catch against them."""

import pytest

from bradan import Project
from tests.reports import readers
from tests.reports.conftest import SETTINGS, put, table
from tests.reports.readers import Page

# Every limit is 1,000, so the method's surpluses are 500, 300, 100, none and 200 + 50.
COUNTS = {"Ash": 1500, "Birch": 1300, "Oak": 1100, "Elm": 400}
TWIN = {"1SW": 1200, "MSW": 1050}
STOCKS = [
    *((river, "all", n) for river, n in COUNTS.items()),
    *(("Twin", *t) for t in TWIN.items()),
]
DECISIONS = [
    ["Ash", 2020, "closed", "", "A fish kill.", "the Board"],
    ["Oak", 2020, "", 400, "A <b>festival</b>.", "the Minister"],
    ["Blank", 2020, "open", 20, "Custom.", "the Board"],
]
DECIDED_TOTAL = 300 + 400 + 250 + 20


def records():
    counts = ([r, year, age, n] for r, age, n in STOCKS for year in range(2015, 2020))
    return {
        "data/rivers.csv": table(["river"], *([river] for river in [*COUNTS, "Twin", "Blank"])),
        "data/conservation_limits.csv": table(
            ["river", "component", "cl"], *([river, age, 1000] for river, age, _ in STOCKS)
        ),
        "data/counts.csv": table(["river", "year", "component", "count"], *counts),
        "data/decisions.csv": table(
            ["river", "year", "status", "surplus", "reason", "decided_by"], *DECISIONS
        ),
        "data/allocations.csv": table(
            ["river", "gear", "share"], ["", "rod", 0.6], ["", "draft", 0.4]
        ),
    }


def season(folder, year, files):
    put(folder, {"bradan.toml": SETTINGS.format(year=year), **files})
    project = Project(folder)
    project.load()
    return project.assess()


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """The advice for 2020 is run 1, and that for 2021 is run 2."""
    folder = tmp_path_factory.mktemp("meeting")
    season(folder, 2020, records())
    kills = {"Ash": 7, "Birch": 200, "Oak": 400, "Twin": 260, "Elm": 3}
    catches = {
        "data/rod_catch.csv": table(
            ["river", "year", "killed"], *([river, 2020, n] for river, n in kills.items())
        ),
        "data/net_catch.csv": table(
            ["river", "year", "gear", "fish"], ["Birch", 2020, "draft", 150]
        ),
        "data/seasons.csv": table(["river", "year", "state"], ["Elm", 2020, "closed"]),
    }
    season(folder, 2021, catches)
    return Project(folder)


pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # Run 1 is out of date.


def test_every_departure_is_listed_beside_the_methods_result(project):
    page = Page(project.report(run=1))
    rows = {row.pop("Stock"): [*row.values()] for row in page.rows("Departures from the method")}
    assert rows["Ash"][:4] == ["closed", "0", "open", "500"]
    assert rows["Oak"][:4] == ["open", "400", "open", "100"]
    assert rows["Blank"][:4] == ["open", "20", "closed", "–"]
    assert "“A <b>festival</b>”" in rows["Oak"][4]
    assert "By the method alone, the total surplus is 1,150 fish." in page.text
    assert "so no harvest is advised" not in page.text
    beside = {row["River"]: row["By the method"] for row in page.rows("The advice for 2020")}
    assert (beside["Ash"], beside["Birch"]) == ("open (500)", "–")


@pytest.mark.parametrize("format", ["html", "pdf", "docx", "xlsx"])
def test_the_total_and_the_quotas_agree_in_every_format(format, project):
    for brief in (False,) if format == "xlsx" else (False, True):
        text = readers.tidy(readers.all_text(project.report(format, run=1, brief=brief)))
        assert f"the total surplus is {DECIDED_TOTAL} fish" in text
        assert "The quotas are: rod 582 and draft 388." in text
        assert "A fish kill" in text


def test_the_schedule_adds_up_in_the_workbook_and_the_csv_files(project):
    path = project.report("csv", run=1)
    tables = path.with_name(f"{path.stem}-tables")
    advice = readers.csv_rows(path)
    head, *stored = readers.excel_sheets(project.report("xlsx", run=1))["quotas"]
    assert {
        sum(int(row["surplus"]) for row in advice if row["harvest"] == "True"),
        sum(int(row["fish"]) for row in readers.csv_rows(tables / "quotas.csv")),
        sum(int(row["Quota"]) for row in readers.csv_rows(tables / "schedule-of-quotas.csv")),
        sum(int(row[head.index("fish")]) for row in stored),
    } == {DECIDED_TOTAL}


def test_the_brief_puts_the_most_generous_decision_first(project):
    passages = Page(project.report(run=1, brief=True)).passages
    listed = [text for text in passages if ", by the method " in text]
    assert [text.partition(",")[0] for text in listed] == ["Oak", "Blank", "Ash"]
    assert "the chance of meeting the limit is" in listed[0]


@pytest.mark.parametrize("river", ["Ash", "Oak"])
def test_a_decided_rivers_sheet_does_not_speak_as_the_method(river, project):
    page = Page(project.report(run=1, river=river))
    sheet = page.source.partition('class="sheet"')[2].partition("</article>")[0]
    assert "Surplus decided" in sheet
    for untrue in ("That surplus may be taken", "Advised catch", "catch advised", "A forecast "):
        assert untrue not in sheet


def test_next_season_sets_the_catch_against_the_quota(project):
    page = Page(project.report(run=2))
    rows = page.rows("Catch against quota in 2020")
    assert {row["Stock"]: (row["Quota"], row["Taken"], row["Over by"]) for row in rows} == {
        "Birch": ("300", "350", "50"),
        "Twin": ("250", "260", "10"),
        "Ash": ("0", "7", "7"),
        "Elm": ("0", "3", "3"),
        "Oak": ("400", "400", "–"),
        "Blank": ("20", "–", "–"),
    }
    over = "over the quota for Birch (by 50), Twin (by 10), Ash (by 7) and Elm (by 3)."
    assert over in page.text
    assert over in Page(project.report(run=2, brief=True)).text
    assert "Departures from the method" not in page.text
