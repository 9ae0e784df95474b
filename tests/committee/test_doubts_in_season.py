"""A doubtful count in the season is left out of the update, which says so."""

import re

from bradan import Project


def test_the_update_names_the_count_that_it_leaves_out(tmp_path):
    project = Project.create(tmp_path, "in-season-simulated")
    (tmp_path / "bradan.toml").write_text(f"draws = 256\n{project.settings_text()}")
    counts = tmp_path / "data/counter_days.csv"
    counts.write_text(re.sub(r"(Ardvoy,2024-06-10),\d+", r"\1,2000", counts.read_text()))
    [update] = project.in_season("2024-07-01", river="Ardvoy").updates
    assert (update.counted, update.status) == (508, "closed")
    [asked] = [caveat.text for caveat in update.caveats if caveat.kind == "question"]
    assert "2,000" in asked
    assert f"answer question {project.questions()[0].id}" in asked
