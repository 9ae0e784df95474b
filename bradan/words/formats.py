"""Numbers, dates and lists as a locale writes them, from the Unicode data that Babel carries."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal

from babel import Locale, UnknownLocaleError, dates, lists, numbers

from bradan.words.messages import Wording


class LocaleFormats(Wording):
    """English words, with a locale's numbers, dates and lists."""

    def __init__(self, locale: Locale) -> None:
        self._locale = locale
        self._symbols = str.maketrans(
            {
                ",": numbers.get_group_symbol(locale),
                ".": numbers.get_decimal_symbol(locale),
                "-": numbers.get_minus_sign_symbol(locale),
            }
        )
        self._percent = locale.percent_formats[None]

    @classmethod
    def of(cls, *codes: str) -> LocaleFormats | None:
        """The formats of the first of these locales that is known."""
        for code in codes:
            with suppress(UnknownLocaleError, ValueError):
                return cls(Locale.parse(code, sep="-"))
        return None

    def number(self, value: float, spec: str) -> str:
        # Python does the rounding, so that every language shows the same digits.
        text = format(value, spec).translate(self._symbols)
        if spec.endswith("%"):
            return f"{self._percent.prefix[0]}{text[:-1]}{self._percent.suffix[0]}"
        return text

    def date(self, day: datetime.date, *, with_year: bool) -> str:
        pattern = "long" if with_year else self._locale.datetime_skeletons["MMMMd"]
        text = dates.format_date(day, pattern, self._locale)
        if self._locale.language == "fr" and day.day == 1:  # Unicode's patterns have no ordinals
            return text.replace("1", "1er", 1)
        return text

    def listed(self, items: Sequence[str], link: Literal["and", "or"] = "and") -> str:
        return lists.format_list(items, "or" if link == "or" else "standard", self._locale)
