"""Each check can fail: every class here has one deliberate fault, which its check must find."""

import random
from dataclasses import replace
from types import ModuleType

import numpy as np
import pytest

from bradan import (
    BradanError,
    CannotEstimate,
    Chart,
    DataSource,
    Decision,
    DecisionRule,
    Draws,
    Estimate,
    Figure,
    FileMapping,
    Forecast,
    ForecastModel,
    Gives,
    History,
    InSeasonModel,
    Limit,
    LimitMethod,
    Objective,
    Paragraph,
    ReportSection,
    RiverProcedure,
    Section,
    Status,
    StatusRule,
    Table,
    hookimpl,
)
from bradan.core.registry.registry import Registry
from bradan.testing import check
from bradan.testing.conformance import CHECKS, Kit

FAULTY = []


def fails(name, saying):
    def note(method):
        FAULTY.append(pytest.param(method, name, saying, id=method.__name__))
        return method

    return note


class Source(DataSource):
    name = "on-trial"

    def history(self, case):
        return History({row.year: self.estimate(row) for row in case.rows("counts")})

    def estimate(self, row):
        return Estimate(Draws.exact(row.count))


class Supplied(LimitMethod):
    name = "on-trial"

    def limit(self, case):
        for row in case.rows("conservation_limits"):
            return Limit(self.drawn(case, row.cl))
        raise CannotEstimate("it has no limit")

    def drawn(self, case, cl):
        return case.stream.uniform(cl, 2 * cl, "fish")


class Latest(ForecastModel):
    name = "on-trial"

    def forecast(self, case):
        (returns,) = case.history().latest(1).values()
        return Forecast(self.carried(returns))

    def carried(self, returns):
        return returns


class Rule(DecisionRule):
    name = "on-trial"
    statuses = (Status("open", harvest=True), Status("closed", harvest=False))

    def decide(self, case, risk):
        return Decision("open" if self.opens(risk) else "closed", "Because.")

    def opens(self, risk):
        return risk.surplus(self.probability) > 0


class Verdict(StatusRule):
    name = "on-trial"
    statuses = (Status("met", harvest=None), Status("missed", harvest=None))
    gives = Gives(forecast=False, quota=False, figures=[Figure("share", "Share", ".0%")])

    def judge(self, case):
        share = self.share(case)
        return Decision("met" if share >= 1 else "missed", "Because.", figures={"share": share})

    def share(self, case):
        (returns,) = case.history().latest(1).values()
        return returns.median / case.limit().value


class Update(InSeasonModel):
    name = "on-trial"

    def update(self, case, forecast):
        counted = sum(row.up for row in case.this_season("counter_days"))
        return Forecast(forecast.abundance * 0.5 + counted) if counted else forecast


class Rivers(RiverProcedure):
    name = "on-trial"
    sources = ("supplied-returns", "counts")
    limit = "supplied-limit"
    forecast = "recent-mean"
    rule = "irish-rule"


class Note(ReportSection):
    name = "on-trial"

    def build(self, run):
        return Section("Note", [self.block(run)])

    def block(self, run):
        return Paragraph(f"{len(run.advice)} stocks.")


@fails("runs", "ZeroDivisionError")
class CrashesOnALostStock(Source):
    def estimate(self, row):
        return Estimate(Draws.exact(row.count * row.count / row.count))


@fails("runs", "must return a Limit, not float")
class ReturnsANumber(Supplied):
    def limit(self, case):
        return 100.0


@fails("runs", "gave 1000 draws")
class OwnNumberOfDraws(Supplied):
    def drawn(self, case, cl):
        return Draws(np.full(1000, cl))


@fails("runs", 'gave the status "ajar"')
class UndeclaredStatus(Rule):
    def decide(self, case, risk):
        return Decision("ajar", "Because.")


@fails("runs", 'the chart "Broken" failed')
class BrokenChart(Note):
    def block(self, run):
        return Chart("Broken", "Nothing.", lambda axes: axes.plot([1, 2], [1]))


@fails("runs", "one cell for each column")
class RaggedTable(Note):
    def block(self, run):
        return Table("Ragged", ["River", "Status"], [["Ashwater"]])


@fails("runs", 'the format "d" cannot show 0.5')
class WholeNumberFormat(Note):
    def block(self, run):
        return Table("Shares", ["Share"], [[None], [0.5]], formats={"Share": "d"})


