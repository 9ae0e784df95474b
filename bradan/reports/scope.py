"""Limiting a report to one district or river."""

from collections.abc import Iterable
from typing import NamedTuple

from bradan.core.results.run import Run
from bradan.system.errors import BradanError, suggestion
from bradan.words.messages import Message
from bradan.words.names import folded


class Scope(NamedTuple):
    """The district or river that a report is limited to, and the places that it then covers."""

    name: str
    places: tuple[str, ...]

    @classmethod
    def of(cls, run: Run, district: str | None, river: str | None) -> "Scope | None":
        """The scope for a user's choice, or None for the whole run."""
        if district is not None and river is not None:
            raise BradanError("Limit a report to a district or to a river, not to both.")
        if river is not None:
            name = place_named(run, river)
            return cls(name, (name,))
        if district is None:
            return None
        name = _find("district", district, (each.district for each in run.advice if each.district))
        members = [advice for advice in run.advice if advice.district == name]
        if all(advice.kind == "river" for advice in members):
            title = name if "district" in name.casefold() else Message("{name} district", name=name)
            return cls(title, tuple(dict.fromkeys(each.river for each in members)))
        return cls(name, tuple(dict.fromkeys([name, *(each.river for each in members)])))


def place_named(run: Run, wanted: str) -> str:
    """The name in a run of the place with this name, id, former name or alias."""
    known = [advice.river for advice in run.advice]
    place = run.place(wanted)
    return _find("river", place.name if place and place.name in known else wanted, known)


def _find(kind: str, wanted: str, names: Iterable[str]) -> str:
    known = list(dict.fromkeys(names))
    alike = [name for name in known if folded(name) == folded(wanted)]
    if wanted in known or len(alike) == 1:
        return wanted if wanted in known else alike[0]
    raise BradanError(f'This run has no {kind} "{wanted}". {suggestion(wanted, alike or known)}')
