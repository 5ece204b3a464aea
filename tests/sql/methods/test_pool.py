import duckdb
import pandas as pd
import pytest
from helpers import counts, first_ex, frame, value

import pydemo
from pydemo.database import resources


def test_pooling_years_and_sexes_on_chosen_ages(denmark):
    pooled = frame(
        denmark,
        """FROM pool((SELECT list(stratum) FROM stratum WHERE year BETWEEN 2010 AND 2012),
            age_groups := [15, 65])""",
    )
    data = pd.read_csv(resources.SEED / "denmark_deaths.csv").query("year >= 2010")
    expected = data.groupby(pd.cut(data.age, [-1, 14, 64, 200]))[["deaths", "exposure"]].sum()
    assert set(pooled.stratum) == {"DNK/2010-2012/total"}
    assert pooled[["deaths", "exposure"]].to_numpy() == pytest.approx(expected.to_numpy())


def test_pooled_areas_can_be_kept_and_give_the_same_life_table(con):
    pydemo.load(con, [counts(range(91), area="A"), counts(range(0, 90, 5), 2, area="B")])
    pool = "FROM pool(['A/2000/male', 'B/2000/male'], [5, 10, 20, 25, 30, 35, 60], area := 'AB')"
    direct = value(con, f"WITH p AS ({pool}) SELECT ex FROM life_table_from('p') WHERE age = 0")
    pydemo.load(con, con.sql(pool))
    assert first_ex(con, "AB/2000/male") == pytest.approx(direct)


def test_years_that_are_not_adjacent_keep_their_mean_population(con, denmark):
    pydemo.load(con, frame(denmark, "FROM pool(['DNK/2002/male', 'DNK/2012/male'])"))
    people = "SELECT population FROM age_structure WHERE stratum = 'DNK/2002-2012/male'"
    assert value(con, people) == pytest.approx(2_715_575, abs=1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("['DNK/2012/male', 'DNK/2012/male']", "count the same people"),
        ("['DNK/2012/male', 'DNK/2013/male']", "DNK/2013/male has no deaths and exposure"),
        ("['DNK/2012/male', 'nowhere']", "no stratum 'nowhere'"),
        ("[]", "no stratum ''"),
        ("['DNK/2012/male'], [0, 120]", "no age group that starts at 120"),
    ],
)
def test_refusals(denmark, arguments, message):
    with pytest.raises(duckdb.Error, match=message):
        denmark.execute(f"SELECT count(*) FROM pool({arguments})")


def test_a_hole_or_a_later_first_age_is_not_pooled_away(con):
    whole = counts(range(60))
    pydemo.load(con, [whole, whole.drop(39).assign(area="H"), whole[20:].assign(area="L")])
    for label, message in (("H", r"H/2000/male has no value .* age 39"), ("L", "lacks age 0")):
        with pytest.raises(duckdb.Error, match=message):
            con.execute("FROM pool(['X/2000/male', ?], [20, 50])", [f"{label}/2000/male"])
