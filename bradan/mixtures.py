"""Reading a file of stocks that are fished together, and giving their chances by escapement.

Escapement is the fishery's survivors over the summed limits. No project is needed.
"""

from __future__ import annotations

import io
import math
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bradan.core.draws.small_numbers import MixedStocks
from bradan.core.model.content import Chart
from bradan.core.records.tables import RIVER, Column, InputTable
from bradan.reader import read_file
from bradan.system.errors import BradanError
from bradan.system.outputs import write_outputs

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHIPPED = Path(__file__).parent / "examples" / "mixed-stocks"
_PICTURES = (".png", ".svg", ".pdf")
_LEVELS = 50

_optional = partial(Column, kind="number", required=False, positive=True)
STOCKS = InputTable(
    "mixed_stocks",
    "Stocks that are fished together.",
    [
        Column("river", "text", "The stock's name.", synonyms=RIVER.synonyms),
        Column("cl", "number", "Its limit in fish.", positive=True, synonyms=("cl fish",)),
        Column("proportion_female", "number", "Its share of females.", positive=True, maximum=1),
        _optional("productivity", doc="Its recruits per spawner, relative to the others'."),
        _optional("abundance", doc="Its forecast, which takes the place of cl × productivity."),
        _optional("cl_females", doc="Its limit in females, in place of cl × proportion_female."),
    ],
    key=("river",),
)


class Mixture:
    """The stocks of a file, and the answers that ``bradan mixed-stock`` gives about them."""

    def __init__(
        self, file: Path, *, at_least: int | None = None, probability: float = 0.75, **options: Any
    ) -> None:
        self.at_least, self._probability = at_least, probability
        self._file = file if file.exists() else _shipped(file)
        self.intake = read_file(self._file, STOCKS)
        self._rows = sorted(row for batch in self.intake.batches for row in batch.rows())
        if not self._rows:
            raise BradanError(f"{file} lists no stocks. Add a row for each.")
        self.rivers = [row.river for row in self._rows]
        self.stocks = MixedStocks(
            [row.cl for row in self._rows],
            [row.proportion_female for row in self._rows],
            self._column("productivity"),
            abundance=self._column("abundance"),
            females=self._column("cl_females"),
            **options,
        )

    def at(self, escapement: float) -> dict[str, Any]:
        """The survivors, and the chance of enough females in each stock and in all at once."""
        stocks = self.stocks
        each = zip(self.rivers, stocks.each(escapement), strict=True)
        some = {}
        if self.at_least is not None:
            chance = stocks.probability(escapement, self.at_least)
            some = {"at_least": self.at_least, "p_at_least": chance}
        return {
            "escapement": escapement,
            "survivors": stocks.survivors(escapement),
            "p_all": stocks.probability(escapement),
            **some,
            "rivers": [{"river": river, "probability": chance} for river, chance in each],
        }

    def profile(self) -> list[dict[str, Any]]:
        """The chances at round escapements, from where all fail to where all are nearly safe."""
        low, high = self.stocks.escapement(0.01, at_least=1), self.stocks.escapement(0.99)
        # The step is the least round percentage that covers the range in _LEVELS steps.
        fitting = (step for step in (1, 2, 5, 10, 20, 50) if step * _LEVELS >= 100 * (high - low))
        step = next(fitting, 100 * math.ceil((high - low) / _LEVELS))
        first, last = math.floor(100 * low / step), math.ceil(100 * high / step)
        return [self.at(index * step / 100) for index in range(first, last + 1)]

    def requirement(self) -> dict[str, Any]:
        """The escapement, and the survivors in fish, that the chosen probability needs."""
        escapement = self.stocks.escapement(self._probability, self.at_least)
        return {
            "required_probability": self._probability,
            "escapement_needed": escapement,
            "survivors_needed": self.stocks.survivors(escapement),
        }

    def draw(self, target: Path) -> None:
        """Save a picture of the profile."""
        from bradan.reports.drawing import figure_of, house_style

        if target.suffix.lower() not in _PICTURES:
            raise BradanError(f"{target}: a chart's name must end in {', '.join(_PICTURES)}.")
        title = f"The chance of enough females in {len(self.rivers)} stocks fished together"
        figure = figure_of(Chart(title, title, self._plot, size=(6.5, 3.8)), title, "")
        picture = io.BytesIO()
        with house_style():
            figure.savefig(picture, format=target.suffix[1:].lower(), dpi=170)
        write_outputs(target.parent, {target.name: picture.getvalue()})

    def _plot(self, axes: Axes) -> None:
        profile = self.profile()
        percent = [100 * level["escapement"] for level in profile]
        each = [[river["probability"] for river in level["rivers"]] for level in profile]
        axes.plot(percent, each, color="0.72", linewidth=0.7)[0].set_label("Each stock alone")
        axes.plot(percent, [level["p_all"] for level in profile], color="C0", label="All at once")
        if self.at_least:
            some = [level["p_at_least"] for level in profile]
            axes.plot(percent, some, "C1--", label=f"At least {self.at_least}")
        axes.axhline(self._probability, color="0.3", linewidth=0.7, linestyle=":")
        axes.set(xlabel="Escapement, % of the summed limits", ylabel="Probability", ylim=(0, 1.02))
        axes.legend(loc="lower right")

    def _column(self, name: str) -> list[float] | None:
        """An optional column, which must be given for every stock or for none."""
        blank = [row for row in self._rows if getattr(row, name) is None]
        if len(blank) == len(self._rows):
            return None
        if blank:
            raise BradanError(
                f"{self._file}, row {blank[0].source_row}, {name}: it is blank for "
                f"{blank[0].river}. Give it for every stock, or for none."
            )
        return [getattr(row, name) for row in self._rows]


def _shipped(name: Path) -> Path:
    """The file of the table that ships under this name."""
    for table in _SHIPPED.glob("*.csv"):
        if table.stem == str(name):
            return table
    raise BradanError(f'There is no file {name}. Name a table of stocks, or "wales" or "neac".')
