"""Jinja2 templates in layers: Bradan's own, then each plugin's, then the project's."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
from jinja2 import nodes
from jinja2.bccache import Bucket

from bradan.core.model.content import Block
from bradan.reports.cells import on_page
from bradan.reports.document import spans_of
from bradan.reports.wording import printable
from bradan.system.errors import BradanError, suggestion

_OWN = Path(__file__).parent.parent / "templates" / "report"
_EXTENDS = re.compile(r"\{%[-+]?\s*extends\b.*?%\}", re.DOTALL)


class _Compiled(jinja2.BytecodeCache):
    """Spares a process from compiling a template again, unless its source has changed."""

    def __init__(self) -> None:
        self._code: dict[str, bytes] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        if bucket.key in self._code:
            bucket.bytecode_from_string(self._code[bucket.key])

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key] = bucket.bytecode_to_string()


_COMPILED = {is_escaped: _Compiled() for is_escaped in (False, True)}


def kind_of_block(block: Block) -> str:
    """The name by which templates know a block's class. A subclass goes by its parent's name."""
    return next(cls.__name__ for cls in type(block).__mro__ if Block in cls.__bases__)


def render(name: str, folders: Sequence[Path], **context: Any) -> str:
    """Render a template. A file of its name in a later folder overrides blocks of the earlier."""
    layers = [folder / name for folder in (_OWN, *folders) if (folder / name).is_file()]
    is_escaped = name.endswith((".html", ".xml"))
    environment = jinja2.Environment(
        autoescape=is_escaped,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        bytecode_cache=_COMPILED[is_escaped],
    )
    environment.filters["printable"] = printable
    environment.globals.update(kind=kind_of_block, spans_of=spans_of, on_page=on_page)
    try:
        sources = dict(_layered(layers, environment))
        others = jinja2.FileSystemLoader([*reversed(folders), _OWN], encoding="utf-8-sig")
        environment.loader = jinja2.ChoiceLoader([jinja2.DictLoader(sources), others])
        return environment.get_template(str(layers[-1])).render(context)
    except BradanError:
        raise
    except Exception as error:
        if len(layers) == 1:
            raise
        where = ", ".join(map(str, layers[1:]))
        raise BradanError(
            f"{where}: the template failed: {type(error).__name__}: {error}"
        ) from error


def _layered(layers: Sequence[Path], environment: jinja2.Environment) -> list[tuple[str, str]]:
    """The source of each layer, made to extend the one below whatever it says it extends."""
    sources = [(str(layers[0]), layers[0].read_text(encoding="utf-8"))]
    known = set(re.findall(r"\{%-? block (\w+)", sources[0][1]))
    for path in layers[1:]:
        source = _EXTENDS.sub("", path.read_text(encoding="utf-8-sig"))
        try:
            tree = environment.parse(source)
        except jinja2.TemplateSyntaxError as error:
            raise BradanError(f"{path}, line {error.lineno}: {error.message}") from None
        overrides = [node for node in tree.body if isinstance(node, nodes.Block)]
        if not overrides:
            raise BradanError(f"{path} overrides no block. {suggestion('', known)}")
        for block in overrides:
            if block.name not in known:
                raise BradanError(
                    f'{path}, line {block.lineno}: there is no block "{block.name}". '
                    f"{suggestion(block.name, known)}"
                )
        known |= {block.name for block in tree.find_all(nodes.Block)}
        sources.append((str(path), f"{{% extends {sources[-1][0]!r} %}}{source}"))
    return sources
