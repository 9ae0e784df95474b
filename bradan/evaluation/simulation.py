"""An evaluation from start to finish: check it, run its futures, and tabulate them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from itertools import product
from typing import Any

import numpy as np

from bradan.core.draws.draws import Array
from bradan.core.engine.engine import Engine
from bradan.core.model.estimates import CannotEstimate
from bradan.core.model.stocks import Stock
from bradan.core.records.records import Records
from bradan.core.results.evaluation import OWN, Evaluation, StartingPoint
from bradan.core.results.frames import Rows
from bradan.core.settings.config import FILE_NAME
from bradan.evaluation.loop import Loop, Luck, seen_by, sources_in_use
from bradan.evaluation.measures import FutureScores, RunningMeasures, score
from bradan.evaluation.stocks import Start
from bradan.evaluation.strategies import Arm, arms_of, unknown_statuses, unusable
from bradan.system.cores import cores_worth_using, in_order
from bradan.system.errors import BradanError, InputError
from bradan.system.progress import Progress, quietly
from bradan.words.messages import Message

DRAWS = 1024
"""The draws in each simulated assessment of a project that sets no number. The results are means
over thousands of assessments, so more would only take longer."""

_DRAWS_HELD = 8
"""About this many arrays of draws are held for each stock while it is assessed."""


def evaluate(
    engine: Engine, records: Records, *, cores: int | None = None, progress: Progress = quietly
) -> Evaluation:
    """Run the futures that the engine's ``[evaluate]`` settings describe. Nothing is stored."""
    if cores is not None and cores < 1:
        raise BradanError(f"cores: {cores} is not allowed. It should be at least 1.")
    replicates, simulation = engine.config.evaluate.replicates, Simulation(engine, records, cores)
    arms, years = simulation.arms, simulation.years
    stocks = [start.stock for start in simulation.starts]
    tally = RunningMeasures(len(arms), len(stocks), len(years))
    with closing(in_order(simulation, replicates, simulation.cores)) as futures:
        for _ in progress(range(replicates), "Simulating futures"):
            tally.add(next(futures))
    by_arm = [{"strategy": arm.strategy, "scenario": arm.scenario} for arm in arms]
    by_stock = [{"river": stock.place, "component": stock.component} for stock in stocks]
    measures, together = tally.measures(), {"river": None, "component": None}
    return Evaluation(
        config=engine.config,
        first_year=years[0],
        stocks=list(simulation.starting_points()),
        results=_table({name: each[:, -1] for name, each in measures.items()}, by_arm),
        by_river=_table({name: each[:, :-1] for name, each in measures.items()}, by_arm, by_stock),
        spawners=_table(
            tally.spawners(), by_arm, [*by_stock, together], [{"year": year} for year in years]
        ),
        fits={name: fit.id for name, fit in simulation.present.fits_used.items()},
    )


