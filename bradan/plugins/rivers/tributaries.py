"""Rivers that lie within others, as the column ``parent`` of the ``rivers`` table says."""

from collections.abc import Collection

from bradan import Study


def parents_of(study: Study, river: str) -> list[str]:
    """The river's parent, then that river's parent, and so on to the main river."""
    parents = study.once(
        "river parents", lambda: {row.river: row.parent for row in study.table("rivers")}
    )
    line = [river]
    parent = parents.get(river)
    while parent and parent not in line:
        line.append(parent)
        parent = parents.get(parent)
    return line[1:]


def sub_stocks(study: Study, rivers: Collection[str]) -> set[str]:
    """Those of these rivers that lie within another of them, whose figures already count them."""
    return {
        river for river in rivers if any(parent in rivers for parent in parents_of(study, river))
    }
