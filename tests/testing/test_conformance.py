"""Which samples a method meets, and what is said when none suits it."""

import json
from types import ModuleType

import pytest

from bradan import (
    RIVER,
    YEAR,
    CannotEstimate,
    Column,
    DataSource,
    Draws,
    Estimate,
    Fit,
    History,
    InputTable,
    Limit,
    LimitMethod,
    PluginError,
    Project,
    hookimpl,
)
from bradan.testing import Sample, assert_conforms, check
from bradan.testing.samples import simulated_rivers

PICKY = """\
from bradan import CannotEstimate, Draws, Limit, LimitMethod, hookimpl

class Picky(LimitMethod):
    name = "picky"

    def limit(self, case):
        if case.stock.place != "Farwater":
            raise CannotEstimate("it is not the Farwater")
        return Limit(Draws.exact(100))

@hookimpl
def register_limit_methods():
    return [Picky]
"""


class FromAFit(LimitMethod):
    name = "from-a-fit"

    def limit(self, case):
        if (fit := case.fit("mine")) is None:
            raise CannotEstimate("it has no fit")
        return Limit(Draws.exact(fit.arrays["cl"].mean()))


def test_a_method_with_nothing_to_estimate_does_not_pass():
    findings = check(FromAFit)
    assert {finding.outcome for finding in findings} == {"not exercised"}
    assert "it has no fit" in findings[0].detail


def test_a_sample_can_bring_a_fit():
    fit = Fit("mine", {"cl": Draws([90, 110]).values})
    settings = {"procedure": "ireland-2012", "year": 2025}
    sample = Sample("mine", {"rivers": [{"river": "Ashwater"}]}, settings, [fit])
    assert {(f.outcome, f.detail) for f in check(FromAFit, samples=[sample])} == {
        ("passed", "On mine.")
    }


def test_a_table_of_the_plugin_is_filled_with_rows_that_obey_its_declaration():
    columns = [
        Column("low", "number", "Least.", minimum=2, maximum=3),
        Column("high", "number", "Most.", minimum=2, maximum=3),
        Column("gear", "text", "Gear.", choices={"weir": ()}),
    ]
    table = InputTable("weirs", "Weirs.", [RIVER, YEAR, *columns], ordered=[("low", "high")])
    rows = simulated_rivers([table])["weirs"]
    assert len(rows) == 80
    assert all(2 <= row["low"] <= row["high"] <= 3 and row["gear"] == "weir" for row in rows)

    class Weirs(DataSource):
        name = "weirs"

        def history(self, case):
            return History({r.year: Estimate(Draws.exact(r.low)) for r in case.rows("weirs")})

    plugin = ModuleType("weirs")
    plugin.register_input_tables = hookimpl(lambda: [table])
    plugin.register_data_sources = hookimpl(lambda: [Weirs])
    assert_conforms(plugin)


def test_a_source_that_reads_an_optional_column_is_given_values_in_it():
    efficiency = Column("efficiency", "number", "Share.", required=False, positive=True, maximum=1)
    table = InputTable("traps", "Traps.", [RIVER, YEAR, Column("n", "integer", "N."), efficiency])

    class Traps(DataSource):
        name = "traps"

        def history(self, case):
            rows = case.rows("traps")
            return History({r.year: Estimate(Draws.exact(r.n / r.efficiency)) for r in rows})

    plugin = ModuleType("traps")
    plugin.register_input_tables = hookimpl(lambda: [table])
    plugin.register_data_sources = hookimpl(lambda: [Traps])
    assert_conforms(plugin)


@pytest.mark.parametrize("allowed", [3, 2, 1, 0])
def test_as_many_optional_columns_are_filled_as_the_table_allows(allowed):
    def filled(row):
        return sum(getattr(row, name) is not None for name in "abc")

    table = InputTable(
        "ways",
        "Ways.",
        [RIVER, *(Column(name, "number", "A way.", required=False) for name in "abc")],
        check=lambda rows: [(row, "a", "No.") for row in rows if filled(row) != allowed],
    )
    assert {filled(table.row(**row)) for row in simulated_rivers([table])["ways"]} == {allowed}


def test_rows_that_a_table_would_refuse_are_not_invented():
    table = InputTable("odd", "Odd.", [RIVER], check=lambda rows: [(rows[0], "river", "No.")])
    assert "odd" not in simulated_rivers([table])


def test_assert_conforms_lists_the_faults():
    class Nothing(FromAFit):
        def limit(self, case):
            return Limit(Draws.exact(0))

    with pytest.raises(AssertionError, match="from-a-fit, too little data: failed"):
        assert_conforms(Nothing)


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(PluginError, match='Did you mean "ireland"'):
        check("irland")


def test_the_command_tries_a_plugin_on_the_project_that_it_is_in(cli, tmp_path):
    Project.create(tmp_path)
    (tmp_path / "plugins").mkdir()
    (tmp_path / "plugins" / "picky.py").write_text(PICKY, encoding="utf-8")
    assert (
        "NOT EXERCISED"
        in cli("-C", tmp_path, "plugins", "check", "picky", "--strict", ok=False).stdout
    )

    (tmp_path / "data" / "rivers.csv").write_text("river\nFarwater\n", encoding="utf-8")
    result = cli("-C", tmp_path, "plugins", "check", "picky", "--strict", "--format", "json")
    assert {finding["outcome"] for finding in json.loads(result.stdout)} == {"passed"}
    assert not (tmp_path / "bradan.duckdb").exists()

    (tmp_path / "plugins" / "picky.py").write_text(PICKY.replace("100", "0"), encoding="utf-8")
    assert "limit of zero" in cli("-C", tmp_path, "plugins", "check", "picky", ok=False).stdout
