"""Listing a project's open questions, and writing their answers into ``bradan.toml``."""

from bradan.core.engine.caution import OpenQuestion
from bradan.core.records.questions import QUESTIONS, OpenQuestionsError, Question
from bradan.core.settings.config import FILE_NAME
from bradan.project.folder import ProjectFolder
from bradan.system.errors import BradanError, suggestion
from bradan.system.files import write_together


def open_questions(project: ProjectFolder) -> list[OpenQuestion]:
    """The questions with no answer. While any about a file stop the load, it gives just those."""
    try:
        return project.record_questions()
    except OpenQuestionsError as stop:
        return [OpenQuestion.of(question, changes_advice=True) for question in stop.questions]


def answer(project: ProjectFolder, id: str, name: str) -> None:
    """Write an answer into the table ``[answers]``, with the question beside it as a comment.

    The rest of the file stays as it is. An earlier answer to the same question is replaced.
    """
    import tomlkit

    asked = {question.id: question for question in _all_questions(project, id)}
    if id not in asked:
        raise BradanError(
            f'There is no question "{id}". It may have lapsed because the file has changed. '
            'Run "bradan questions" for those that are open.'
        )
    names = [each.name for each in asked[id].answers]
    if name not in names:
        raise BradanError(f'"{name}" does not answer question {id}. {suggestion(name, names)}')
    before = project.settings_text()
    settings = tomlkit.parse(before.replace("\r\n", "\n"))
    line = tomlkit.string(name)
    about = ": ".join(filter(None, [asked[id].river, str(asked[id].text)]))
    line.comment("".join(letter if letter.isprintable() else " " for letter in about))
    settings.setdefault("answers", tomlkit.table())[id] = line
    text = tomlkit.dumps(settings).replace("\n", "\r\n" if "\r\n" in before else "\n")
    write_together({project.folder / FILE_NAME: text.encode()})


def _all_questions(project: ProjectFolder, id: str) -> list[Question]:
    """The questions that there are, with the one of this id even if it has been answered."""
    answers = project.config.answers
    try:
        if id in answers:  # A question about a file is asked only while it has no answer.
            project.data_folder({key: answers[key] for key in answers if key != id}).read()
        return list(map(Question.from_row, project.records().table(QUESTIONS.name)))
    except OpenQuestionsError as stop:
        return list(stop.questions)
