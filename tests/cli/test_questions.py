"""Questions are listed, answered and settled from the command line."""

import json
import subprocess
import sys

import pytest

from bradan import Project

SETTINGS = '# Our notes.\nprocedure = "ireland-2012"  # as agreed\nyear = 2025\ndraws = 4096\n'


def counts(last):
    figures = [410, 380, 395, 420, 372, 401, 388, last]
    return "river,year,count\n" + "".join(f"Ash,{y},{n}\n" for y, n in enumerate(figures, 2017))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    (tmp_path / "bradan.toml").write_text(SETTINGS)
    (tmp_path / "data/rivers.csv").write_text("river\nAsh\n")
    (tmp_path / "data/conservation_limits.csv").write_text("river,cl\nAsh,700\n")
    (tmp_path / "data/counts.csv").write_text(counts(3900))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def asked(cli):
    return json.loads(cli("questions", "--format", "json").stdout)


def test_a_slip_keeps_the_river_shut_until_it_is_confirmed(cli, folder):
    assert "1 open question" in cli("assess").stderr
    [question] = asked(cli)
    assert (question["river"], question["changes_advice"]) == ("Ash", True)
    assert question["answers"] == ["as-read", "leave-out"]
    assert "data/counts.csv, row 9" in cli("questions").stdout
    assert f"Question {question['id']} is open" in cli("finalise", ok=False).stderr
    assert 'Did you mean "as-read"' in cli("answer", question["id"], "as read", ok=False).stderr

    cli("answer", question["id"], "as-read")
    assert (folder / "bradan.toml").read_text().startswith(SETTINGS)
    assert asked(cli) == []
    cli("assess")
    assert [Project().get_run(n).advice[0].status for n in (1, 2)] == ["closed", "open"]
    assert "answered question" in cli("diff").stdout

    (folder / "data/counts.csv").write_text(counts(3800))
    assert [each["id"] != question["id"] for each in asked(cli)] == [True]
    assert "lapsed" in cli("answer", question["id"], "as-read", ok=False).stderr


def test_a_run_that_is_made_final_all_the_same_lists_the_question(cli, folder):
    cli("run")
    cli("finalise", "--yes")
    page = (folder / "reports/advice-2025.html").read_text("utf-8")
    assert "A question about the records of Ash was still open" in page
    assert "counts.csv" not in page


def test_a_question_about_a_file_is_listed_while_it_stops_the_load(cli, folder):
    (folder / "data/counts.csv").write_text("river,year,count,zalmen\nAsh,2023,9,4\nAsh,2024,8,7\n")
    stop = cli("assess", ok=False).stderr
    [question] = asked(cli)
    assert (question["river"], question["id"] in stop) == (None, True)
    for _ in range(2):  # An answer may be given again.
        cli("answer", question["id"], "as-read")
    cli("assess")


def test_on_a_terminal_each_is_asked_in_turn(folder, monkeypatch):
    from bradan.cli import questions

    monkeypatch.setattr("click.prompt", lambda *_, **__: "leave-out")
    project = Project()
    questions._ask_each(project, project.questions())
    assert list(project.config.answers.values()) == ["leave-out"]


def test_another_process_sees_that_the_files_have_not_changed(folder):
    script = "import bradan; print(bradan.Project().data_folder().digest())"
    first, second = (subprocess.check_output([sys.executable, "-c", script]) for _ in range(2))
    assert first == second


def test_an_answer_keeps_the_files_line_ends(cli, folder):
    (folder / "bradan.toml").write_bytes(SETTINGS.replace("\n", "\r\n").encode())
    cli("answer", asked(cli)[0]["id"], "as-read")
    written = (folder / "bradan.toml").read_bytes()
    assert written.count(b"\n") == written.count(b"\r\n") > SETTINGS.count("\n")
    assert asked(cli) == []


def test_a_decision_hides_no_doubt_about_the_methods_result(cli, folder):
    decision = "river,year,status,surplus,reason,decided_by\nAsh,2025,open,50,Festival,Us\n"
    (folder / "data/decisions.csv").write_text(decision)
    [advice] = Project().assess().advice
    assert (advice.surplus, advice.method_status) == (50, "closed")
    assert "the chance of meeting the limit is 0%" in advice.departure
    [question] = asked(cli)
    assert question["changes_advice"]
    assert "The method would then give “open”, with a surplus of" in question["otherwise"]
