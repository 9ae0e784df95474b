"""A reader who slips while following the manual is told how to go on."""

import pytest

from bradan import InputError, Project


@pytest.fixture
def project(tmp_path):
    project = Project.create(tmp_path, "tutorial-simulated")
    project.load()
    return project


def test_text_that_notepad_renamed_is_not_lost_in_silence(project):
    (project.folder / "text").mkdir()
    (project.folder / "text/summary.md.txt").write_text("A poor year.")
    project.assess()
    with pytest.warns(UserWarning, match=r"text/summary\.md\.txt is left out of the report"):
        project.report("csv")


@pytest.mark.parametrize(
    ("heading", "fix"),
    [("settings", "above the first"), ("rivers.Ashbeck.settings", r"\[rivers.Ashbeck\]")],
)
def test_a_line_under_the_wrong_heading_is_sent_to_its_place(project, heading, fix):
    with (project.folder / "bradan.toml").open("a") as file:
        file.write(f'[{heading}]\nforecast = "predictive"\n')
    with pytest.raises(InputError, match=f"Move its line .*{fix}"):
        project.assess()
