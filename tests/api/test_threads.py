"""A project that threads share."""

import threading
from concurrent.futures import ThreadPoolExecutor

from bradan import Project


def test_questions_are_answered_while_another_thread_assesses(dundalk):
    finished, other = threading.Event(), Project(dundalk.folder / "data" / "..")

    def ask():
        seen = set()
        while not finished.wait(0.01):
            seen |= {len(dundalk.runs()), other.sql("SELECT count(*) / 5 FROM advice")[0][0]}
        return seen

    with ThreadPoolExecutor() as pool:
        asking = pool.submit(ask)
        try:
            numbers = [dundalk.assess().id for _ in range(2)]
            dundalk.backup()
        finally:
            finished.set()
    assert numbers == [2, 3]
    assert asking.result() <= {1, 2, 3}  # never part of a run


def test_two_threads_can_start_one_project(tmp_path):
    project = Project.create(tmp_path, "dundalk-2008")
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(Project.run, [project, project])
    assert {first.id, second.id} == {1, 2}
    assert first.advice == second.advice
    assert project.sql("SELECT count(*) FROM loads").rows == [(1,)]