@fails("same seed", "case.stream")
class OwnGenerator(Supplied):
    def drawn(self, case, cl):
        return Draws(np.random.default_rng().uniform(cl, 2 * cl, case.stream.size))


@fails("same seed", "a second run")
class DependsOnWhoAsksFirst(Supplied):
    def drawn(self, case, cl):
        return case.once(self, lambda: Draws.exact(cl))


@fails("same seed", "another reason")
class RandomReason(Rule):
    def decide(self, case, risk):
        return replace(super().decide(case, risk), reason=str(random.random()))


@fails("same seed", "a second run")
class RandomWorking(Rivers):
    def details(self, study):
        return {"working": [{"value": random.random()}]}


@fails("inputs unchanged", "changed the history of")
class AddsASeries(Latest):
    def forecast(self, case):
        forecast = super().forecast(case)
        case.history().series["forecast"] = {case.year: forecast.abundance}
        return forecast


@fails("inputs unchanged", "wrote into draws")
class ScalesInPlace(Rule):
    def objective(self, case):
        values = case.forecast().abundance.values
        values *= 0.9
        return super().objective(case)


@fails("inputs unchanged", "its own settings")
class RemembersInItsSettings(Supplied):
    seen: list[str] = []

    def limit(self, case):
        self.seen.append(case.stock.place)
        return super().limit(case)


@fails("inputs unchanged", "changed the run")
class SortsTheRun(Note):
    def block(self, run):
        run.advice.sort(reverse=True)
        return super().block(run)


@fails("units", "no unit")
class NoUnit(Supplied):
    def drawn(self, case, cl):
        return case.stream.uniform(cl, 2 * cl)


@fails("units", "the limit is in 'eggs'")
class EggsAgainstFish(Supplied):
    def drawn(self, case, cl):
        return Draws.exact(cl * 2500, "eggs")


@fails("units", "mixes eggs and fish")
class SpawnersInEggs(Source):
    def estimate(self, row):
        return Estimate(Draws.exact(row.count), Draws.exact(row.count * 2500, "eggs"))


@fails("units", 'still forecast "fish"')
class ForgetsTheUnit(Latest):
    def carried(self, returns):
        return Draws(returns.values)


@fails("units", "in the stock's unit")
class SurplusInEggs(Rule):
    def decide(self, case, risk):
        return replace(super().decide(case, risk), surplus=2500 * risk.surplus(0.75))


@fails("units", "counts.count")
class DerivesANegativeCount(DataSource):
    name = "on-trial"
    derives = ("counts",)

    def derive(self, case, table):
        return [{"year": row.year, "count": -row.killed} for row in case.rows("rod_catch")]


@fails("finite", "abundance is not finite")
class LogOfZero(Latest):
    def carried(self, returns):
        return returns.monotone(lambda fish: fish * np.log(fish) / np.log(fish))


@fails("finite", "draws is not finite")
class InfiniteLimit(Supplied):
    def drawn(self, case, cl):
        return Draws.exact(np.inf)


@fails("finite", "figure that is not finite")
class NanAttainment(Rule):
    def decide(self, case, risk):
        return replace(super().decide(case, risk), attainment=float("nan"))


@fails("too little data", "IndexError")
class NeedsThreeYears(Latest):
    def forecast(self, case):
        return Forecast(list(case.history().get().values())[-3])


@fails("too little data", "forecast zero fish")
class ZeroForecast(Latest):
    def forecast(self, case):
        return super().forecast(case) if case.history().years else Forecast(Draws.exact(0))


@fails("too little data", "only the last two years: it forecast zero")
class ZeroFromAShortSeries(Latest):
    def forecast(self, case):
        is_short = len(case.history().get()) < 3
        return Forecast(Draws.exact(0)) if is_short else super().forecast(case)


@fails("too little data", "Too short. Raise CannotEstimate")
class StopsTheWholeRun(Latest):
    def forecast(self, case):
        if len(case.history().get()) < 3:
            raise BradanError("Too short.")
        return super().forecast(case)


@fails("too little data", "limit of zero")
class ZeroLimit(Supplied):
    def limit(self, case):
        return Limit(Draws.exact(sum(row.cl for row in case.rows("conservation_limits"))))


@fails("too little data", "zero returns for")
class MissingYearsAsZero(Source):
    def history(self, case):
        zeros = {year: Estimate(Draws.exact(0)) for year in range(case.year - 5, case.year)}
        return History({**zeros, **super().history(case).years})


