"""The commands, the examples and the report, as a user meets them."""

import csv
import io
import json
import shutil
import sys

import pytest

from bradan import Project
from bradan.project.creating import example_folder
from tests.simulators import canada, limits


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("limits"), "limits-simulated")
    edit(project.folder / "bradan.toml", "year =", "draws = 4096\nyear =")
    project = Project(project.folder)
    project.load()
    project.assess()
    return project


@pytest.fixture
def folder(example, tmp_path):
    return shutil.copytree(example.folder, tmp_path / "copy")


@pytest.fixture
def plain(tmp_path):
    """A project that says nothing of how limits are derived."""
    (tmp_path / "data").mkdir()
    (tmp_path / "bradan.toml").write_text('procedure = "ireland-2012"\nyear = 2025\n', "utf-8")
    rivers = "river,latitude,wetted_area_m2\nAlder,54,1000000\nBirch,55,\n"
    (tmp_path / "data" / "rivers.csv").write_text(rivers, "utf-8")
    return tmp_path


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def by_river(result):
    return {row["river"]: row for row in json.loads(result.stdout)}


@pytest.mark.parametrize(
    ("name", "simulation"), [("limits-simulated", limits), ("canada-simulated", canada)]
)
def test_the_examples_are_what_their_generators_make(name, simulation, tmp_path):
    simulation.simulate().write(tmp_path)
    made, shipped = (
        {f.name: f.read_text("utf-8") for f in data.iterdir()}
        for data in (tmp_path, example_folder(name) / "data")
    )
    assert made == shipped


