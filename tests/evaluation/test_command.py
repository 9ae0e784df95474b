"""``bradan evaluate`` as its users meet it: settings, cores, storage and reports."""

import json
import os
import signal
import subprocess
import sys
import time
from functools import partial
from types import SimpleNamespace

import psutil
import pytest

from bradan import BradanError, InputError, Project
from bradan.core.settings.config import Assumptions
from bradan.evaluation.report import MEANINGS

SMALL = ("evaluate", "--years", 6, "--replicates", 2, "--set", "draws=64")

LOCAL_PLUGIN = """
import os
from pathlib import Path
from bradan import PopulationModel, hookimpl

class Noting(PopulationModel):
    name = "noting"

    def returns(self, case, population):
        Path(__file__).with_name(f"{os.getpid()}.seen").touch()
        return population.curve(population.spawners[population.year - 3])

@hookimpl
def register_population_models():
    return [Noting]
"""
SCRIPT_WITH_NO_GUARD = """
import sys
from bradan import Draws, Forecast, ForecastModel, Project

class Latest(ForecastModel):
    name = "latest"

    def forecast(self, case):
        return Forecast(*case.history().latest(1).values())

project = Project(sys.argv[1], plugins=[Latest])
changes = {"draws": 64, "forecast": "latest", "evaluate.population": "noting"}
one, two = (project.evaluate(changes, years=5, replicates=6, cores=n) for n in (1, 2))
print(one.by_river == two.by_river and one.spawners == two.spawners)
"""


@pytest.fixture
def with_plugin(dundalk):
    (dundalk.folder / "plugins").mkdir()
    (dundalk.folder / "plugins" / "noting.py").write_text(LOCAL_PLUGIN, encoding="utf-8")
    return dundalk.folder


@pytest.mark.parametrize(
    ("world", "message"),
    [
        ({"sigmaa": 1}, r'evaluate\.sigmaa: .* Did you mean "sigma"'),
        ({"h_msy": 1}, r"evaluate\.h_msy: 1 is not allowed"),
        ({"lag": 2.5}, r"evaluate\.lag: 2\.5 is not allowed"),
        ({"replicates": 10**9}, r"evaluate\.replicates: 1000000000 is not allowed"),
        ({"population": "single"}, r'evaluate\.population: .* Did you mean "single-age"'),
        ({"scenarios": {"bad": {"sigma": -1}}}, r"evaluate\.scenarios\.bad\.sigma: -1 is not"),
        ({"strategies": {"b": {"windw": 3}}}, r'evaluate\.strategies\.b, .* Did you mean "window"'),
        ({"strategies": {"b": {"sigma": 1}}}, r'strategies\.b: a strategy cannot change "sigma"'),
        ({"strategies": {"b": {"split": True}}}, r'the strategy "b" gives no advice on Ash'),
        ({"strategies": {"current rule": {}}}, r'the name "current rule" is taken'),
        ({"sweep": {"probability": [0.5, 2]}}, r"evaluate\.sweep \(probability=2\), .* 2 is not"),
        ({"counters": ["Ashe"]}, r'evaluate\.counters: "Ashe" is not simulated. Did you mean'),
        ({"release_statuses": ["closd"]}, r'no rule in use has a status "closd"'),
    ],
)
def test_bad_settings_are_refused_by_name(simulate, counted, world, message):
    with pytest.raises(InputError, match=message):
        simulate(counted, **world)


def test_a_request_too_large_for_memory_is_refused(simulate, counted, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=2e8))
    with pytest.raises(BradanError, match=r"needs about 0\.1 GB of memory"):
        simulate(counted, years=200, yardsticks=[n / 100 for n in range(100)])


def test_norway_is_told_plainly_that_it_cannot_be_simulated(cli, tmp_path):
    Project.create(tmp_path, "norway-simulated").load()
    said = cli("-C", tmp_path, *SMALL, ok=False).stderr
    assert 'The records of "norway-vrl" cannot be simulated.' in said
    assert "the simulation counts fish" in said


