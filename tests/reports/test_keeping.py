"""What is published is kept, and nobody's edits are lost."""

import shutil
import warnings
from pathlib import Path

import docx
import pytest
from click.testing import _NamedTextIOWrapper
from PIL import Image

from bradan import BradanError, Project
from tests.reports import readers
from tests.reports.conftest import put

SETTINGS = 'procedure = "ireland-2012"\nyear = 2025\nsimulated = true\ndraws = {draws}\n'
BRIEF = '[report]\nomit = ["pictures", "methods"]\n'
COUNTS = "river,2022,2023,2024\nAshbeck,{0},{0},{0}\n"

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def _drafted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drafted")
    files = {
        "bradan.toml": SETTINGS.format(draws=4096) + BRIEF,
        "data/rivers.csv": "river\nAshbeck\n",
        "data/conservation_limits.csv": "river,cl\nAshbeck,300\n",
        "data/counts.csv": COUNTS.format(400),
        "text/summary.md": "As published.",
    }
    put(folder, files)
    Project(folder).run()
    return folder


@pytest.fixture
def project(_drafted, tmp_path):
    """One river with a surplus of 100, and a draft of its report."""
    return Project(shutil.copytree(_drafted, tmp_path / "project"))


def text(path):
    return path.read_text(encoding="utf-8")


