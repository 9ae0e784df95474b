from dataclasses import replace

from bradan.review.diff import Advised, changed_fisheries


def test_a_fishery_named_for_its_season_is_set_against_that_season(dundalk):
    run = dundalk.get_run()

    def advised(year, catches):
        rows = [
            run.fisheries[0]._replace(fishery=name, year=season, surplus=catch)
            for name, season, catch in catches
        ]
        return replace(run, year=year, fisheries=rows)

    before = advised(2024, [("Sea 2024/25", 2024, 1), ("Sea 2025/26", 2025, 2), ("Bay", 2024, 3)])
    after = advised(2025, [("Sea 2025/26", 2025, 4), ("Bay", 2025, 5)])
    found = [
        (each.fishery, each.year, Advised.of(each.before).surplus, Advised.of(each.after).surplus)
        for each in changed_fisheries(before, after)
    ]
    assert sorted(found) == [
        ("Bay", 2025, 3, 5),
        ("Sea 2024/25", 2024, 1, None),
        ("Sea 2025/26", 2025, 2, 4),
    ]
