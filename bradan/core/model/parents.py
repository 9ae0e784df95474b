"""Places that lie within other places, as a tributary lies within its river."""

from collections.abc import Mapping


def places_above(place: str, parents: Mapping[str, str | None]) -> list[str]:
    """A place's parent, that one's parent, and so on, given each place's parent by its name."""
    line = [place]
    while (parent := parents.get(line[-1])) and parent not in line:
        line.append(parent)
    return line[1:]