def every_file(folder):
    return {path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def edit_in_word(path, words):
    word = docx.Document(path)
    word.add_paragraph(words)
    word.save(path)
    return path.read_bytes()


def test_a_draft_warns_of_last_seasons_words(project):
    project.finalise()
    put(project.folder, {"bradan.toml": SETTINGS.format(draws=64).replace("2025", "2026") + BRIEF})
    with pytest.warns(UserWarning, match="earlier season's published words, from text/summary.md"):
        project.run()
    put(project.folder, {"text/summary.md": "A new season."})
    with warnings.catch_warnings(action="error"):
        project.report()


def test_finalising_rewrites_every_report_of_the_season(project):
    paths = [project.report("csv"), project.report(river="Ashbeck", language="fr")]
    draft = project.assess()
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*(final|DRAFT)")
        project.finalise()
    assert [path.name for path in paths] == ["advice-2025.csv", "advice-2025-ashbeck-fr.html"]
    assert readers.csv_rows(paths[0])[0]["run_id"] == "2"
    assert not [each for each in every_file(project.folder / "reports") if b"DRAFT" in each]
    assert "DRAFT" not in text(project.report(run=draft))


def test_a_later_draft_leaves_the_final_report_and_its_wording(project):
    Image.new("RGB", (30, 20), "teal").save(project.folder / "weir.png")
    put(project.folder, {"text/weir.md": "![The weir](../weir.png)"})
    put(project.folder, {"templates/report.typ": "{% block footer %}Our footer{% endblock %}"})
    project.finalise()
    page = project.report()
    published = page.read_bytes()
    put(project.folder, {"text/summary.md": "Next year's.", "data/counts.csv": COUNTS.format(100)})
    put(project.folder, {"bradan.toml": SETTINGS.format(draws=4096) + BRIEF + 'title = "Later"'})
    for gone in ("weir.png", "text/weir.md", "templates/report.typ"):
        (project.folder / gone).unlink()
    project.run()
    assert page.read_bytes() == published
    assert "DRAFT" in text(page.with_name("advice-2025-draft.html"))
    shutil.rmtree(page.parent)
    with pytest.warns(UserWarning, match="keeps the published wording.*--revise"):
        assert project.report(run=1).read_bytes() == published
    pdf = readers.all_text(project.report("pdf", 1))
    assert all(words in pdf for words in ("As published.", "The weir", "Our footer"))
    assert "Later" not in pdf


def test_the_wording_is_fixed_by_finalising_and_then_needs_revising(project):
    project.finalise()
    pages = [(project.folder / "reports/advice-2025.html").read_bytes()]
    for words, revise, shown in [
        ("One.", False, "As published."),
        ("Two.", True, "Two."),
        ("Three.", False, "Two."),
    ]:
        put(project.folder, {"text/summary.md": words})
        path = project.report(revise=revise)
        assert shown in readers.Page(path).passages
        pages.append(path.read_bytes())
    assert project.report().read_bytes() == pages[-1]
    assert set(pages) <= every_file(project.folder / "published")


def test_an_edited_report_is_kept_and_an_untouched_one_is_not(project):
    reports = project.folder / "reports"
    project.run()
    assert not (reports / "kept").exists()
    edits = []
    for words in ("First thoughts", "Second thoughts"):
        (reports / "advice-2025.html").write_text(words, encoding="utf-8")
        edits.append(words.encode())
        with pytest.warns(UserWarning, match="Kept in .*kept.*advice-2025.html"):
            project.report()
    assert every_file(reports / "kept") == set(edits)


def test_finalising_keeps_an_edited_draft_out_of_the_way(project):
    page = project.folder / "reports/advice-2025.html"
    page.write_text("DRAFT, with my notes", encoding="utf-8")
    with pytest.warns(UserWarning, match="Kept in .*having been edited: advice-2025.html"):
        project.finalise()
    assert "DRAFT" not in text(page)
    assert every_file(page.parent / "kept") == {b"DRAFT, with my notes"}


def test_finalising_leaves_no_draft_in_silence_when_the_list_is_lost(project):
    part = project.report("csv", river="Ashbeck")
    (part.parent / ".written.json").unlink()
    with pytest.warns(UserWarning, match=f"no record of writing {part.name} .*may be a DRAFT"):
        project.finalise()
    assert "DRAFT" not in text(part.with_name("advice-2025.html"))


def test_a_correction_does_not_call_the_last_final_report_edited(project):
    project.finalise()
    project.assess()
    with warnings.catch_warnings(action="error"):
        project.finalise()
    shutil.rmtree(project.folder / "published")
    project.assess()
    with pytest.warns(UserWarning, match="as its copy in published/ is lost"):
        project.finalise()


def test_a_final_run_whose_wording_is_lost_needs_revising(project):
    project.finalise()
    page = project.folder / "reports/advice-2025.html"
    shutil.rmtree(project.folder / "published")
    put(project.folder, {"text/summary.md": "Next season's words."})
    for command in (project.report, project.finalise):
        with pytest.raises(BradanError, match=r"Restore that folder.*--run 1 --revise"):
            command()
    assert "As published." in readers.Page(page).passages
    assert "Next season's words." in readers.Page(project.report(revise=True)).passages


def test_a_language_stays_with_the_edition_that_the_list_gives_it(project):
    project.finalise()
    first = project.report().read_bytes()
    put(project.folder, {"text/summary.md": "Revised."})
    project.report(revise=True)
    [editions] = (project.folder / "published").iterdir()
    put(editions, {"in-use.json": '{"en": "edition-1", "fr": "edition-2"}'})
    assert project.report().read_bytes() == first
    project.report(revise=True)
    assert "Revised." in readers.Page(project.report()).passages


def run_of(path):
    return readers.csv_rows(path)[0]["run_id"]


def test_a_new_run_rewrites_the_seasons_other_formats_parts_and_languages(project):
    others = [project.report("csv"), project.report("csv", river="Ashbeck", language="fr")]
    what_if = project.report("csv", project.assess(label="Trial"))
    others[0].write_text("My own sums", encoding="utf-8")
    put(project.folder, {"data/counts.csv": COUNTS.format(100)})
    project.run()
    assert [run_of(path) for path in (*others, what_if)] == ["3", "3", "2"]
    assert readers.csv_rows(others[0])[0]["status"] == "closed"
    assert every_file(project.folder / "reports/kept") == {b"My own sums"}


def test_an_earlier_draft_does_not_take_the_newest_ones_name(project):
    project.run()
    assert project.report("csv", 1).name == "advice-2025-run-1.csv"
    project.finalise()
    assert not [each for each in every_file(project.folder / "reports") if b"DRAFT" in each]


def test_drafts_after_a_final_run_agree_with_each_other_and_leave_it_alone(project):
    final = project.report("csv")
    project.finalise()
    draft = project.report("csv", project.assess())
    project.run()
    assert (run_of(final), run_of(draft)) == ("1", "3")


def test_a_change_of_procedure_leaves_no_report_of_the_old_one_under_the_plain_name(project):
    paths = [project.report("csv"), project.report("csv", river="Ashbeck")]
    put(project.folder, {"bradan.toml": SETTINGS.format(draws=64).replace("2012", "2016") + BRIEF})
    project.run()
    assert [run_of(path) for path in paths] == ["2", "2"]


def test_the_report_on_a_river_that_is_gone_is_taken_away(project):
    part = project.report("csv", river="Ashbeck")
    for path in (project.folder / "data").iterdir():
        path.write_text(text(path).replace("Ashbeck", "Aldwater"), encoding="utf-8")
    with pytest.warns(UserWarning, match=r"\(Ashbeck, csv\) has been taken out of reports/"):
        project.run()
    assert not list(part.parent.glob("*ashbeck*"))


@pytest.mark.parametrize("is_final", [False, True])
def test_new_words_reach_every_format(is_final, project):
    workbook = project.report("xlsx")
    if is_final:
        project.finalise()
    put(project.folder, {"text/summary.md": "Second thoughts."})
    project.report(revise=is_final)
    assert "Second thoughts." in readers.all_text(workbook)


def test_what_ifs_never_share_a_file(project):
    long = "a what-if with a label that runs on and on, for more than sixty letters, "
    runs = [
        project.assess({"catch_and_release": share}, label=label)
        for share, label in [(0.4, f"{long}A"), (0.4, f"{long}B"), (0.5, f"{long}B")]
    ]
    paths = [project.report("csv", run) for run in runs]
    assert [readers.csv_rows(path)[0]["run_id"] for path in paths] == ["2", "3", "4"]
    assert project.report("csv", runs[1]) == paths[1]


MAPPING = '[[files]]\nfile = "counts.csv"\nvalues.count = { 400 = 100 }\n'


@pytest.mark.parametrize(
    ("files", "load", "told", "printed"),
    [
        ({"data/counts.csv": COUNTS.format(100)}, "load", "changed in counts", "matched the data"),
        ({"data/counts.csv": COUNTS.format(100)}, None, "not been loaded", "matched the data"),
        ({"data/counts_2.csv": "river,2021\nAshbeck,9\n"}, None, "to counts", "matched the data"),
        ({"data/counts.csv": "river,2021\nNowhere,9\n"}, None, "have faults", "matched the data"),
        ({"bradan.toml": SETTINGS.format(draws=4096) + MAPPING}, None, "to counts", "the data"),
        ({"bradan.toml": SETTINGS.format(draws=8192)}, None, "draws from", "matched the settings"),
        ({"bradan.toml": SETTINGS.format(draws=64)}, "assess", "used 64 draws", "only 64 random"),
    ],
)
def test_a_doubtful_run_is_refused_or_else_says_so(files, load, told, printed, project, cli):
    put(project.folder, files)
    if load:
        getattr(project, load)()
    assert told in cli("-C", project.folder, "finalise", ok=False).stderr
    with pytest.raises(BradanError, match=told):
        project.finalise()
    assert not project.runs()[-1].final
    assert told in cli("-C", project.folder, "finalise", "--yes").stderr
    assert printed in text(project.folder / "reports/advice-2025.html")


def test_a_removed_file_stops_finalising(project):
    (project.folder / "data/counts.csv").unlink()
    with pytest.raises(BradanError, match="changes to counts have not been loaded"):
        project.finalise()


def test_changes_that_alter_no_record_do_not_stop_finalising(project, cli):
    settings = f"# Agreed in March\n{SETTINGS.format(draws=4096)}{BRIEF}"
    resaved = "\ufeff" + COUNTS.format(400).replace(",", ";")
    put(project.folder, {"bradan.toml": settings, "data/counts.csv": resaved})
    assert not cli("-C", project.folder, "finalise", "--strict").stderr
    assert not project.get_run().doubts


@pytest.mark.parametrize("answer", ["y", "n"])
def test_on_a_terminal_it_asks(answer, project, monkeypatch):
    from click.testing import CliRunner

    from bradan.cli import main

    put(project.folder, {"bradan.toml": SETTINGS.format(draws=8192) + BRIEF})
    monkeypatch.setattr(_NamedTextIOWrapper, "isatty", lambda _: True, raising=False)
    result = CliRunner().invoke(main, ["-C", str(project.folder), "finalise"], input=answer)
    assert "Make it final all the same?" in result.stderr
    assert project.runs()[0].final == (answer == "y")


def test_three_seasons_from_the_first_release_lose_nothing(tmp_path):
    shutil.unpack_archive(Path(__file__).parent.parent / "formats/format-1.zip", tmp_path)
    (tmp_path / "data/patrols.csv").unlink()
    settings, reports = text(tmp_path / "bradan.toml") + BRIEF, tmp_path / "reports"
    project, published = Project(tmp_path), {}

    def season(year, summary):
        put(tmp_path, {"bradan.toml": settings.replace("2008", str(year))})
        put(tmp_path, {"text/summary.md": summary})
        project.load(prune=True)
        return project.assess()

    def publish(run):
        project.finalise(run)
        published[run.id] = project.report(run=run).read_bytes()

    # The release left a final report, which a new draft of that season must not replace.
    put(tmp_path, {"reports/advice-2008.html": "As the release wrote it"})
    put(tmp_path, {"text/rivers/Fane.md": "The counter was mended."})
    corrected = season(2008, "The count was corrected.")
    assert project.report(run=corrected).name == "advice-2008-draft.html"
    assert text(reports / "advice-2008.html") == "As the release wrote it"
    publish(corrected)
    assert not (reports / "advice-2008-draft.html").exists()
    with pytest.warns(UserWarning, match="stayed in English"):  # the release stored no keys
        path = project.report("csv", 1, language="fr", revise=True)  # nor its wording
    assert path.name == "advice-2008-run-1-fr.csv"

    # The committee edits the Word file, and then a count is corrected after publication.
    first = season(2009, "The second season.")
    edited = edit_in_word(project.report("docx", first, river="Fane"), "The chair's own words")
    publish(first)
    put(tmp_path, {"data/counts.csv": text(tmp_path / "data/counts.csv").replace("400", "900")})
    second = season(2009, "The second season, corrected.")
    publish(second)
    assert "corrected" in readers.word_text(project.report("docx", second, river="Fane"))
    assert first.advice_for("Dee").surplus < second.advice_for("Dee").surplus

    head, *rows = text(tmp_path / "data/rivers.csv").splitlines()
    rows = [f"Fane Water{r[4:]},Fane" if r.startswith("Fane,") else f"{r}," for r in rows]
    put(tmp_path, {"data/rivers.csv": "\n".join([f"{head},former_names", *rows])})
    publish(third := season(2010, "The third season."))
    page = readers.Page(reports / "advice-2010.html")
    assert {"Fane Water", "The counter was mended."} <= set(page.passages)
    assert "Fane" not in page.passages

    assert {b"As the release wrote it", edited} <= every_file(reports / "kept")
    assert (reports / "advice-2009.html").read_bytes() == published[second.id]
    shutil.rmtree(reports)
    shutil.rmtree(tmp_path / "text")
    assert {number: project.report(run=number).read_bytes() for number in published} == published
    assert "The second season.\n" in readers.all_text(project.report("xlsx", first))
    assert [run.id for run in project.runs() if run.final] == [1, *published]
    assert project.get_run().id == third.id


def test_a_report_that_cannot_be_written_stops_finalising_but_not_a_new_draft(project):
    pdf = project.report("pdf")
    put(project.folder, {"templates/report.typ": "{% block footer %}{{ slip }}{% endblock %}"})
    with pytest.raises(BradanError, match="slip"):
        project.finalise()
    assert not project.runs()[0].final
    assert not (project.folder / "published").exists()
    with pytest.warns(UserWarning, match="taken out of reports/.*slip"):
        project.run()
    assert not pdf.exists()
