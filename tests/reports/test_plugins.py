"""A stranger's procedure, unit, statuses and sections work in every format."""

import numpy as np
import pytest

from bradan import BradanError, PluginError
from bradan.reports import cells
from tests.reports import readers
from tests.reports.readers import Page

JURISDICTION = '''
from functools import partial
import numpy as np
from bradan import *

class Weighed(DataSource):
    """Counts as kilograms."""
    name = "weighed"
    def history(self, case):
        weigh = lambda row: Estimate(Draws.exact(2 * row.count, "kg"))
        return History({row.year: weigh(row) for row in case.rows("counts")})

class Target(LimitMethod):
    """One target for all."""
    name = "target"
    def limit(self, case):
        return Limit(Draws.exact(2000, "kg"))

class Grades(DecisionRule):
    """Four grades."""
    name = "grades"
    statuses = [Status(f"grade {n}", harvest=n < 3) for n in (1, 2, 3, 4)]
    def decide(self, case, risk):
        share = risk.attainment(0.75)
        return Decision(f"grade {1 + sum(share < s for s in (2, 1, 0.5))}", "By its grade.")

class Northern(RiverProcedure):
    """A stranger's procedure."""
    name, title = "northern", "Northern grades"
    sources, limit, forecast, rule = ["weighed"], "target", "recent-mean", "grades"
    def stocks(self, study):
        return [Stock(name) for name in ("<script>", "=1+1", "#panic()", "Fryburn")]
    def fisheries(self, study):
        aims = lambda: [study.of(stock).objective() for stock in study.stocks[:2]]
        return [Fishery("Fjord", aims, unit="kg", options=[0, 500, 1500])]

class Notes(ReportSection):
    """A section with a setting."""
    name = "notes"
    greeting: str = "Hello"
    def build(self, run):
        rows = [[np.int64(2019), np.nan], [2020, 0.256]]
        table = Table("Odd: cells/[1]", ["Year", "Share"], rows, formats={"Share": ".1%"})
        draw = lambda axes: axes.semilogy([2018, 2019], [1, 1e4])
        chart = Chart("On logs", "It rises to 10,000.", draw)
        return Section("Northern notes", [Paragraph(f"{self.greeting}\\x07there"), table, chart])

@hookimpl
def register_data_sources(): return [Weighed]
@hookimpl
def register_limit_methods(): return [Target]
@hookimpl
def register_decision_rules(): return [Grades]
@hookimpl
def register_procedures(): return [Northern]
@hookimpl
def register_report_sections(): return [Notes]
'''

SECTION = """
from bradan import *

class Mine(ReportSection):
    name = "mine"
    {attributes}
    def build(self, run):
        {body}

@hookimpl
def register_report_sections(): return [Mine]
"""


@pytest.fixture
def northern(changed):
    project = changed({"plugins/north.py": JURISDICTION}, '[settings.notes]\ngreeting = "Hei"')
    return project, project.assess(procedure="northern")


def with_section(changed, body, attributes=""):
    return changed({"plugins/mine.py": SECTION.format(body=body, attributes=attributes)})


def test_a_strangers_procedure_gets_every_format(northern):
    project, run = northern
    for kind in ("html", "pdf", "docx", "xlsx", "csv"):
        text = readers.all_text(project.report(kind, run, river="Fryburn"))
        assert "grade 4" in text
        assert ("0.256" if kind == "csv" else "25.6%") in text
        assert "catch-and-release" not in text
    page = Page(project.report("html", run))
    # 2 x 2,300 - 2,000 and 2 x 1,500 - 2,000.
    assert "the total surplus is 3,600 kg" in page.text
    assert "Hei there" in page.passages
    assert page.rows("Odd: cells/[1]")[0] == {"Year": "2019", "Share": "–"}
    options = page.rows("Catch options: Fjord, 2020")
    assert [row["All at once"] for row in options] == ["100%", "97%", "4%"]
    assert any("10,000" in chart and "$" not in chart for chart in page.charts)
    assert "Impounded rivers" not in page.passages


def test_a_run_is_reported_after_its_plugin_is_gone(northern, changed):
    project, run = northern
    (project.folder / "plugins" / "north.py").unlink()
    with pytest.warns(UserWarning, match="."):
        page = Page(
            changed(settings='[report]\nomit = ["pictures", "stock-detail"]').report(run=run.id)
        )
    assert "the total surplus is 3,600 kg" in page.text
    assert "Not installed when this report was written: plugins/north.py" in page.text