def test_an_evaluation_is_printed_and_stored_and_is_never_advice(cli, dundalk):
    advice = dundalk.sql("FROM latest_advice")
    result = cli("-C", dundalk.folder, *SMALL, "--sweep", "probability=0.9", "--format", "json")
    rows = json.loads(result.stdout)
    names = ["current rule", "probability=0.9", "no fishing", "fixed harvest of 20%"]
    assert [row["strategy"] for row in rows] == names
    assert "simulated" in result.stderr
    assert (
        dundalk.sql("SELECT * EXCLUDE (evaluation_id) FROM evaluation_results").to_dicts() == rows
    )
    stored = "SELECT seed, replicates, config->>'$.evaluate.sigma' FROM evaluations"
    assert dundalk.sql(stored)[0] == (1, 2, "0.3")
    assert dundalk.get_evaluation().results.to_dicts() == rows
    assert (dundalk.sql("FROM latest_advice"), len(dundalk.runs())) == (advice, 1)
    with pytest.raises(BradanError, match=r"no evaluation 2\. The newest is 1"):
        dundalk.get_evaluation(2)


def test_the_report_is_marked_simulated_and_can_be_written_again(cli, dundalk):
    import openpyxl

    poor = 'evaluate.scenarios."<b>poor".survival_step=0.6'
    printed = cli("-C", dundalk.folder, *SMALL, "--set", poor, "--set", "evaluate.yardsticks=[]")
    assert "What was assumed" in printed.stdout
    page = (dundalk.folder / "reports" / "evaluation-1.html").read_text(encoding="utf-8")
    for text in ("Simulated data", "Decision table", "Risk against catch", "Spawners through time"):
        assert text in page
    assert "<b>poor" not in page
    cli("-C", dundalk.folder, "evaluate", "--stored", 1, "--report", "xlsx", "--language", "fr")
    book = openpyxl.load_workbook(dundalk.folder / "reports" / "evaluation-1-fr.xlsx")
    catch = round(dundalk.get_evaluation().results.column("mean_catch")[0], 1)
    assert any(catch in row for sheet in book for row in sheet.values)


def test_the_results_outlive_a_database_that_cannot_be_written(dundalk, monkeypatch):
    def locked(*_):
        raise BradanError("It is open in another program.")

    monkeypatch.setattr("bradan.project.assessing.save_evaluation", locked)
    with pytest.warns(UserWarning, match="not stored"):
        assert len(dundalk.evaluate({"draws": 64}, years=1, replicates=1).results) == 3


def test_the_report_lists_every_assumption():
    assert set(MEANINGS) == set(Assumptions.model_fields)


def test_a_script_gets_the_same_numbers_on_two_cores_with_plugins_of_its_own(with_plugin):
    script = with_plugin / "script.py"
    script.write_text(SCRIPT_WITH_NO_GUARD, encoding="utf-8")
    done = subprocess.run([sys.executable, script, with_plugin], capture_output=True, text=True)
    assert (done.stdout.strip(), done.stderr) == ("True", "")
    assert len(list(with_plugin.glob("plugins/*.seen"))) > 1


@pytest.mark.skipif(not hasattr(os, "killpg"), reason="Ctrl-C is staged by a process group")
def test_ctrl_c_stops_every_process_and_stores_nothing(with_plugin):
    command = [sys.executable, "-m", "bradan", "-C", with_plugin, "evaluate", "--cores", "2"]
    command += ["--years", "3", "--replicates", "3000", "--set", "evaluate.population=noting"]
    # A test run in the background ignores Ctrl-C, and the command would inherit that.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with psutil.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True, preexec_fn=heed
    ) as process:
        while len(list(with_plugin.glob("plugins/*.seen"))) < 2 and process.poll() is None:
            time.sleep(0.05)
        children = process.children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        said = process.communicate(timeout=60)[1]  # it ends when no process holds the pipe
    assert children
    assert "Aborted" in said
    assert "Traceback" not in said
    assert len(Project(with_plugin).sql("FROM evaluations")) == 0
