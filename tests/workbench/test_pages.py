"""The pages without a browser: other procedures, other languages, and things that go wrong."""

import html
import io
import re
from urllib.parse import quote

import pytest

from bradan import BradanError, Project
from bradan.workbench.bench import Bench
from bradan.workbench.server import application

PAGES = ("records", "coverage", "settings", "advice", "what-if", "publish", "ask")

OWN_RULE = '''
from bradan import Decision, Status, StatusRule, hookimpl


class Size(StatusRule):
    """Grades a river by its limit."""

    name = "size"
    statuses = (Status("large", harvest=None), Status("small", harvest=None))

    least: int = 1000
    """The least limit of a large river."""

    def judge(self, case):
        return Decision("large" if case.limit().value >= self.least else "small", "By its limit.")


@hookimpl
def register_decision_rules():
    return [Size]
'''


def client_for(folder):
    return application(Bench(folder)).test_client()


def text_of(response, status=200):
    assert response.status_code == status, response.text
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())


def field(client, page, name):
    return html.unescape(re.search(f'name="{name}" value="(.*?)"', client.get(page).text)[1])


def set_first(project, line):
    path = project.folder / "bradan.toml"
    path.write_text(f"{line}\n{re.sub(r'(?m)^draws.*', '', path.read_text())}")


def test_an_example_opens_in_a_folder_of_its_own_beside_other_files(tmp_path):
    (tmp_path / "letter.docx").touch()
    client = client_for(tmp_path)
    assert 'name="folder"' in client.get("/advice", follow_redirects=True).text
    form = {"example": "tutorial-simulated", "folder": "example"}
    assert "3 rivers" in text_of(client.post("/start", data=form, follow_redirects=True))
    assert {path.name for path in tmp_path.iterdir()} == {"letter.docx", "example"}


def test_an_empty_project_has_every_page(tmp_path):
    client = client_for(Project.create(tmp_path).folder)
    for page in PAGES:
        text_of(client.get(page))
    assert "There is no advice yet" in text_of(client.get("/rivers/Ashbeck"), 400)


@pytest.mark.parametrize("example", ["norway-simulated", "greenland-2003"])
def test_other_procedures_have_every_page(tmp_path, example):
    project = Project.create(tmp_path, example)
    set_first(project, "draws = 256")
    advice, client = project.assess().advice[0], client_for(tmp_path)
    for page in (*PAGES, f"/rivers/{quote(advice.river)}"):
        text_of(client.get(page))
    unchanged = client.post("/what-if/try", data={"river": advice.river})
    assert f"{advice.status} {advice.status}" in text_of(unchanged)
    assert "differs" not in unchanged.text


def test_a_plugins_rule_shows_its_own_settings_and_no_catch(project):
    (project.folder / "plugins").mkdir()
    (project.folder / "plugins/size.py").write_text(OWN_RULE)
    set_first(project, 'rule = "size"')
    client = client_for(project.folder)
    client.post("/assess")
    page = text_of(client.get("/rivers/Glenmorrow"))
    assert "The least limit of a large river." in page
    assert "Catch allowed" not in page
    form = {"river": "Glenmorrow", 'rivers."Glenmorrow".settings.size.least': "800"}
    assert "Status small large" in text_of(client.post("/what-if/try", data=form))


def test_a_national_what_if_is_stored_only_when_it_is_kept(project):
    project.assess()
    client = client_for(project.folder)
    form = {"settings.irish-rule.catch_and_release": "0.4", "label": ""}
    assert "Owenlarch closed catch-and-release" in text_of(client.post("/what-if/try", data=form))
    assert len(project.runs()) == 1
    client.post("/what-if/keep", data=form)
    assert [run.scenario for run in project.runs()] == [None, "catch_and_release=0.4"]


def test_a_decision_can_be_withdrawn(project):
    project.decide("Ashbeck", surplus=10, reason="Low water", decided_by="The committee")
    project.assess()
    client = client_for(project.folder)
    assert "Low water" in text_of(client.get("/publish"))
    form = {"river": "Ashbeck", "component": "all", "year": 2025, "status": "", "surplus": 10}
    form |= {"reason": "", "decided_by": "", "version": field(client, "/rivers/Ashbeck", "version")}
    client.post("/decide", data={**form, "withdraw": ""})
    advice = project.get_run().advice_for("Ashbeck")
    assert (advice.departure, advice.surplus) == (None, advice.method_surplus)


