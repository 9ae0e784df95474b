"""Values in the types that can be stored."""

import json
import math
from collections.abc import Mapping
from typing import Any

from pydantic_core import to_json

from bradan.core.words.messages import Message

_AS_THEY_ARE = frozenset({str, int, bool, type(None), Message})


def plain(value: Any) -> Any:
    """The same value in JSON's types, as it will be when read back. Messages stay messages.

    NumPy values become Python ones, and NaN becomes None.
    """
    if type(value) in _AS_THEY_ARE:
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {plain(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    return json.loads(to_json(value, inf_nan_mode="null", fallback=lambda array: array.tolist()))