class Simulation:
    """Every strategy in every scenario. Call it with the number of a future to score that one."""

    def __init__(self, engine: Engine, records: Records, cores: int | None = 1) -> None:
        self._engine, self._records = engine, records
        self.arms = arms_of(engine)
        self.present = present = engine.assessment(records)
        first_year = present.year + present.plan.looks_back
        self.years = range(first_year, first_year + engine.config.evaluate.years)
        self.cores = cores or cores_worth_using(self._assessments())
        self._check_memory(self.cores)
        self._left_out: dict[Stock, str] = {}
        self.starts = self._simulable()
        if faults := dict.fromkeys(self._faults()):
            raise InputError(faults)
        self._loops = [Loop(arm, self.starts, present, self.years) for arm in self.arms]

    def __call__(self, future: int) -> FutureScores:
        stocks, arms = [start.stock for start in self.starts], self.arms
        luck = Luck(self.present.sampler, future, stocks, len(self.years))
        own = {arm.scenario: index for index, arm in enumerate(arms) if arm.strategy == OWN}
        return score(
            np.stack([loop.run(luck) for loop in self._loops], axis=1),
            np.outer([arm.assumed.true_limit for arm in arms], [s.limit for s in self.starts]),
            np.array([s.estimates.get(self.years[0] - 1, s.usual) for s in self.starts]),
            [own[arm.scenario] for arm in arms],
            rivers=len({stock.place for stock in stocks}),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process works out the same start for itself."""
        return Simulation, (self._engine, self._records)

    def starting_points(self) -> Iterator[StartingPoint]:
        """Each stock that is simulated, and then each that is not."""
        first, lag = self.years[0], max(arm.assumed.lag for arm in self.arms)
        for start in self.starts:
            yield StartingPoint(
                start.stock.place,
                start.stock.component,
                start.limit,
                start.usual,
                self._sources[start.stock],
                start.fitted is not None,
                [year for year in range(first - lag, first) if year not in start.estimates],
            )
        for stock, reason in self._left_out.items():
            yield StartingPoint(stock.place, stock.component, left_out=reason)

    def _assessments(self) -> int:
        """How many times a stock will be assessed in all the futures."""
        assessing = sum(arm.engine is not None for arm in self.arms)
        futures = self._engine.config.evaluate.replicates
        return futures * assessing * len(self.years) * len(self.present.stocks)

    def _simulable(self) -> list[Start]:
        starts = []
        for stock in self.present.stocks:
            try:
                starts.append(Start.of(self.present, stock))
            except CannotEstimate as outcome:
                self._left_out[stock] = outcome.seen_from(str(stock))
        self._sources = sources_in_use(self._engine, self.present.records, starts, self.years[0])
        for stock in (stock for stock, source in self._sources.items() if source is None):
            self._left_out[stock] = Message(
                "its data sources do not say how their records would arise in a simulated year"
            )
        if len(self._left_out) == len(self.present.stocks):
            raise BradanError(self._nothing_to_simulate())
        return [start for start in starts if start.stock not in self._left_out]

    def _nothing_to_simulate(self) -> str:
        stocks = defaultdict(list)
        for stock, reason in self._left_out.items():
            stocks[reason].append(str(stock))
        lines = [f'The records of "{self._engine.config.procedure}" cannot be simulated.']
        for reason, (first, *others) in stocks.items():
            more = f" and {len(others):,} more" if others else ""
            lines.append(f"{first}{more}: {reason}.")
        return "\n".join(lines)

    def _faults(self) -> Iterator[str]:
        stocks = [start.stock for start in self.starts]
        for arm in self.arms:
            yield from unusable(arm, stocks)
            if arm.scenario == self.arms[0].scenario:
                yield from self._mismatch(arm)
        yield from unknown_statuses(self.arms, stocks)

    def _mismatch(self, arm: Arm) -> Iterator[str]:
        if arm.engine is None or arm.engine is self._engine:
            return
        advised = set(seen_by(arm.engine, self.present.records, self.years[0]).stocks)
        if lacking := [start.stock for start in self.starts if start.stock not in advised]:
            yield (
                f'{FILE_NAME}, evaluate: the strategy "{arm.strategy}" gives no advice on '
                f"{lacking[0]}. Every strategy must assess the project's own stocks."
            )

    def _check_memory(self, cores: int) -> None:
        from psutil import virtual_memory

        stocks, years = len(self.present.stocks), len(self.years)
        draws = max(arm.engine.config.draws for arm in self.arms if arm.engine)
        needed = RunningMeasures.bytes_for(len(self.arms), stocks, years)
        needed += cores * min(stocks, 256) * _DRAWS_HELD * 8 * draws
        if needed > (allowed := virtual_memory().total / 2):
            raise BradanError(
                f"This evaluation needs about {needed / 1e9:,.1f} GB of memory, and may use "
                f"{allowed / 1e9:,.1f} GB, which is half of this machine's. It has {stocks:,} "
                f"stocks, {years} years, {len(self.arms):,} pairs of strategy and scenario, and "
                f"{draws:,} draws. Ask for fewer of any of these."
            )


def _table(columns: Mapping[str, Array], *axes: Sequence[Mapping[str, Any]]) -> Rows:
    """A row for each cell of some arrays, after the labels of its place on each axis."""
    labels = product(*([tuple(label.values()) for label in axis] for axis in axes))
    values = zip(*(column.ravel().tolist() for column in columns.values()), strict=True)
    rows = [
        sum(label, ()) + tuple(None if math.isnan(value) else value for value in row)
        for label, row in zip(labels, values, strict=True)
    ]
    return Rows((*(name for axis in axes for name in axis[0]), *columns), rows)
