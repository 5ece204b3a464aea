"""Projections with scaled rates or a fixed number of migrants."""

import cohorts
import duckdb
import numpy as np
import pytest
from helpers import frame, reading
from pytest import approx

PLACE = cohorts.simulate("X", 2, years=range(1990, 2000))
HELD = {sex: cohorts.step(PLACE, sex, 1995) for sex in cohorts.SEXES}


@pytest.fixture(scope="module")
def invented(build_file):
    closed = cohorts.simulate("CLOSED", 2, years=range(1995, 2000), migration=0)
    tables = [*cohorts.tables(PLACE), *cohorts.tables(closed)]
    with reading(build_file(*tables)) as con:
        yield con


def by_hand(fertility, mortality, migration, migrants):
    people = {sex: cohorts.stock(PLACE, sex, 2000) for sex in cohorts.SEXES}
    flows = np.array([HELD[sex]["migrants"] for sex in cohorts.SEXES])
    for step in range(3):

        def carried(sex, born, step=step):
            start = np.r_[born, people[sex][:-2], people[sex][-2:].sum()]
            alive = start * (1 - HELD[sex]["mortality"]) ** mortality[step]
            if migrants is None:
                return alive + start * HELD[sex]["migration"] * migration[step]
            more = (5 * migrants[step] - flows.sum()) / abs(flows).sum()
            return alive + HELD[sex]["migrants"] + more * abs(HELD[sex]["migrants"])

        women = 2.5 * (people["female"] + carried("female", 0))
        born = {sex: fertility[step] * HELD[sex]["fertility"] @ women for sex in people}
        people.update({sex: carried(sex, born[sex]) for sex in people})
    return np.concatenate(list(people.values()))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (
            "fertility_scale := 1.2, mortality_scale := [0.9, 0.7], migration_scale := [2, 0, -1]",
            ([1.2] * 3, [0.9, 0.7, 0.7], [2, 0, -1], None),
        ),
        (
            "net_migrants := [900, -50], fertility_scale := 0",
            ([0] * 3, [1] * 3, 0, [900, -50, -50]),
        ),
    ],
)
def test_scenarios_by_a_second_calculation(invented, options, expected):
    rows = frame(invented, f"FROM projection('X', 2000, 2015, {options})")
    assert list(rows.population[rows.year == 2015]) == approx(list(by_hand(*expected)))
    if migrants := expected[-1]:
        assert list(rows.groupby("year").net_migration.sum()[1:] / 5) == approx(migrants)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("fertility_scale := 110", "a factor from 0 to 10, such as 0.9"),
        ("mortality_scale := [1, NULL]", r"mortality_scale is \[1, NULL\]"),
        ("net_migrants := '1,000'", "a number of people a year"),
        ("migration_scale := [1, 1, 1]", "longer than the 2 steps"),
        ("net_migrants := 5, migration := false", "net_migrants contradicts migration"),
        ("net_migrants := 5, migration_scale := 2", "migration_scale contradicts net_migrants"),
        ("net_migrants := 5, sex := 'female'", "counts both sexes"),
        ("net_migrants := 5", "CLOSED had no migration in 1995-1999"),
    ],
)
def test_bad_scenarios(invented, options, message):
    with pytest.raises(duckdb.Error, match=message):
        invented.execute(f"FROM projection('CLOSED', 2000, 2010, {options})").fetchall()
