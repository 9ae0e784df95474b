"""Simulated records whose truth is known, and writing them out as a project's data."""

import csv
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass
class World:
    """Input tables by name, and the true value of each quantity by place and year."""

    tables: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    truth: dict[tuple[str, str, int], float] = field(default_factory=dict)

    def add(self, table: str, **row: Any) -> None:
        """Add a row. A pair of values fills the two columns of a range."""
        flat: dict[str, Any] = {}
        for name, value in row.items():
            is_range = isinstance(value, tuple)
            flat |= (
                {f"{name}_min": value[0], f"{name}_max": value[1]} if is_range else {name: value}
            )
        self.tables.setdefault(table, []).append(flat)

    def write(self, folder: Path) -> None:
        """Write each table as a CSV file that says it is simulated."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, rows in self.tables.items():
            columns = list(dict.fromkeys(column for row in rows for column in row))
            with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                file.write("# Simulated data. The places are invented.\n")
                writer = csv.DictWriter(file, columns, lineterminator="\n")
                writer.writeheader()
                writer.writerows(rows)