def test_a_section_on_a_sheet_sees_that_river_alone(changed):
    body = 'return Section("Mine", [Paragraph(f"Sees {len(run.advice)} of {run.advice[0].river}")])'
    page = Page(with_section(changed, body, 'position = "river"').report(district="North"))
    assert {"Sees 2 of Twin", "Sees 1 of Blank"} <= set(page.passages)


def test_a_section_may_stand_in_for_a_standard_one(changed):
    body = 'return Section("Our tables", [Paragraph("None.")])'
    page = Page(with_section(changed, body, 'replaces = ("status-tables",)').report(river="Twin"))
    assert "Our tables" in page.passages
    assert "Status of the stocks" not in page.passages


def test_a_section_that_cannot_be_estimated_gives_its_reason(changed):
    project = with_section(changed, 'raise CannotEstimate("it has no weights")')
    assert (
        "This cannot be estimated: it has no weights." in Page(project.report(river="Blank")).text
    )


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return 1 / 0", '"mine" of the plugin "plugins/mine.py" failed on Blank: ZeroDivision'),
        ('return "words"', "must return a Section"),
        ('return Section("A", ["words"])', "is not a Paragraph"),
        ('return Section("A", [Table("T", ["a"], [[1, 2]])])', "2 cells for 1 columns"),
        ('return Section("A", [Table("T", ["a"], [[1.5]], formats={"a": "d"})])', "format code"),
        ('return Section("A", [Table("T", ["a"], [], holds={"a": "places"})])', 'mean "place"'),
        ('return Section("A", [Chart("C", "D", lambda axes: axes.plt())])', 'chart "C" of .*mine'),
    ],
)
def test_a_faulty_section_is_named(body, message, changed):
    with pytest.raises(PluginError, match=message):
        with_section(changed, body, 'position = "river"').report(river="Blank")


@pytest.mark.parametrize(
    ("heading", "values", "shown"),
    [
        ("Fish", [2019, np.int64(5)], ["2,019", "5"]),
        ("Brood year", [2019.0], ["2019"]),
        ("Rate", [0.01234, 0.5, 0.02], ["0.0123", "0.5000", "0.0200"]),
        ("Eggs", [12345.6, -0.2, 999.0], ["12,346", "0", "999"]),
        ("Mixed", [True, None, float("inf"), "x"], ["yes", "–", "–", "x"]),
    ],
)
def test_cells_without_a_format_read_well(heading, values, shown):
    plain = list(map(cells.plain, values))
    assert [cells.written(v, cells.usual_format(plain)) for v in plain] == shown


def test_a_notebook_can_draw_any_chart(northern):
    from matplotlib.figure import Figure

    project, run = northern
    assert {"On logs", "Attainment, ranked", "=1+1: Risk curve"} <= set(project.charts(run))
    figure = project.chart("=1+1: History", run)
    assert list(figure.axes[0].lines[0].get_ydata()) == [4600] * 5
    assert figure.axes[0].get_title("right") == "Simulated data"
    assert figure._repr_png_().startswith(b"\x89PNG")
    own = Figure()
    assert project.chart("On logs", run, axes=own.add_subplot()) is own
    with pytest.raises(BradanError, match='Did you mean "On logs"'):
        project.chart("on log", run)


@pytest.mark.parametrize(
    ("holding", "text", "marked"),
    [
        ("status", "open", '<span class="status s0">ouvert'),
        ("place", "Twin", '<a href="#sheet-twin">Twin</a>'),
        ("term", "MSW", "<td>PHM</td>"),
        ("number", "c. 40", '<td class="n">c. 40</td>'),
        ("code", "s_msy", "<code>s_msy</code>"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*stayed in English")
def test_a_column_is_shown_by_what_it_holds_and_not_by_its_text(holding, text, marked, changed):
    table = f'Table("T", ["Said", "Unsaid"], [[{text!r}] * 2], holds={{"Said": {holding!r}}})'
    project = with_section(changed, f'return Section("Mine", [{table}])')
    page = project.report(river="Twin", language="fr").read_text(encoding="utf-8")
    said, unsaid = page.partition("Unsaid</th>")[2].partition("</tbody>")[0].rsplit("<td>", 1)
    assert marked in said
    assert unsaid.startswith(f"{text}</td>")
