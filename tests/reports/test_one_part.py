"""One river's sheet, or one chart, is made without the rest of the report."""

import re

import pytest

from bradan import BradanError, PluginError
from bradan.core.registry.registry import Registry
from bradan.reports.layout import Materials, chart_named, compose, compose_sheet
from bradan.reports.writers import render

ONLY_TWIN = """
from bradan import *

class Fussy(ReportSection):
    name, position = "fussy", "river"
    def build(self, run):
        assert run.advice[0].river == "Twin"

class Broken(ReportSection):
    name = "broken"
    def build(self, run):
        raise ValueError

@hookimpl
def register_report_sections(): return [Fussy, Broken]
"""


def parts(project):
    registry = Registry.discover(project.folder / "plugins")
    return project.get_run(), Materials(registry=registry, folder=project.folder)


def sheets_in(document):
    page = render(document, "page.html")["page.html"].decode()
    return re.findall(r"<article.*?</article>", page, re.DOTALL)


def test_a_sheet_alone_is_as_the_whole_report_has_it(changed):
    run, materials = parts(changed({"text/rivers/Twin.md": "The weir was mended."}))
    alone = compose_sheet(run, "twin", materials)
    (sheet,) = sheets_in(alone)
    assert "The weir was mended." in sheet
    assert sheet in sheets_in(compose(run, materials))
    assert alone.marks == ["DRAFT", "Simulated data"]
    with pytest.raises(BradanError, match=r'no river "Twine"\. Did you mean "Twin"'):
        compose_sheet(run, "Twine", materials)


def test_every_chart_is_found_by_the_name_that_the_whole_report_gives_it(first_season):
    run, materials = parts(first_season)
    charts = compose(run, materials).charts
    assert {"Map of the rivers", "Twin: History, MSW"} <= {chart.name for chart in charts}
    for chart in charts:
        found, stamp = chart_named(run, chart.name, materials)
        assert (found.description, stamp) == (chart.description, "Simulated data")
    with pytest.raises(BradanError, match='Did you mean "Fryburn: History"'):
        chart_named(run, "Friburn: History", materials)


def test_no_other_part_is_built(changed):
    project = changed({"plugins/fussy.py": ONLY_TWIN})
    with pytest.raises(PluginError):
        project.charts()
    assert project.chart("Twin: History, MSW").axes[0].get_title("left") == "Twin: History, MSW"
    run, materials = parts(project)
    assert [sheet.title for sheet in compose_sheet(run, "Twin", materials).places] == ["Twin"]
