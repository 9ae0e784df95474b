"""What keeps the workbench to its one user, against a server that these tests start."""

import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest
from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from bradan import Project


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("guarded") / "a b'c", "tutorial-simulated")
    project.assess()
    return project.folder


@pytest.fixture(scope="module")
def address(folder, serve):
    """Opened as a double click opens it."""
    name = "Open on Windows.cmd" if sys.platform == "win32" else "Open on Linux.sh"
    return urlsplit(serve(folder, [folder / name]))


def fetch(address, path, form=None, **headers):
    """A path that starts with a slash is sent without the key."""
    body, connection = None, HTTPConnection(address.netloc)
    if form is not None:
        boundary, body = encode_multipart(form)
        headers["Content-Type"] = f'multipart/form-data; boundary="{boundary}"'
    target = path if path.startswith("/") else address.path + path
    connection.request("GET" if form is None else "POST", target, body, headers)
    response = connection.getresponse()
    response.text = response.read().decode()
    connection.close()
    return response


def contents(folder):
    return {path: path.read_bytes() for path in folder.parent.rglob("*") if path.is_file()}


def servers():
    return [each for each in psutil.Process().children(recursive=True) if "open" in each.cmdline()]


@pytest.mark.skipif(sys.platform == "win32", reason="wine does not list a process's sockets")
def test_it_listens_on_loopback_only(address):
    sockets = [each for server in servers() for each in server.net_connections()]
    listening = {each.laddr for each in sockets if each.status == psutil.CONN_LISTEN}
    assert listening == {("127.0.0.1", address.port)}


def test_it_holds_no_file_open_while_idle(address, folder):
    assert fetch(address, "rivers/Ashbeck").status == 200
    held = [file.path for server in servers() for file in server.open_files()]
    assert [path for path in held if path.startswith(str(folder))] == []


def test_every_address_needs_the_key(address):
    assert len(address.path) > 30
    assert fetch(address, "records").status == 200
    for path in (
        "/",
        "/records",
        "/static/workbench.js",
        f"{address.path[:-2]}/records",
        "/%C3%A9/",
    ):
        refusal = fetch(address, path)
        assert refusal.status == 403
        assert address.path not in refusal.text


def test_another_host_or_origin_is_refused(address, folder):
    before = contents(folder)
    assert fetch(address, "records", Host=f"other.invalid:{address.port}").status == 403
    for origin in ("http://other.invalid", "null", "http://127.0.0.1:1"):
        assert fetch(address, "backup", {}, Origin=origin).status == 403
    assert contents(folder) == before
    assert fetch(address, "backup", {}, Origin=f"http://{address.netloc}").status == 200


def test_a_page_runs_no_other_script_and_is_in_no_frame(address):
    policy = fetch(address, "records").getheader("Content-Security-Policy")
    assert "default-src 'self'" in policy
    assert "frame-ancestors 'none'" in policy


@pytest.mark.parametrize(
    ("name", "into"),
    [
        ("rule.py", "data"),
        ("counts.csv.exe", "data"),
        ("../counts.csv", "data"),
        (".hidden.csv", "data"),
        ("nul.csv", "data"),
        ("more.csv", "plugins"),
        ("more.csv", "data/../.."),
        ("summary.md", "text"),
    ],
)
def test_only_data_files_are_taken_and_only_into_data(address, folder, name, into):
    before = contents(folder)
    form = {"files": FileStorage(filename=name), "folder": into, "seen": ""}
    assert fetch(address, "records/add", form).status == 400
    assert contents(folder) == before


def test_text_is_written_only_as_text(address, folder):
    before = contents(folder)
    for name in ("plugins/rule.py", "text/../plugins/rule.md", "text/rule.py", "data/more.csv"):
        assert fetch(address, "text", {"name": name, "text": "a", "version": ""}).status == 400
    assert contents(folder) == before


def test_only_the_projects_own_files_are_given_and_never_as_pages(address):
    assert "attachment" in fetch(address, "files/data/counts.csv").getheader("Content-Disposition")
    assert fetch(address, "files/data/../bradan.toml").status == 404
    assert fetch(address, "files/plugins/rule.py").status == 404


def test_sql_only_reads(address, folder):
    before = contents(folder)
    assert fetch(address, "ask", {"sql": "DELETE FROM store.runs"}).status == 400
    assert contents(folder) == before


def test_a_result_stays_text_in_the_page_and_in_a_spreadsheet(address):
    form = {"sql": "SELECT '=1+1' AS \"<i>\", '<script>' AS b"}
    page = fetch(address, "ask", form, **{"X-Workbench": ""}).text
    assert "&lt;script&gt;" in page
    assert "<i>" not in page
    assert "'=1+1,<script>" in fetch(address, "ask", {**form, "download": ""}).text


def test_a_port_that_is_taken_is_explained(address, folder, cli):
    refusal = cli("-C", folder, "open", "--port", address.port, "--no-browser", ok=False)
    assert f"Port {address.port} cannot be used" in refusal.output
