"""A report shows what its procedure gave, and nothing else."""

import re

import pytest

from bradan import Project
from tests.reports import readers
from tests.reports.conftest import put
from tests.reports.readers import Page

PLUGIN = '''
from bradan import *

class Weighed(DataSource):
    """Counts as kilograms."""
    name = "weighed"
    def history(self, case):
        kg = {row.year: Draws.exact(2 * row.count, "kg") for row in case.rows("counts")}
        return History({year: Estimate(each, each) for year, each in kg.items()})

class Target(LimitMethod):
    """One target for all."""
    name = "target"
    def limit(self, case):
        return Limit(Draws.exact(1000, "kg"))

class Met(StatusRule):
    """Whether the target was met."""
    name = "met"
    statuses = [
        Status("well above", harvest=None, meaning="Room to spare."),
        Status("below", harvest=None),
        Status("unknown", harvest=None, ranked=False),
    ]
    gives = Gives(forecast=False, quota=False, figures=[
        Figure("females", "Females", unit="kg", meaning="Their weight on the redds."),
        Figure("share", "Share reached", ".0%"),
    ])
    def judge(self, case):
        kg = case.history().get("spawners")[case.year].median
        return Decision(
            "well above" if kg >= 1000 else "below",
            "By weight.",
            figures={"females": kg, "share": kg / 1000},
            caveats=(Caveat("flooded", "The trap was under water."),) * (kg < 1000),
        )

class Looking(RiverProcedure):
    """Looks back."""
    name, title, looks_back = "looking", "Targets", True
    sources, limit, rule = ["weighed"], "target", "met"
    report_terms = {"District": "Region"}

@hookimpl
def register_data_sources(): return [Weighed]
@hookimpl
def register_limit_methods(): return [Target]
@hookimpl
def register_decision_rules(): return [Met]
@hookimpl
def register_procedures(): return [Looking]
'''

FILES = {
    "plugins/looking.py": PLUGIN,
    "data/rivers.csv": "river,river_id,district,parent,former_names,aliases\n"
    "Åbeck,1.Z,West,,Oldbeck,\nZeal,2.Z,West,Åbeck,,Zele\nMoss,3.Z,East,,,\nDry,4.Z,East,,,\n",
    "data/counts.csv": "river,2019,2020\nÅbeck,400,900\nZeal,700,700\nMoss,600,498\n",
    "data/conservation_limits.csv": "river,cl\nÅbeck,300\nZeal,300\nMoss,300\n",
    "text/rivers/oldbeck.md": "By its former name.",
    "text/rivers/Zele.md": "By an alias.",
    "text/rivers/3.Z.md": "By its id.",
}


def assessed(folder, procedure, *years):
    put(folder, FILES)
    for year in years:
        settings = f'procedure = "{procedure}"\nyear = {year}\ndraws = 64\nsimulated = true\n'
        put(folder, {"bradan.toml": settings})
        project = Project(folder)
        project.load()
        project.assess()
    return project


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return assessed(tmp_path_factory.mktemp("looking"), "looking", 2019, 2020)


@pytest.fixture(scope="module")
def page(project):
    return Page(project.report())


def test_nothing_speaks_of_a_surplus_a_forecast_or_advice(page):
    shown = "\n".join([page.text, str(page.tables), *page.charts])
    assert re.findall(r"(?i).*(?:surplus|forecast|risk|advi[cs]e|harvest|deficit).*", shown) == []
    assert (
        "The assessment of 2020 covers 4 rivers: 2 rated “well above”, 1 below and 1 unknown. "
        "It does not say how many salmon may be caught."
    ) in page.passages
    assert "Assessment of 2020" in page.source
    assert "What changed since the assessment of 2019" in page.passages


def test_the_rules_figures_fill_the_tables_and_are_defined(page):
    moss, abeck, zeal = page.rows("Status by river")
    assert moss == {
        "Region": "East",
        "River": "Moss",
        "Status": "below",
        "Limit": "1,000",
        "Females, kg": "996",
        "Share reached": "99%",
        "Warnings": "flooded",
    }
    assert (abeck["River"], zeal["River"]) == ("Åbeck", "Zeal")
    assert list(page.rows("by district")[0]) == [
        "Region",
        "Stocks",
        "Well above",
        "Below",
        "Unknown",
    ]
    assert page.text.count("Females, kg. Their weight on the redds.") >= 4
    assert {"Limit, kg", "Flooded. The trap was under water."} <= set(page.passages)


def test_no_quota_is_not_taken_for_not_assessed(page):
    assert [row["River"] for row in page.rows("could not be assessed")] == ["Dry"]
    assert "No assessment was possible for Dry." in page.passages


@pytest.mark.parametrize(
    ("river", "note"),
    [("Oldbeck", "By its former name."), ("Zeal", "By an alias."), ("3.z", "By its id.")],
)
def test_a_river_keeps_its_note_under_any_of_its_names(project, river, note):
    text = readers.all_text(project.report(river=river))
    assert re.findall(r"By (?:its|an) [a-z ]+\.", text) == [note]


def test_a_sub_stock_is_not_summed_with_its_parent(tmp_path):
    project = assessed(tmp_path, "ireland-2012", 2020)
    page = Page(project.report(district="West"))
    # Åbeck has 400 - 300. The 700 - 300 of Zeal, its tributary, are not added.
    assert project.get_run().advice_for("Zeal").surplus == 400
    assert "the total surplus is 100 fish." in page.text
    assert "West · 2.Z · part of Åbeck" in page.passages