def test_a_question_about_a_file_is_answered_on_the_page(project):
    catch = "river,year,gear,fish,Escapees\nAshbeck,2020,draft,12,3\nAshbeck,2021,draft,9,4\n"
    (project.folder / "data/net_catch.csv").write_text(catch)
    client = client_for(project.folder)
    assert "Nothing is loaded" in text_of(client.get("/records"))
    form = {"id": field(client, "/records", "id"), "answer": "as-read"}
    page = client.post("/records/answer", data=form, follow_redirects=True)
    assert "net_catch.csv net_catch 2 1 2020–2021" in text_of(page)


def test_doubts_are_shown_before_advice_is_made_final(project):
    set_first(project, "draws = 256")
    project.assess()
    client = client_for(project.folder)
    asked = client.post("/finalise/1")
    assert "256 draws" in text_of(asked)
    assert not project.runs()[0].final
    accepted = html.unescape(re.search('name="accepted" value="(.*?)"', asked.text)[1])
    client.post("/finalise/1", data={"accepted": accepted})
    assert project.runs()[0].final


def test_advice_says_when_the_files_have_moved_on(project):
    project.assess()
    client, limits = client_for(project.folder), project.folder / "data/conservation_limits.csv"
    assert "out of date" not in text_of(client.get("/rivers/Ashbeck"))
    limits.write_text(limits.read_text().replace("600", "6000"))
    assert "This advice is out of date" in text_of(client.get("/rivers/Ashbeck"))
    limits.write_text(limits.read_text().replace("6000", "many"))
    assert "The files cannot be loaded" in text_of(client.get("/rivers/Ashbeck"))


def test_broken_settings_are_explained_and_can_be_mended(project):
    path, client = project.folder / "bradan.toml", client_for(project.folder)
    good = path.read_text()
    path.write_text("year = ")
    assert "not valid TOML" in text_of(client.get("/", follow_redirects=True))
    form = {"version": field(client, "/settings", "version"), "text": good + "yeer = 1"}
    assert 'Did you mean "year"' in text_of(client.post("/settings", data=form), 400)
    client.post("/settings", data={**form, "text": good})
    assert path.read_text() == good


def test_a_stale_page_replaces_no_file_and_no_decision(project):
    project.assess()
    client = client_for(project.folder)
    seen, version = field(client, "/records", "seen"), field(client, "/rivers/Ashbeck", "version")
    project.decide("Ashbeck", surplus=10, reason="Newer", decided_by="Another")
    upload = {"seen": seen, "files": (io.BytesIO(b"river\n"), "decisions.csv")}
    assert "have changed" in text_of(client.post("/records/add", data=upload), 400)
    older = {"river": "Ashbeck", "component": "all", "status": "closed", "version": version}
    older |= {"reason": "Older", "decided_by": "Me"}
    assert "has been changed" in text_of(client.post("/decide", data={**older, "year": 2025}), 400)
    assert "out of date" in text_of(client.post("/decide", data={**older, "year": 2024}), 400)
    assert project.what_if("Ashbeck")[0].surplus == 10


def test_an_upload_beyond_the_readers_limit_is_refused(project, monkeypatch):
    monkeypatch.setattr("bradan.workbench.server.FILE_BYTES", 1000)
    form = {"files": (io.BytesIO(bytes(2000)), "more.csv")}
    refusal = client_for(project.folder).post("/records/add", data=form)
    assert "too much" in text_of(refusal, 413)
    assert not (project.folder / "data/more.csv").exists()


def test_a_rivers_name_stays_text_and_has_an_address(project):
    name = "<i>Á/b</i> & c?"
    for path in (project.folder / "data").iterdir():
        path.write_text(path.read_text().replace("Owenlarch", name), "utf-8")
    project.assess()
    client = client_for(project.folder)
    link = re.search(r'href="(/rivers/%3C.*?)"', client.get("/advice").text)[1]
    for page in ("/advice", "/coverage", "/publish", html.unescape(link)):
        response = client.get(page)
        assert name in text_of(response)
        assert "<i>" not in response.text


@pytest.mark.parametrize(("code", "words"), [("fr", "fermé"), ("nb", "stengt")])
def test_the_pages_take_another_language(project, code, words):
    project.assess()
    client = client_for(project.folder)
    client.post("/language", data={"code": code})
    page = client.get("/rivers/Owenlarch")
    assert f'<html lang="{code}">' in page.text
    assert words in text_of(page)


def test_a_cancelled_assessment_stores_nothing(project):
    bench = Bench(project.folder)
    count = bench.jobs.progress

    def cancel_midway(steps, description):
        for step in count(steps, description):
            yield step
            if description.startswith("Assessing"):
                bench.jobs.cancel()

    bench.project.progress = cancel_midway
    with pytest.raises(BradanError, match="Cancelled"), bench.jobs.running("Assessing"):
        bench.project.assess()
    assert project.runs() == []
    assert bench.jobs.current is None
