"""The workbench in headless Chromium, against ``bradan open`` in a process of its own."""

import json
import re
import shutil
from pathlib import Path

import pytest

from bradan import Project

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect

TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorial.md"


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=30_000)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    """Every test also shows that no script fails, and that nothing is asked of another host."""
    page, trouble = browser.new_page(), []
    own = ("http://127.0.0.1:", "blob:", "data:")
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda request: request.url.startswith(own) or trouble.append(request.url))
    yield page
    page.close()
    assert trouble == []


@pytest.fixture(scope="module")
def assessed(browser, serve, tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("assessed"), "tutorial-simulated")
    project.assess()
    return project, serve(project.folder)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def go(page, control):
    with page.expect_navigation():
        control.click()


def match(page, label, choice):
    field = page.get_by_label(label)
    field.select_option(choice)
    go(page, page.locator("form", has=field).get_by_role("button"))


def tutorial_files():
    blocks = re.findall(r'```csv title="(.*?)".*?\n(.*?)```', TUTORIAL.read_text("utf-8"), re.S)
    return dict(blocks)


def drop(page, files):
    given = [{"name": n, "mimeType": "text/csv", "buffer": t.encode()} for n, t in files.items()]
    with page.expect_navigation():
        page.get_by_label("Drop spreadsheets here").set_input_files(given)


def test_the_tutorial_from_an_empty_folder_to_a_final_report(page, serve, tmp_path, cli):
    page.goto(serve(tmp_path))
    page.get_by_label("Year").fill("2025")
    page.get_by_label("The data are simulated").check()
    go(page, button(page, "Make the project"))

    files = tutorial_files()
    drop(page, files)
    expect(page.locator("mark")).to_have_text("Glenmorow")
    match(page, "“Glenmorow” stands for", "Glenmorrow")
    expect(page.get_by_role("row", name="rod_catch.csv")).to_contain_text("10 2 2020–2024")

    expect(page.locator(".question")).to_contain_text("68,800")
    go(page, page.locator(".question button[value=leave-out]"))
    expect(page.locator(".question")).to_have_count(0)
    with page.expect_navigation():  # The page notices by itself.
        (tmp_path / "data/counts.csv").write_text(files["counts.csv"].replace("68800", "688"))

    go(page, button(page, "Assess now"))
    go(page, page.locator(".stocks").get_by_role("link", name="Glenmorrow"))
    page.get_by_label("cl", exact=True).fill("500")
    expect(page.locator(".beside .status")).to_have_text(["catch-and-release", "open"])
    assert len(Project(tmp_path).runs()) == 1
    go(page, button(page, "Keep it"))
    expect(page.get_by_role("heading", level=1)).to_have_text("Glenmorrow: cl=500")

    go(page, page.get_by_role("link", name="Advice", exact=True))
    go(page, page.locator(".stocks").get_by_role("link", name="Ashbeck"))
    page.get_by_label("Catch allowed").fill("200")
    page.get_by_label("Decided by").fill("The committee")
    page.get_by_label("Reason").fill("Low <b>water</b>")
    go(page, button(page, "Record the decision"))
    expect(page.locator(".ruling")).to_contain_text("Low <b>water</b>")

    go(page, page.get_by_role("link", name="Publish"))
    go(page, page.get_by_role("link", name="The first page"))
    page.get_by_role("textbox").fill("The Owenlarch stays closed.")
    go(page, button(page, "Save"))
    go(page, page.get_by_role("link", name="Make it final"))
    assert not any(run.final for run in Project(tmp_path).runs())
    go(page, button(page, "Make it final"))
    with page.expect_download() as saved:
        button(page, "↓ HTML").click()
    report = saved.value.path().read_text("utf-8")
    assert "The Owenlarch stays closed." in report
    assert "DRAFT" not in report

    query = "SELECT river, status, surplus FROM latest_advice ORDER BY river"
    given = json.loads(cli("-C", tmp_path, "sql", query, "--format", "json").stdout)
    assert [tuple(row.values()) for row in given] == [
        ("Ashbeck", "open", 200),
        ("Glenmorrow", "catch-and-release", -281),
        ("Owenlarch", "closed", -785),
    ]
    cli("-C", tmp_path, "assess")
    assert json.loads(cli("-C", tmp_path, "sql", query, "--format", "json").stdout) == given


def test_a_stale_tab_overwrites_nothing_and_loses_nothing(page, assessed):
    project, address = assessed
    page.goto(f"{address}text?name=text/summary.md")
    page.get_by_role("textbox").fill("Typed in the old tab.")
    newer = project.folder / "text/summary.md"
    newer.parent.mkdir()
    newer.write_text("A newer edit.")
    expect(page.get_by_text("The project has changed")).to_be_visible()
    button(page, "Save").click()
    expect(page.locator(".problem")).to_contain_text("has been changed since you opened it")
    expect(page.get_by_role("textbox")).to_have_value("Typed in the old tab.")
    assert newer.read_text() == "A newer edit."


def test_an_endless_query_freezes_no_page_and_can_be_cancelled(page, assessed):
    _, address = assessed
    page.goto(f"{address}ask")
    page.get_by_label("Query").fill("SELECT max(hash(i)) FROM range(100000000000000) t(i)")
    button(page, "Run the query").click()
    expect(page.locator("#job")).to_contain_text("Running the query")
    page.goto(f"{address}rivers/Glenmorrow")
    expect(page.locator(".ruling")).to_contain_text("catch-and-release")
    button(page, "Cancel").click()
    expect(page.get_by_text("Cancelled: Running the query.")).to_be_visible()


def test_by_keyboard_on_a_phone(page, assessed):
    _, address = assessed
    page.set_viewport_size({"width": 360, "height": 740})
    for name in ("records", "coverage", "what-if", "publish", "rivers/Ashbeck", "advice"):
        page.goto(address + name)
        assert page.evaluate("document.documentElement.scrollWidth") == 360, name
    rivers = page.locator(".stocks tbody a:visible")
    button(page, "Limit").press("Enter")
    button(page, "Limit").press("Enter")
    expect(rivers).to_have_text(["Owenlarch", "Glenmorrow", "Ashbeck"])
    page.get_by_label("Filter").press_sequentially("south")
    expect(rivers).to_have_text(["Owenlarch"])
    with page.expect_navigation():
        rivers.press("Enter")
    page.get_by_label("2024", exact=True).press("Space")
    expect(page.locator(".beside .differs").first).to_be_visible()
