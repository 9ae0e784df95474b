"""The name of a report's file."""

import hashlib
import json
from collections.abc import Sequence
from typing import NamedTuple

from bradan.core.results.run import Run
from bradan.reports.folder import ReportFolder
from bradan.reports.scope import Scope
from bradan.reports.wording import slug
from bradan.storage.runs import RunSummary
from bradan.words.catalogues import tag


class Name(NamedTuple):
    """The name of a report's files.

    Attributes:
        topic: Tells reports apart even where their names would be spelt alike.
        is_aside: It has left the plain name to a final run or a later one.
    """

    stem: str
    topic: str
    is_aside: bool


def name_of(
    run: Run,
    scope: Scope | None,
    language: str | None,
    procedure: str,
    official: Sequence[RunSummary],
    folder: ReportFolder,
) -> Name:
    """``advice-YEAR``, with suffixes for all but the project's whole, standing advice.

    ``procedure`` is the project's own, and ``official`` are its runs that are not what-ifs.
    """
    parts = [f"advice-{run.year}"]
    if run.procedure != procedure:
        parts.append(slug(run.procedure))
    if run.scenario is not None:
        parts += ["what-if", slug(run.scenario)]
    if scope:
        parts.append(slug(scope.name))
        alike = sorted({each.river for each in run.advice if slug(each.river) == parts[-1]})
        if scope.name in alike[1:]:
            parts.append(str(alike.index(scope.name) + 1))
    standing = standing_of(run, procedure, official)
    parts += [each for each in (standing, language and tag(language)) if each]
    settings = run.scenario and {key: run.config[key] for key in run.config if key != "report"}
    about = [run.scenario, settings, scope and scope.name, standing, language and tag(language)]
    topic = hashlib.sha256(json.dumps(about, sort_keys=True, default=str).encode()).hexdigest()[:16]
    return Name(folder.unused("-".join(parts), topic), topic, bool(standing))


def standing_of(run: Run, procedure: str, official: Sequence[RunSummary]) -> str:
    """What marks the names of a run's reports: nothing, ``draft`` or ``run-N``.

    The plain name goes to the season's newest final run, or else to its newest draft. ``draft``
    marks the newest draft after a final run, and ``run-N`` any run that has been superseded.
    """
    if run.scenario is not None:
        return ""
    season = [each for each in official if each.year == run.year]
    own = [each for each in season if each.procedure == run.procedure]
    if any(each.id > run.id and (each.final or not run.final) for each in own):
        return f"run-{run.id}"
    # The plain name may have gone to another procedure, before the project changed to this one.
    rivals = season if run.procedure == procedure else own
    return "draft" if not run.final and any(each.final for each in rivals) else ""
