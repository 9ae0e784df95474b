"""A report is the same whichever process draws its charts."""

import re
import subprocess
import sys
from multiprocessing import active_children

import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.ticker import MaxNLocator

from bradan.core.workers import started
from bradan.reports import drawing_ahead
from bradan.reports.ticks import ROUND_STEPS, round_numbers

COMMAND = """
import sys
from bradan.cli import main

main(sys.argv[1:], standalone_mode=False)
print("Drawn here:", "matplotlib" in sys.modules)
"""


def without_time(page):
    return re.sub(r"\d\d:\d\d(:\d\d)?", "", page.read_text(encoding="utf-8"))


def test_run_leaves_matplotlib_to_another_process(dundalk):
    (dundalk.folder / "locale").mkdir()
    (dundalk.folder / "locale/ga.po").write_text('msgid "Year"\nmsgstr "Bliain"\n')
    with (dundalk.folder / "bradan.toml").open("a") as settings:
        settings.write('\n[report]\nlanguage = "ga"\n')
    command = [sys.executable, "-c", COMMAND, "-C", dundalk.folder, "run", "--cores", "2"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    assert "Drawn here: False" in done.stdout
    [page] = (dundalk.folder / "reports").glob("*.html")
    by_helper = without_time(page)
    with pytest.warns(UserWarning, match="stayed in English") as caught:
        assert without_time(dundalk.report()) == by_helper
    count = str(caught[0].message).partition(" texts")[0]
    assert f"{count} texts stayed in English" in " ".join(done.stderr.split())


def test_charts_are_drawn_here_if_the_helper_dies(dundalk, monkeypatch):
    expected = without_time(dundalk.report())
    with started(1, tuple) as (pool, _):
        monkeypatch.setattr(drawing_ahead, "_helpers", [pool])
        [worker] = active_children()
        worker.terminate()
        assert without_time(dundalk.report()) == expected


@given(st.integers(-2000, 2000), st.floats(0.01, 1e9))
def test_a_small_plot_has_the_ticks_that_matplotlib_would_give_it(low, width):
    high = low + round(width, 2) + 0.003
    theirs = MaxNLocator(6, steps=ROUND_STEPS, integer=True).tick_values(low, high)
    assert round_numbers(low, high) == pytest.approx([t for t in theirs if low <= t <= high])
