"""The names that the first release had.

A plugin written for it may have taken any other name. So where Bradan has since come to use the
same name for a plugin, table, view, method or setting, the plugin keeps it and Bradan gives way.
"""

import json
from pathlib import Path

_NAMES = json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))

PLUGINS = frozenset(_NAMES["plugins"])
TABLES: dict[str, list[str]] = _NAMES["tables"]
"""Each input table's columns, by the name of the table."""
VIEWS = frozenset(_NAMES["views"])
EXAMPLES = frozenset(_NAMES["examples"])
SETTINGS: dict[str, list[str]] = _NAMES["methods"]
"""Each method's settings, by the name of the method."""
