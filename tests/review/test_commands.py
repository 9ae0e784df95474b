import json
import re

import duckdb
import pytest

from bradan import Project


@pytest.fixture
def run(rivers, cli):
    """A command in the project, with its output's spacing made plain."""

    def invoke(*arguments, ok=True):
        return re.sub(" +", " ", cli("-C", rivers.folder, *arguments, ok=ok).output)

    return invoke


def report(rivers, **scope):
    return rivers.project.report(**scope).read_text(encoding="utf-8")


def test_explain_gives_the_chain_in_order_for_a_name_or_an_alias(rivers, run):
    rivers.assess()
    text = run("explain", "Birch")
    links = [
        "Birch, 2020: closed",
        "1000 data/conservation_limits.csv 3",
        "2019 600 data/returns.csv 21",
        "2014 600 supplied-returns no",
        "2015 600 supplied-returns yes",
        "from 2015 to 2019",
        "limit is 1,000 fish",
        "The deficit is 400 fish",
        'by the clause "below thresholds"',
        "50 higher would allow catch-and-release",
    ]
    assert [link for link in links if link not in text] == []
    positions = [text.index(link) for link in links]
    assert positions == sorted(positions)
    assert "Ash, 2020: open" in run("explain", "an", "FHUINSEOG")
    assert 'Did you mean "Birch"?' in run("explain", "Brich", ok=False)


def test_explain_shows_an_old_run_its_own_rows_and_settings_without_its_plugin(rivers, run):
    rivers.use_plugin(1, version=3)
    rivers.assess()
    rivers.returns["Ash", 2019] = 1777
    rivers.load()
    rivers.write("plugins/scaled.py", "import pathlib; pathlib.Path(__file__ + '.ran').touch()")
    text = run("explain", "Ash", "--run", 1)
    assert "2019 1500 data/returns.csv 11" in text
    assert "By scaled, version 3" in text
    assert "no longer matches the loaded data" in text
    assert not list(rivers.folder.glob("plugins/*.ran"))


def test_explain_shows_a_rivers_own_settings_both_sea_ages_and_long_tables_by_file(rivers, run):
    rivers.settings = "[rivers.Ash.settings]\nwindow = 2\n[rivers.Cedar.settings]\nsplit = true\n"
    rivers.returns |= {("Ash", year): 900 for year in range(1850, 2010)}
    rivers.assess()
    assert "window = 2" in run("explain", "Ash")
    assert "window = 5" in run("explain", "Birch")
    both = run("explain", "Cedar")
    assert both.count("The risk cannot be estimated") == 2
    assert "Cedar 1SW" not in run("explain", "cedar", "msw")
    assert "data/returns.csv 170 2 to 11 and 32 to 191 1850 to 2019" in run("explain", "Ash")


def test_explain_shows_the_grilse_that_a_sibling_forecast_rests_on(rivers, run):
    rivers.settings = 'forecast = "sibling"\n[settings]\nsplit = true\n'
    rivers.load()
    rivers.write("data/returns.csv", "river,year,component,returns\nAsh,2019,1SW,777")
    rivers.project.load()
    rivers.project.assess()
    assert "2019 1SW 777 data/returns.csv 2" in run("explain", "Ash MSW")


@pytest.mark.parametrize("example", ["canada-simulated", "greenland-2003"])
def test_other_procedures_can_be_explained_and_replayed(example, tmp_path):
    project = Project.create(tmp_path / "project", example)
    project.load()
    stored = project.assess({"draws": 256})
    for advice in stored.advice[:3]:
        assert advice.status in project.explain(str(advice.stock), stored).title
    assert project.replay(stored.id, tolerance=0).agrees


def test_diff_names_the_file_and_row_and_ignores_rows_that_only_moved(rivers, run):
    rivers.assess()
    assert "no official run" in run("diff", ok=False)
    assert "no run 9" in run("diff", 1, 9, ok=False)
    rivers.limits["Cedar"], rivers.returns = 700, dict(reversed(rivers.returns.items()))
    rivers.assess()
    text = run("diff")
    assert "new limit +300 open conservation_limits: cl 1000 to 700" in text
    assert "(data/conservation_limits.csv, row 4)" in text
    assert "revised data" not in text
    (row,) = json.loads(run("diff", 1, 2, "--format", "json"))
    assert (row["river"], row["surplus_before"], row["surplus_after"]) == ("Cedar", -200, 100)
    assert row["causes"][0]["kind"] == "new limit"


def test_replay_uses_the_data_and_settings_of_the_run(rivers, run):
    rivers.settings = 'forecast = "predictive"\n'
    rivers.assess()
    rivers.returns["Ash", 2019], rivers.settings, rivers.year = 10, "seed = 5\n", 2021
    rivers.load()
    assert "Reproduced" in run("replay", 1, "--tolerance", 0)
    assert len(rivers.project.runs()) == 1


