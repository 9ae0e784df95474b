"""What the report says, against advice worked out by hand from exact counts."""

import pytest

from bradan import BradanError, Project
from bradan.reports.content.figures import shown_chance
from tests.reports import readers
from tests.reports.readers import Page


@pytest.fixture(scope="module")
def page(written):
    return Page(written["html"])


def column(page, title, heading="River"):
    return [row[heading] for row in page.rows(title)]


def test_the_summary_counts_stocks_and_sums_only_what_may_be_taken(page):
    # 500 + 300 + 100 + 1,234. The impounded river's 400 may not be taken.
    assert (
        "The advice for 2020 covers 10 stocks in 9 rivers: 4 open, 2 catch-and-release and "
        "4 closed. Where harvest is allowed, the total surplus is 2,134 fish."
    ) in page.passages
    assert column(page, "by district", "Surplus, fish") == ["2,134", "0"]


def test_the_summary_says_what_changed(page):
    summary = page.text.partition("Status of the stocks")[0]
    assert "What changed since the advice for 2019" in summary
    assert "1 stock changed status." in summary


def test_each_kind_of_irish_river_has_its_table(page):
    assert column(page, "Stocks above dams") == ["$5 *weir* $6"]
    assert column(page, "Special Areas of Conservation") == ["#panic()", "<script>"]
    assert column(page, "by the fry index", "Fry index") == ["21.5"]
    assert column(page, "assumed spawners") == ["Trickle"]
    assert column(page, "MSW stocks with no surplus", "Surplus") == ["-141"]
    (estuary,) = page.rows("shared estuaries")
    assert (estuary["Rivers"], estuary["Their own surpluses"]) == ("<script>, =1+1", "800")
    assert "Mixed-stock fisheries" not in page.passages


def test_an_unassessed_river_has_its_reason_and_no_surplus(page):
    (row,) = page.rows("could not be assessed")
    assert row["River"] == "Blank"
    assert "no conservation limit" in row["Reason"]
    assert "Surplus" not in row


def test_nothing_is_rounded_up_to_a_threshold(page):
    # 259 / 400 is 64.75%, which is under the 65% that allows catch-and-release.
    (row,) = page.rows("MSW stocks with no surplus")
    assert (row["Attainment"], row["Status"]) == ("64%", "closed")
    assert [f"{shown_chance(p):.0%}" for p in (0.7499, 0.75, 0.996)] == ["74%", "75%", "99%"]


def test_moves_between_classes_come_from_stored_advice(page):
    (moves,) = page.rows("Moves between classes")
    made = {heading: count for heading, count in moves.items() if count != "0"}
    assert made == {
        "Years": "2019–2020",
        "Stocks": "10",
        "Catch-and-release to open": "1",
        "Improved": "1",
    }
    assert column(page, "Share of stocks in each class", "Open") == ["30%", "40%"]


def test_without_earlier_advice_the_past_is_labelled_as_estimates(changed):
    page = Page(changed().report(river="=1+1"))
    assert "not the statuses that were given at the time" in page.text
    assert "Enough spawners" in page.rows("Share of stocks in each class")[0]


def test_a_what_if_is_no_earlier_season(changed):
    project = changed()
    project.assess({"year": 2018})
    assert "No earlier season's advice is stored" in Page(project.report(river="Blank")).text


def test_the_map_says_what_it_leaves_out(page):
    assert "These rivers are not on the map, as they have no position: Twin." in page.text


def test_a_sheet_has_the_decision_the_options_and_the_data(changed):
    project = changed()
    page = Page(project.report(river="=1+1"))
    assert project.get_run().advice_for("=1+1").reason in page.passages
    (chances,) = page.rows("Catch options")
    assert chances["300"] == "50%"  # The surplus of a steady run's mean is met every other year.
    assert "The largest catch advised is 300." in page.text
    assert column(page, "Data used", "Count") == ["2,300"] * 5
    assert "The stock needs 2,000 fish to spawn, and had that in 5 of 5 years." in page.text


def test_sheets_carry_warnings(page):
    assert any(text.startswith("Assumed. With no count") for text in page.passages)
    assert any(text.startswith("Impounded.") for text in page.passages)


def test_methods_give_the_settings_really_used(changed):
    project = changed(settings="[settings]\nwindow = 3\n[rivers.Twin.settings]\nwindow = 2\n")
    page = Page(project.report(run=project.assess(), river="Twin"))
    usual, twin = (row for row in page.rows("Settings") if row["Method"] == "recent-mean")
    assert usual["Settings"].startswith("window = 3; ")
    assert (twin["Settings"], twin["Only for"]) == ("window = 2", "Twin 1SW and Twin MSW")
    assert "Standing Scientific Committee" in page.text.partition("References")[2]


def test_a_district_report_holds_that_district_alone(awkward):
    path = awkward.report(district="south <B>")
    assert path.name == "advice-2020-south-b-district.html"
    text = readers.all_text(path)
    assert "covers 4 rivers" in text
    assert not [river for river in ("Twin", "#panic()", "Grey Sound") if river in text]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"river": "Twim"}, 'no river "Twim". Did you mean "Twin"'),
        ({"district": "Nort"}, 'no district "Nort". Did you mean "North"'),
        ({"district": "North", "river": "Twin"}, "not to both"),
        ({"format": "doc"}, 'Did you mean "docx"'),
    ],
)
def test_a_wrong_choice_is_explained(awkward, arguments, message):
    with pytest.raises(BradanError, match=message):
        awkward.report(**arguments)


def test_a_final_run_has_no_draft_mark_and_a_what_if_is_labelled(changed):
    project = changed(settings='[report]\nomit = ["changes", "stock-detail", "methods"]')
    final, what_if = project.finalise(strict=False), project.assess({"window": 2}, label="Short")
    for kind in ("html", "pdf", "docx", "xlsx", "csv"):
        assert "DRAFT" not in readers.all_text(project.report(kind, final, river="Blank"))
        path = project.report(kind, what_if, river="Blank")
        assert path.stem == "advice-2020-what-if-short-blank"
        assert "What-if: Short" in readers.all_text(path)


def test_another_procedure_does_not_overwrite_the_projects_own(changed):
    project = changed()
    path = project.report("csv", project.assess(procedure="ireland-2016"))
    assert path.name == "advice-2020-ireland-2016.csv"


def test_the_command_writes_each_format_and_warns_of_newer_data(changed, cli):
    project = changed({"data/rod_catch.csv": "river,year,killed\nFryburn,2019,30\n"})
    project.load()
    result = cli("-C", project.folder, "report", "--format=csv", "--format=html", "--river=twin")
    assert [line.rpartition("advice-")[2] for line in result.stdout.splitlines()] == [
        "2020-twin.csv",
        "2020-twin.html",
    ]
    assert result.stderr.startswith("Warning: ")
    assert "Out of date" in Page(project.folder / "reports" / "advice-2020-twin.html").text


def test_places_that_nest_are_counted_apart_and_never_summed(tmp_path):
    project = Project.create(tmp_path / "greenland", "greenland-2003")
    project.load()
    page = Page(project.report(run=project.assess({"draws": 256})))
    assert "The assessment for 2003 covers 1 complex and 6 regions." in page.passages
    assert sum(map(int, column(page, "Stocks by status", "Regions"))) == 6
    assert "total surplus" not in page.text.casefold()
    assert column(page, "Advice on mixed-stock fisheries", "Largest catch") == ["0"]