@fails("too little data", "ValueError")
class BestOfNone(Note):
    def block(self, run):
        return Paragraph(f"{max(a.surplus for a in run.advice if a.surplus is not None)}")


@fails("fewer fish", '"closed" (no harvest) at')
class Backwards(Rule):
    def opens(self, risk):
        return not super().opens(risk)


@fails("fewer fish", "at 1.5 times")
class ClosedInABand(Rule):
    def decide(self, case, risk):
        is_in_band = 1.48 < case.forecast().abundance.median / case.limit().draws.median < 1.57
        return Decision("closed", "Because.") if is_in_band else super().decide(case, risk)


@fails("fewer fish", "a surplus of")
class QuotaFallsWhenPlentiful(Rule):
    def decide(self, case, risk):
        surplus = risk.surplus(self.probability)
        return replace(super().decide(case, risk), surplus=surplus if surplus < 2000 else 500)


@fails("fewer fish", "a stock with no fish")
class AlwaysOpen(Rule):
    def opens(self, risk):
        return True


@fails("unassessed", "to an unassessed stock")
class OpensWhenInDoubt(Rule):
    def unassessed(self, case, reason):
        return Decision("open", "Nothing is known against it.")


@fails("unassessed", "with no limit")
class MissingLimitAsOneFish(Rule):
    def objective(self, case):
        try:
            return super().objective(case)
        except CannotEstimate:
            return Objective(case.stock, case.forecast().abundance, Draws.exact(1))


@fails("unassessed", "with no abundance")
class AssumesPlenty(Rule):
    def objective(self, case):
        try:
            return super().objective(case)
        except CannotEstimate:
            return Objective(case.stock, case.limit().draws * 2, case.limit().draws)


@fails("too little data", "forecast zero fish")
class RaisesNothing(Update):
    def update(self, case, forecast):
        return Forecast(Draws.exact(2 * sum(row.up for row in case.this_season("counter_days"))))


@fails("fewer fish", '"met" at')
class WorseWhenPlentiful(Verdict):
    def share(self, case):
        return super().share(case) % 3


@fails("unassessed", "its best status")
class MetUnlessShownOtherwise(Verdict):
    def share(self, case):
        return super().share(case) if case.history().years else 1.0


@fails("figures", "gave it for no stock")
class ForgetsItsFigure(Verdict):
    def judge(self, case):
        return replace(super().judge(case), figures={})


def procedure_checks(rule, **columns):
    """The findings on a procedure that looks back, with a rule and a file mapping of its own."""

    class Review(Rivers):
        name = "review"
        rule = "on-trial"
        looks_back = True

    mapping = FileMapping(file="list.csv", table="rivers", columns=columns)
    plugin = ModuleType("review")
    plugin.register_procedures = hookimpl(lambda: [Review])
    plugin.register_decision_rules = hookimpl(lambda: [rule])
    plugin.register_file_mappings = hookimpl(lambda: {"review": [mapping]})
    kit = Kit(Registry.discover(plugins=[plugin]))
    return {finding.check: finding for finding in kit.check(Review)}


def test_a_procedure_is_held_to_what_it_declares():
    class YearBefore(Verdict):
        def share(self, case):
            past = [fish for year, fish in case.history().get().items() if year < case.year]
            return past[-1].median / case.limit().value if past else 0.0

    assert {found.outcome for found in procedure_checks(Verdict, river="Navn").values()} == {
        "passed"
    }
    findings = procedure_checks(YearBefore, rivr="Navn")
    assert "should end with case.year" in findings["looks back"].detail
    assert 'Did you mean "river"' in findings["file mappings"].detail


@pytest.mark.parametrize("method", [Source, Supplied, Latest, Update, Rule, Verdict, Rivers, Note])
def test_the_methods_pass_before_they_are_spoilt(method):
    assert {finding.outcome for finding in check(method)} == {"passed"}


@pytest.mark.parametrize(("method", "name", "saying"), FAULTY)
def test_the_check_finds_the_fault(method, name, saying):
    (finding,) = Kit(Registry.discover(plugins=[method])).check(method, only=[name])
    assert finding.outcome == "failed"
    assert saying in finding.detail


def test_every_check_has_a_faulty_method():
    assert {case.values[1] for case in FAULTY} == set(CHECKS) - {"looks back", "file mappings"}