def test_replay_fails_beyond_its_tolerance(rivers, run):
    rivers.use_plugin(1, version=1)
    rivers.assess()
    rivers.use_plugin(1.0001, version=2)
    text = run("replay", 1, ok=False)
    assert "advice Ash forecast 1500 1500.15" in text
    assert "scaled from version 1 to 2" in text
    assert "Reproduced" in run("replay", 1, "--tolerance", 0.001)
    assert "Give a number from 0" in run("replay", 1, "--tolerance", "nan", ok=False)


def test_replay_notices_an_edited_database(rivers):
    rivers.assess()
    with duckdb.connect(rivers.folder / "bradan.duckdb") as connection:
        connection.execute("""
            UPDATE store.advice SET status = 'open', surplus = NULL WHERE river = 'Birch';
            DELETE FROM store.advice WHERE river = 'Cedar';
            UPDATE revisions.returns SET returns = 5 WHERE river = 'Ash' AND year = 2010
        """)
    found = {mismatch[:3] for mismatch in rivers.project.replay(tolerance=0.01).mismatches}
    assert found >= {
        ("advice", "Birch", "status"),
        ("advice", "Birch", "surplus"),
        ("advice", "Cedar", ""),
        ("history", "Ash, 2010", "returns"),
    }


def test_a_what_if_is_shown_beside_the_advice_and_never_replaces_it(rivers, run):
    rivers.assess()
    text = run("assess", "--set", "catch_and_release=0.5", "--label", "lenient")
    assert 'What-if "lenient" beside official run 1' in text
    assert "catch_and_release from 0.65 to 0.5" in text
    assert "Birch closed catch-and-release -400 -400" in text
    assert "Birch, 2020: closed" in run("explain", "Birch")
    assert re.search("1 .* draft, latest 1 open.*\n 2 .* what-if: lenient", run("runs"))
    listed = json.loads(run("runs", "--format", "json"))
    assert [(row["run_id"], row["scenario"]) for row in listed] == [(1, None), (2, "lenient")]


def test_a_what_if_is_not_set_against_outdated_advice(rivers, run):
    rivers.assess()
    for limit, settings in ((1000, "[settings]\nmax_recruits_per_spawner = 1.1\n"), (1200, "")):
        rivers.limits["Ash"], rivers.settings = limit, settings
        rivers.load()
        text = run("assess", "--set", "catch_and_release=0.5")
        assert "beside the advice under bradan.toml" in text
        assert "1 stock changed status." in text
        assert "only in surplus" not in text


def test_report_warns_when_the_run_no_longer_matches(rivers, run):
    rivers.assess()
    assert "no longer" not in run("report")
    rivers.returns["Ash", 2019], rivers.settings = 1, "[settings]\nwindow = 3\n"
    rivers.load()
    text = run("report")
    assert "no longer matches the loaded data, which have since changed in returns" in text
    assert "changed window from 5 to 3" in text


def test_the_report_says_what_changed_since_last_seasons_final_advice(rivers):
    rivers.assess()
    with pytest.warns(UserWarning, match="512 draws"):
        rivers.project.finalise(strict=False)
    rivers.limits["Cedar"] = 700
    rivers.assess()
    rivers.year = 2021
    rivers.assess()
    page = report(rivers)
    assert "What changed since the advice for 2020" in page
    assert "1 stock changed status" in page
    assert "new limit (1 stock)" in page
    assert "No stock changed status" in report(rivers, river="Ash")


def test_hindcast_needs_only_rivers_and_counts_and_reaches_the_report(rivers, run):
    counts = [f"Ash,{year},{400 + 90 * (year * 7 % 5)}" for year in range(2008, 2020)]
    rivers.write("bradan.toml", 'procedure = "ireland-2012"\nyear = 2020\ndraws = 512')
    rivers.write("data/rivers.csv", "river\nAsh")
    rivers.write("data/counts.csv", "\n".join(["river,year,count", *counts]))
    run("run")
    run("hindcast", "--set", "window=2")
    assert "Calibration" not in report(rivers)
    scores = json.loads(run("hindcast", "--format", "json"))
    models = [score["model"] for score in scores]
    assert models == ["recent-mean", "last-year", "predictive", "sibling"]
    assert all(s["n"] == 7 and 0 <= s["coverage_75"] <= 1 and s["crps"] > 0 for s in scores)
    assert "Calibration" in report(rivers)
    assert "Ash 2013 last-year" in run("hindcast", "--model", "last-year", "--by", "year")
    assert "Ash last-year 7" in run("hindcast", "--model", "last-year", "--by", "stock")


def test_hindcast_tries_a_projects_own_model(rivers, run):
    rivers.use_plugin(2, version=1)
    rivers.load()
    (score,) = json.loads(run("hindcast", "--model", "scaled", "--format", "json"))
    assert (score["n"], score["coverage_75"], score["under_limit"]) == (15, 0, 1)


def test_a_what_if_on_records_is_told_by_its_rows_in_either_direction(rivers, run):
    rivers.assess()
    text = run("assess", "--without", "conservation_limits:Ash")
    assert "It changes no setting. Its records differ in Ash, conservation_limits: removed" in text
    for pair in ((1, 2), (2, 1)):
        ((cause,),) = (change.causes for change in rivers.project.diff(*pair).changes)
        assert (cause.kind, cause.is_tested) == ("new limit", True)