def test_logbook_weights_feed_the_limit(example):
    with (example.folder / "data" / "rod_logbooks.csv").open(encoding="utf-8") as file:
        rows = csv.DictReader(line for line in file if not line.startswith("#"))
        weights = [float(row["weight_kg"]) for row in rows if row["river"] == "Aldermoy"]
    small = sorted(kg for kg in weights if kg < 4)
    found = {row.river: row for row in example.limits()}
    working = found["Aldermoy"].working
    assert working["share_msw"] == pytest.approx(1 - len(small) / len(weights))
    assert working["fecundity_1sw"] == pytest.approx(505.56 + 1250.83 * small[len(small) // 2])
    assert not found["Aldermoy"].caveats
    assert "national logbook weights" in found["Sallowglen"].caveats[0].text


def test_the_list_is_what_the_advice_used(example):
    listed, used = example.limits(), example.limits_used()
    assert [row[:6] for row in listed] == [row[:6] for row in used]
    assert [row.cl for row in listed] == [advice.cl for advice in example.get_run().advice]


def test_a_latitude_and_an_area_are_enough(cli, plain):
    result = cli("-C", plain, "limits", "--format", "json")
    alder, birch = by_river(result).values()
    assert alder["cl_low"] < alder["cl"] < alder["cl_high"]
    assert (alder["method"], alder["basis"]) == ("hierarchical-ricker", "transported")
    assert (birch["cl"], birch["reason"]) == (None, "it has no wetted_area_m2 in the rivers table")
    assert 'limit = "hierarchical-ricker"' in result.stderr
    assert "Triangles raise the median egg rate" in cli("-C", plain, "limits").stdout


def test_a_change_is_split_among_its_causes(cli, folder):
    edit(folder / "data" / "rivers.csv", "Aldermoy,51.7,420000", "Aldermoy,51.7,840000")
    edit(folder / "data" / "rivers.csv", "Glenbrack,52.6,950000", "Glenbrack,55,1900000")
    changes = by_river(cli("-C", folder, "limits", "compare", 1, "--format", "json"))
    doubled, moved = changes["Aldermoy"], changes["Glenbrack"]
    assert doubled["change"] == pytest.approx(doubled["before"])
    assert doubled["area"] == pytest.approx(doubled["change"], rel=0.01)
    assert doubled["age_share"] == doubled["fecundity"] == doubled["egg_rate"] == 0
    # Two factors share their interaction equally.
    rate = moved["after"] / moved["before"] / 2
    assert moved["area"] == pytest.approx(moved["before"] * (1 + rate) / 2, rel=0.01)
    assert moved["egg_rate"] == pytest.approx(moved["before"] * (rate - 1) * 1.5, rel=0.01)
    assert changes["Killaree"]["change"] == 0


def test_comparing_biology_and_supplied_limits(cli, folder):
    compare = ("-C", folder, "limits", "compare", "--format", "json")
    row = by_river(cli(*compare, "--set", "biology=pre-2012"))["Glenbrack"]
    assert row["age_share"] > 0 > row["fecundity"]
    assert row["age_share"] + row["fecundity"] + row["other"] == pytest.approx(row["change"])
    assert abs(row["other"]) < 0.02 * row["before"]

    (folder / "data" / "conservation_limits.csv").write_text("river,cl\nGlenbrack,900\n", "utf-8")
    rows = by_river(cli(*compare, "supplied-limit"))
    assert rows["Glenbrack"]["change"] == pytest.approx(rows["Glenbrack"]["after"] - 900)
    assert rows["Glenbrack"]["area"] is rows["Aldermoy"]["change"] is None
    assert "both sets" in rows["Aldermoy"]["note"]


def test_a_fit_from_first_try_to_stale(cli, folder):
    pytest.importorskip("numpyro")
    short = ("--set", "samples=100", "--set", "warmup=150", "--set", "chains=2")
    fitted = cli("-C", folder, "limits", "fit", *short)
    assert "Worst R-hat" in fitted.stdout
    assert "has not converged" in fitted.stderr
    project, truth = Project(folder), limits.simulate().truth
    medians = project.sql(
        "SELECT river, p50 FROM sr_parameters WHERE parameter = 's_opt' AND ess > 0"
    )
    assert dict(medians.rows) == pytest.approx(
        {key[0]: s_opt for key, s_opt in truth.items()}, rel=0.2
    )

    assert "allow_unconverged" in cli("-C", folder, "assess", ok=False).stderr
    assert len(project.runs()) == 1
    run = project.assess({"allow_unconverged": True})
    assert {caveat.kind for caveat in run.advice_for("Aldermoy").caveats} == {"unconverged"}
    assert run.fits == {"hierarchical-ricker": 1}
    assert "Fernbeg: Recruits against spawners" in project.charts(run)

    edit(folder / "data" / "rivers.csv", "Fernbeg,52.3,600000", "Fernbeg,52.3,650000")
    project.load()
    refused = project.assess({"allow_unconverged": True}).advice_for("Aldermoy")
    assert (refused.cl, refused.harvest) == (None, False)
    assert "fit is stale" in refused.reason
    earlier = project.assess({"allow_unconverged": True, "year": project.config.year - 1})
    assert earlier.advice_for("Aldermoy").cl > 0  # as a hindcast needs
    allowed = project.assess({"allow_unconverged": True, "allow_stale": True})
    assert "stale" in {caveat.kind for caveat in allowed.advice_for("Aldermoy").caveats}


def test_a_plain_file_in_fish_loads(plain):
    broods = "River,Year,Spawners,Recruits\nBirch,2010,310,720\nBirch,2011,450,810\n"
    (plain / "data" / "stock_recruit.csv").write_text(broods, "utf-8")
    project = Project(plain)
    project.load()
    stored = project.sql("SELECT spawners, recruits FROM stock_recruit ORDER BY year")
    assert list(map(tuple, stored.rows)) == [(310, 720), (450, 810)]


OWN_METHOD = """
from bradan import Draws, Fit, Limit, LimitMethod, hookimpl

class Own(LimitMethod):
    "A limit of 500 fish."
    name = "own"

    @classmethod
    def listed_figures(cls):
        return {"grilse": "Grilse"}

    def limit(self, case):
        return Limit(Draws.exact(500), details={"limit_working": [{"grilse": 321}]})

    def fit(self, study, progress):
        row = {"river": None, "parameter": "slope", "p10": 1, "p50": 2, "p90": 3}
        return Fit("line", {}, [row | {"r_hat": None, "ess": None}], {"method": "least squares"})

@hookimpl
def register_limit_methods():
    return [Own]
"""


def test_a_plugins_method_says_what_is_shown(cli, plain):
    (plain / "plugins").mkdir()
    (plain / "plugins" / "own.py").write_text(OWN_METHOD, "utf-8")
    listed = cli("-C", plain, "limits", "--method", "own").stdout
    assert ("Grilse" in listed, "321" in listed, "1SW" in listed) == (True, True, False)
    assert "slope" in cli("-C", plain, "limits", "fit", "--method", "own").stdout


def test_too_few_rivers_to_fit(cli, plain):
    pairs = "river,spawner_eggs_per_m2,recruit_eggs_per_m2\nAlder,0,4\nAlder,1,4\nBirch,1,2\n"
    (plain / "data" / "stock_recruit.csv").write_text(pairs, "utf-8")
    message = cli("-C", plain, "limits", "fit", ok=False).stderr
    assert "needs at least 3" in message
    assert (
        "Alder is left out of the fit: spawner_eggs_per_m2 is 0 in a row of stock_recruit"
        in message
    )
    assert "Birch is left out of the fit: it has 1 complete brood," in message


def test_without_numpyro_the_message_says_what_to_install(cli, folder, monkeypatch):
    for name in [
        name for name in sys.modules if name.startswith("bradan.plugins.stock_recruit.bayes")
    ]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "numpyro", None)
    assert "bradan[bayes]" in cli("-C", folder, "limits", "fit", ok=False).stderr


def test_the_pictures_reach_the_report(example, tmp_path):
    assert len(example.chart("Egg rate against latitude").axes[0].lines[0].get_xdata()) == 11
    project = Project.create(tmp_path, "canada-simulated")
    project.load()
    run = project.assess()
    assert {advice.status for advice in run.advice} == {"healthy", "cautious", "critical"}
    broods = project.chart("Tamarack: Recruits against spawners").axes[0].lines[0]
    assert len(broods.get_xdata()) == 24
    rule, forecast = project.chart("Loon Reach: Precautionary diagram").axes[0].lines
    assert rule.get_xydata()[1:3].tolist() == [[600, 0], [1300, 0.4]]
    assert forecast.get_xdata()[0] == run.advice_for("Loon Reach").forecast


def test_refpoints_as_json(cli):
    curve = ("refpoints", "--format", "json", "--model", "beverton-holt", "--beta", 1_500_000)
    points = json.loads(cli(*curve, "--alpha", 3).stdout)
    assert (points["s_msy"], points["s_gen"]) == pytest.approx((366_025, 161_390), abs=1)
    assert set(points["reasons"]) == {name for name, value in points.items() if value is None}
    failing = json.loads(cli(*curve, "--alpha", 0.9).stdout)
    assert failing["s_msy"] is failing["s_gen"] is None
    assert "cannot replace itself" in failing["reasons"]["s_gen"]


def test_refpoints_of_an_egg_to_smolt_curve(cli):
    curve = ("refpoints", "--model", "ricker", "--alpha", 0.035, "--r-max", 25_000)
    assert "1,118,993" in cli(*curve, "--eggs-per-smolt", 120).stdout
    rows = {
        row["point"]: row
        for row in csv.DictReader(io.StringIO(cli(*curve, "--smolts", "--format", "csv").stdout))
    }
    assert rows["s_msy"]["value"] == ""
    assert "eggs per smolt" in rows["s_msy"]["reason"]


@pytest.mark.parametrize(
    "given",
    [
        "--alpha 0 --beta 1",
        "--alpha nan --beta 1",
        "--alpha 2 --beta inf",
        "--alpha 2",
        "--alpha 2 --beta 1 --r-max 1",
    ],
)
def test_refpoints_refuses_bad_parameters(cli, given):
    assert cli("refpoints", "--model", "ricker", *given.split(), ok=False).exit_code == 2
