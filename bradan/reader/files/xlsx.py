"""The markup of the sheets of an xlsx workbook."""

import posixpath
import re
from array import array
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import TypeVar
from zipfile import ZipFile

from bradan.reader.cells.text import STRUCK, UNCALCULATED, is_error
from bradan.reader.files.markup import Effect, Markup, SheetWalk, Walk, as_typed
from bradan.reader.limits import Allowance

_REFERENCE = re.compile(r"([A-Za-z]+)(\d+)")
_TRUE = ("1", "true")
AnyWalk = TypeVar("AnyWalk", bound=Walk)


class Xlsx:
    """The parts that a workbook's sheets share."""

    def __init__(self, archive: ZipFile, allowance: Allowance) -> None:
        self._archive, self.allowance = archive, allowance
        self._names = {name.lower(): name for name in archive.namelist()}
        self._book = self._walked("xl/workbook.xml", _Elements("sheet", "calcPr")).found
        self.strings = self._walked("xl/sharedStrings.xml", _Strings())
        self.styles = self._walked("xl/styles.xml", _Styles()).effects

    @cached_property
    def is_uncalculated(self) -> bool:
        """Whether it asks to be calculated on opening, as those that a script wrote do."""
        return any(each.get("fullCalcOnLoad") in _TRUE for each in self._book["calcPr"])

    def markup(self, sheet: str) -> Markup:
        """Look over one sheet."""
        links = self._walked("xl/_rels/workbook.xml.rels", _Elements("Relationship")).found
        targets = {link["Id"]: link["Target"] for link in links["Relationship"]}
        entry = next(entry for entry in self._book["sheet"] if entry["name"] == sheet)
        link = next(value for name, value in entry.items() if name.endswith(":id"))
        name = self._names[posixpath.join("xl", targets[link]).lstrip("/").lower()]
        return self._walked(name, _Sheet(self)).markup

    def _walked(self, name: str, walk: AnyWalk) -> AnyWalk:
        if name.lower() in self._names:
            with self._archive.open(self._names[name.lower()]) as stream:
                walk.through(stream)
        return walk


class _Elements(Walk):
    """Keeps the attributes of the elements with some names."""

    def __init__(self, *tags: str) -> None:
        self._tags = tags
        self.found: dict[str, list[Mapping[str, str]]] = defaultdict(list)

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if (tag := _local(tag)) in self._tags:
            self.found[tag].append(attributes)


class _Styles(Walk):
    """Finds the cell styles whose font has an effect."""

    def __init__(self) -> None:
        self.effects: dict[str, Effect] = {}
        self._fonts: list[Effect] = []
        self._part, self._count = "", 0

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if (tag := _local(tag)) in ("fonts", "cellXfs"):
            self._part = tag
        elif self._part == "fonts" and tag == "font":
            self._fonts.append(None)
        elif self._part == "fonts" and (effect := _effect(tag, attributes)):
            self._fonts[-1] = effect
        elif self._part == "cellXfs" and tag == "xf":
            font = int(attributes.get("fontId", 0))
            if font < len(self._fonts) and self._fonts[font]:
                self.effects[str(self._count)] = self._fonts[font]
            self._count += 1

    def end(self, tag: str) -> None:
        if _local(tag) == self._part:
            self._part = ""


class _Strings(Walk):
    """Measures each string, and spells out those whose formatting has a meaning."""

    def __init__(self) -> None:
        self.lengths = array("q")
        self.typed: dict[int, str] = {}
        self.runs: list[tuple[str, Effect]] = []
        self._effect: Effect = None
        self._is_text = False

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        tag = _local(tag)
        self._is_text = tag == "t"
        self._effect = _effect(tag, attributes) or self._effect

    def text(self, text: str) -> None:
        if self._is_text:
            self.runs.append((text, self._effect))

    def end(self, tag: str) -> None:
        self._is_text = False
        if (tag := _local(tag)) == "r":
            self._effect = None
        elif tag == "si":
            if (typed := as_typed(self.runs)) is not None:
                self.typed[len(self.lengths)] = typed
            self.lengths.append(sum(len(text) for text, _ in self.runs))
            self.runs.clear()


class _Sheet(SheetWalk):
    def __init__(self, book: Xlsx) -> None:
        super().__init__(book.allowance)
        self._book, self._inline = book, _Strings()
        self._cell: Mapping[str, str] = {}
        self._within, self._value, self._has_formula = "", "", False

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if self._within == "is":
            self._inline.start(tag, attributes)
        elif (tag := _local(tag)) == "c":
            self._cell, self._value, self._has_formula = attributes, "", False
            self.column += 1
            if reference := attributes.get("r"):
                self.row, self.column = _position(reference)
        elif tag in ("v", "is", "f"):
            self.reach(self.row, self.column)
            self._within = tag
            self._has_formula |= tag == "f"
        else:
            self._arrange(tag, attributes)

    def _arrange(self, tag: str, attributes: Mapping[str, str]) -> None:
        is_hidden = attributes.get("hidden") in _TRUE
        if tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
            if is_hidden or attributes.get("ht") == "0":
                self.markup.hidden_rows.append(range(self.row, self.row + 1))
        elif tag == "col" and is_hidden:
            first, last = int(attributes["min"]), int(attributes["max"])
            self.markup.hidden_columns.append(range(first, last + 1))
        elif tag == "mergeCell" and ":" in attributes["ref"]:
            (top, left), (bottom, right) = map(_position, attributes["ref"].split(":"))
            self.markup.merged.append((range(top, bottom + 1), range(left, right + 1)))

    def text(self, text: str) -> None:
        if self._within == "v":
            self._value += text
        elif self._within == "is":
            self._inline.text(text)

    def end(self, tag: str) -> None:
        if (tag := _local(tag)) == self._within:
            self._within = ""
        elif self._within == "is":
            self._inline.end(tag)
        elif tag == "c" and (text := self._replacement()) is not None:
            self.markup.replaced[self.row, self.column] = text

    def _replacement(self) -> str | None:
        """What stands for the cell that has just ended, if its stored value cannot."""
        kind, value, typed = self._cell.get("t"), self._value.strip(), None
        if kind == "e":
            return value if is_error(value) else "#ERROR!"
        if self._has_formula:
            # A script writes 0, or nothing, where a spreadsheet program would write the result.
            is_placeholder = self._book.is_uncalculated and value in ("", "0")
            if is_placeholder or not (value or kind == "str" or self._inline.runs):
                return UNCALCULATED
        if kind == "s" and value:
            self.count_text(self._book.strings.lengths[int(value)])
            typed = self._book.strings.typed.get(int(value))
        elif self._inline.runs:
            value, typed = self._inline.runs[0][0], as_typed(self._inline.runs)
            self._inline.runs.clear()
        if value and (effect := self._book.styles.get(self._cell.get("s", ""))) == "struck":
            return STRUCK
        if value and effect and kind != "s":
            return typed or as_typed([(value, effect)])
        return typed


def _effect(tag: str, attributes: Mapping[str, str]) -> Effect:
    if tag == "vertAlign" and attributes.get("val") != "baseline":
        return "raised"
    return "struck" if tag == "strike" and attributes.get("val", "1") in _TRUE else None


@lru_cache(maxsize=256)
def _local(tag: str) -> str:
    return tag.rpartition(":")[2]


def _position(reference: str) -> tuple[int, int]:
    """The row and column of a reference such as ``AB12``."""
    if not (found := _REFERENCE.fullmatch(reference)):
        raise ValueError(reference)
    column = 0
    for letter in found[1].upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(found[2]), column
