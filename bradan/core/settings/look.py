"""The ``[report]`` table of ``bradan.toml``: a jurisdiction's own look."""

import re
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, StringConstraints, field_validator

_Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


class Look(BaseModel):
    """How reports present themselves. None of it can change a result."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    title: _Words | None = None
    """The report's title. By default, the procedure's."""
    publisher: _Words | None = None
    """The agency or committee that publishes the report."""
    logo: _Words | None = None
    """A PNG or JPEG file in the project's folder, shown above the title."""
    colour: str = "#12455c"
    """The colour of headings and rules, as `#rrggbb`. A dark one reads best."""
    paper: Literal["a4", "letter"] = "a4"
    """The size of the page in PDF and Word."""
    language: Annotated[str, StringConstraints(pattern=r"^[a-z]{2,3}(-[A-Z]{2})?$")] = "en"
    """The language of reports, unless `--language` names another: `en`, `fr`, `nb`, or your own."""
    labels: dict[str, _Words] = {}
    """Your words for any heading, column or status in that language, such as `closed = "shut"`."""
    omit: tuple[str, ...] = ()
    """The names of sections to leave out, such as `pictures`."""

    @field_validator("colour")
    @classmethod
    def _is_hexadecimal(cls, colour: str) -> str:
        if not re.fullmatch(r"#[0-9a-fA-F]{6}", colour):
            raise ValueError(f'"{colour}" is not a colour. Write it as #rrggbb, such as "#12455c"')
        return colour
