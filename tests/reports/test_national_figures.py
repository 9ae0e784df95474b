"""The trend, the catches and the quality section, on exact counts of invented rivers."""

from bradan import Engine, Paragraph, Project
from bradan.core.records.questions import Answer, Edit, Question
from bradan.core.registry.registry import Registry
from bradan.reports.document import walk
from bradan.reports.layout import Materials, compose, compose_brief
from tests.reports.conftest import SETTINGS, put, table
from tests.reports.readers import Page

YEARS = range(2015, 2020)


def project_of(folder, counts, *, rivers=None, files=None, years=(2020,)):
    """``counts`` gives each river's count by year. Every limit is 100."""
    put(
        folder,
        {
            "data/rivers.csv": table(["river", "parent"], *(rivers or ([r, ""] for r in counts))),
            "data/conservation_limits.csv": table(["river", "cl"], *([r, 100] for r in counts)),
            "data/counts.csv": table(
                ["river", "year", "count"],
                *([river, year, n] for river, own in counts.items() for year, n in own.items()),
            ),
            **(files or {}),
        },
    )
    for year in years:
        put(folder, {"bradan.toml": SETTINGS.format(year=year)})
        project = Project(folder)
        project.load()
        project.assess()
    return project


def steady(count, years=YEARS):
    return dict.fromkeys(years, count)


def trend(project):
    """The points of the line of returns."""
    line = project.chart("Total returns by year").axes[0].lines[0]
    return {x: y for x, y in line.get_xydata().tolist() if x == x}


def test_a_river_with_a_gap_is_left_out_of_every_year(tmp_path):
    counts = {name: steady(100) for name in ("Ash", "Birch", "Cedar")}
    project = project_of(tmp_path, counts | {"Gap": steady(900, [2015, 2016, 2018, 2019])})
    assert trend(project) == steady(300)
    assert "the same stocks: 3 of 4." in Page(project.report()).text


def test_a_year_that_most_rivers_lack_is_a_gap_and_not_a_fall(tmp_path):
    known = [2015, 2016, 2018]
    counts = {"Ash": steady(100), "Birch": steady(200, known), "Cedar": steady(300, known)}
    assert trend(project_of(tmp_path, counts)) == steady(600, known)


def test_a_sub_stock_and_an_assumed_river_add_nothing(tmp_path):
    counts = {"Ash": steady(500), "Twig": steady(70), "Birch": steady(200), "Drip": {}}
    rivers = [["Ash", ""], ["Twig", "Ash"], ["Birch", ""], ["Drip", ""]]
    rods = [["Ash", 2019, 0, 30], ["Twig", 2019, 0, 12], *(["Drip", y, 0, 1] for y in YEARS)]
    files = {"data/rod_catch.csv": table(["river", "year", "killed", "released"], *rods)}
    project = project_of(tmp_path, counts, rivers=rivers, files=files)
    assert trend(project) == steady(700)
    latest = Page(project.report()).rows("Catches by fishery and year")[0]
    assert (latest["Released"], latest["Rivers with a record"]) == ("31", "2")


def test_catches_are_summed_by_fishery(dundalk):
    records = dundalk.records()
    rows = Page(dundalk.report()).rows("Catches by fishery and year")
    assert len(rows) == 5
    for row in rows:
        year = int(row["Year"])
        killed = sum(each.killed for each in records.table("rod_catch") if each.year == year)
        netted = sum(each.fish for each in records.table("net_catch") if each.year == year)
        assert (row["Rod kill"], row["Nets"]) == (f"{killed:,.0f}", f"{netted:,.0f}")


def test_assumed_returns_give_no_chance_and_no_verdict_on_past_years(dundalk):
    flurry = Page(dundalk.report(river="Flurry"))
    assert "of 5 years" not in flurry.text
    assert "Chance with no catch" not in flurry.text
    assert "its returns are assumed, not measured" in flurry.text
    assert "Chance with no catch" in Page(dundalk.report(river="Dee")).text
    rests_on = Page(dundalk.report()).rows("What the assessment rests on")
    assert {row["Kind of record"]: row["Rivers"] for row in rests_on} == {
        "rod-catch": "3",
        "counts": "1",
        "none: returns are assumed": "1",
    }


def test_past_advice_is_set_against_what_came_back(tmp_path):
    before = range(2014, 2019)
    counts = {
        "Ash": steady(200, before) | {2019: 90},
        "Birch": steady(200, before) | {2019: 300},
        "Cedar": steady(50, before) | {2019: 40},
        "Unseen": steady(200, before),
    }
    page = Page(project_of(tmp_path, counts, years=(2019, 2020)).report())
    (row,) = page.rows("Past advice against what came back")
    assert list(row.values()) == ["2019", "3", "2", "80%", "2", "1"]


def test_the_first_page_and_the_brief_say_that_a_question_is_open():
    engine = Engine({"procedure": "ireland-2012", "year": 2020, "draws": 256})
    slip = Edit("counts", {"river": "Ash", "year": 2019}, {"count": 80})
    answers = [Answer("as-read", "it is right"), Answer("slip", "it is 80", [slip])]
    counts = steady(80) | {2019: 8000}
    data = {
        "rivers": [{"river": "Ash"}],
        "conservation_limits": [{"river": "Ash", "cl": 100}],
        "counts": [{"river": "Ash", "year": year, "count": n} for year, n in counts.items()],
        "questions": [Question("q1", "Is 8,000 right?", answers, "Ash", 2019, "counts").as_row()],
    }
    run, materials = engine.assess(engine.records(data)), Materials(registry=Registry.discover())
    report = compose(run, materials)
    for document in (report, compose_brief(run, materials)):
        said = [block.text for block in walk([document.summary]) if isinstance(block, Paragraph)]
        assert any(text.startswith("1 question about the records is open") for text in said)
    (listed,) = (b for b in walk(report.body) if getattr(b, "title", "") == "Open questions")
    assert listed.rows[0][:3] == ("Ash", "Is 8,000 right?", "it is 80")
