"""The whole assessment under one name."""

from bradan import Procedure, RiverProcedure, hookimpl


class ScottishGrades(RiverProcedure):
    """Scottish-style grades for each river. An illustration, not the official assessment."""

    name = "scottish-grades"
    title = "River grades (an illustration, not the official assessment)"
    sources = ("counts", "raised-catch", "rod-catch", "supplied-returns")
    limit = "supplied-limit"
    rule = "grade-rule"


@hookimpl
def register_procedures() -> list[type[Procedure]]:
    """The procedures that this plugin adds."""
    return [ScottishGrades]
