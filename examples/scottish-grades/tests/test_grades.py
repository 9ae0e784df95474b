import bradan_scottish_grades as plugin
import pytest

from bradan import InputError, Project
from bradan.testing import assert_conforms, assess


def advice_on(table, rows, **settings):
    """The advice for 2025 on a river whose limit is 1,000, from rows for the years before it."""
    years = range(2025 - len(rows), 2025)
    data = {
        "rivers": [{"river": "Ashwater"}],
        "conservation_limits": [{"river": "Ashwater", "cl": 1000}],
        table: [{"river": "Ashwater", "year": y, **r} for y, r in zip(years, rows, strict=True)],
    }
    run = assess(data, plugins=[plugin], procedure="scottish-grades", year=2025, settings=settings)
    return run.advice_for("Ashwater")


def counted(*counts, **settings):
    return advice_on("counts", [{"count": count} for count in counts], **settings)


def test_it_conforms():
    assert_conforms(plugin)


@pytest.mark.parametrize(("years_met", "grade"), [(5, 1), (4, 1), (3, 2), (2, 3), (0, 3)])
def test_the_thresholds_are_inclusive(years_met, grade):
    advice = counted(*[1000] * years_met, *[999] * (5 - years_met))
    assert advice.status == f"grade {grade}"
    assert advice.harvest == (grade < 3)
    assert (advice.p_meet_cl, advice.surplus, advice.forecast) == (years_met / 5, None, None)


def test_one_great_year_does_not_make_up_for_poor_ones():
    assert counted(50_000, 900, 900, 900, 900).status == "grade 3"


def test_only_the_last_five_years_count():
    assert counted(0, 0, 0, 1200, 1200, 1200, 1200, 1200).status == "grade 1"


def test_chances_are_averaged():
    # The triangle (800, 1100, 1400) has 2/9 of its area under 1,000.
    advice = advice_on("returns", [{"low": 800, "returns": 1100, "high": 1400}] * 5)
    assert advice.status == "grade 2"
    assert "averaged 77%" in advice.reason


def test_the_limit_is_judged_on_spawners():
    catch = {"killed": 100, "released": 5, "share": 0.1}  # 1,050 return, and 950 spawn.
    advice = advice_on("rod_returns", [catch] * 5, raising_error=0)
    assert (advice.p_meet_cl, advice.status) == (0, "grade 3")


def test_a_missing_year_means_release():
    advice = counted(5000, 5000, 5000, 5000)
    assert (advice.status, advice.assessed) == ("grade 3", False)
    assert "no estimate for 2020" in advice.reason


def test_the_thresholds_are_settings():
    assert counted(1000, 1000, 1000, 0, 0, grade_1=0.6, grade_2=0.4).status == "grade 1"
    with pytest.raises(InputError, match="cannot be above grade_1"):
        counted(1000, grade_2=0.9)


def test_the_installed_example_reaches_sql_and_the_report(tmp_path):
    project = Project.create(tmp_path, "scottish-grades")
    project.run()
    grades = project.sql("SELECT status FROM latest_advice ORDER BY river").column("status")
    assert grades == ["grade 1", "grade 2", "grade 3"]
    report = (tmp_path / "reports" / "advice-2025.html").read_text(encoding="utf-8")
    assert "Year by year" in report
    assert "surplus" not in report.lower()
    assert "not the official assessment" in report


@pytest.mark.filterwarnings("error:.*stayed in English")
@pytest.mark.parametrize("language", ["fr", "nb"])
def test_its_catalogues_translate_its_report(language, tmp_path):
    project = Project.create(tmp_path, "scottish-grades")
    project.load()
    page = project.report(run=project.assess({"draws": 64}), language=language)
    assert "Year by year" not in page.read_text(encoding="utf-8")
