"""From rod catch to spawners."""

from pydantic import Field

from bradan import Case, DataSource, Estimate, History, SimulatedYear, hookimpl


class RaisedCatch(DataSource):
    """Returns are the rod catch over that year's share of the run. Spawners lose the kill."""

    name = "raised-catch"

    raising_error: float = Field(0.3, ge=0, lt=1)
    """How far the fish that rods missed may be out either way, as a share of their number."""

    def history(self, case: Case) -> History:
        if case.stock.component != "all":
            return History()  # These records have no sea ages.
        years = {}
        for row in case.rows("rod_returns"):
            missed = (row.killed + row.released) * (1 / row.share - 1)
            error = missed * self.raising_error
            uncaught = case.stream.triangular(missed - error, missed, missed + error, "fish")
            spawners = uncaught + row.released
            years[row.year] = Estimate(returns=spawners + row.killed, spawners=spawners)
        return History(years)

    def simulated_records(self, case: Case, year: SimulatedYear) -> dict[str, list[dict]]:
        """For `bradan evaluate`: what the district would send in after a simulated season."""
        if not (year.is_fished and case.rows("rod_returns")):
            return {}
        catch = {"killed": year.killed, "released": year.released, "share": year.rod_rate}
        return {"rod_returns": [{"river": case.stock.place, "year": year.year, **catch}]}


@hookimpl
def register_data_sources() -> list[type[DataSource]]:
    """The data sources that this plugin adds."""
    return [RaisedCatch]
