import json

import pytest

from bradan import Project


@pytest.fixture(scope="module")
def estuary(tmp_path_factory):
    """Two rivers with 500 fish to spare each. The second load leaves one of them 100."""
    folder = tmp_path_factory.mktemp("estuary")
    (folder / "bradan.toml").write_text('procedure = "ireland-2012"\nyear = 2025\ndraws = 256')
    (folder / "data").mkdir()
    (folder / "data/rivers.csv").write_text("river,estuary\nAsh,Twobay\nBirch,Twobay")
    (folder / "data/conservation_limits.csv").write_text("river,cl\nAsh,1000\nBirch,1000")
    project = Project(folder)
    for birch in (1500, 1100):
        rows = f"river,year,returns\nAsh,2024,1500\nBirch,2024,{birch}"
        (folder / "data/returns.csv").write_text(rows)
        project.load()
        project.assess()
    return project


def test_a_fishery_is_explained_from_its_stocks_to_its_catch(estuary, cli):
    [fishery] = estuary.get_run().fisheries
    told = cli("-C", estuary.folder, "explain", "twobay").output
    assert told.startswith(f"Twobay, 2025: {fishery.surplus:,} fish")
    assert all(words in told for words in ("Ash", "1,100", "Birch limits that", "All at once"))


def test_the_json_diff_gives_a_fisherys_change_a_tested_cause(estuary, cli):
    old, new = (estuary.get_run(number).fisheries[0].surplus for number in (1, 2))
    _, row = json.loads(cli("-C", estuary.folder, "diff", "--format", "json").stdout)
    assert (row["river"], row["surplus_before"], row["surplus_after"]) == ("Twobay", old, new)
    [cause] = row["causes"]
    assert (cause["kind"], cause["is_tested"]) == ("revised data", True)
    assert cause["surplus_change"] == new - old < 0
    assert "returns 1500 to 1100" in cause["detail"]
