"""The docstrings under a model's fields, read only when someone asks.

pydantic can read them as each class is made, but that takes a quarter of every command's start.
"""

import ast
import inspect
import textwrap
from functools import lru_cache
from itertools import pairwise

from pydantic import BaseModel


def describe_fields(model: type[BaseModel]) -> None:
    """Give each field that has no description the docstring that follows it in the source."""
    for name, field in model.model_fields.items():
        owners = (each for each in model.__mro__ if name in inspect.get_annotations(each))
        if field.description is None and (owner := next(owners, None)):
            field.description = _docstrings(owner).get(name)


@lru_cache(maxsize=128)
def _docstrings(owner: type) -> dict[str, str]:
    try:
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(owner))).body
    except (OSError, TypeError, SyntaxError):  # as for a class that was typed at a prompt
        return {}
    found = {}
    for pair in pairwise(getattr(definition, "body", ())):
        match pair:
            case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                found[name] = inspect.cleandoc(text)
    return found
