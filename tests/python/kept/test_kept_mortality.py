"""Forecasts and cohorts that are kept in the file."""

import shutil

import duckdb
import pytest
from helpers import first_ex, frame, reading, value

import pydemo


@pytest.fixture(scope="module")
def kept_file(denmark_file, tmp_path_factory):
    file = shutil.copy(denmark_file, tmp_path_factory.mktemp("kept"))
    with pydemo.connect(file) as con:
        assert pydemo.keep_forecast(con, "DNK", 1974, 2007, "trend", last_year=2030) == "trend:DNK"
        pydemo.keep_cohorts(con, "DNK", 1911, 1915, "seen", from_age=65, sex="male")
        pydemo.keep_cohorts(con, "DNK", 1912, 1930, "full", from_age=65, forecast="trend:DNK")
    return file


@pytest.fixture(scope="module")
def kept(kept_file):
    with reading(kept_file) as con:
        yield con


def test_any_client_splits_the_loss(kept, kept_file, tmp_path):
    ours = frame(kept, "FROM against_trend_by_age('DNK', 'male', 1974, 2007) WHERE year = 2012")
    with duckdb.connect(shutil.copy(kept_file, tmp_path)) as plain:
        parts = frame(plain, "FROM arriaga('trend:DNK/2012/male', 'DNK/2012/male')")
    assert -parts.contribution.to_numpy() == pytest.approx(ours.loss.to_numpy(), abs=1e-9)


def test_kept_cohorts_are_the_macros(kept):
    for place, more in (("seen:DNK", ""), ("full:DNK", ", forecast := 'trend:DNK'")):
        query = f"FROM cohort_life_table('DNK', 'male', range(1912, 1916), from_age := 65{more})"
        for cohort, rows in frame(kept, query).groupby("cohort"):
            end = None if rows.to_age.isna().all() else int(rows.to_age.max())
            assert (end is None) == (cohort == 1912 or bool(more))
            own = frame(kept, "FROM life_table(?, to_age := ?)", f"{place}/born/{cohort}/male", end)
            assert own.ex.to_numpy() == pytest.approx(rows.ex.to_numpy(), abs=1e-9)
    with pytest.raises(duckdb.InvalidInputException, match="cohort is unfinished"):
        first_ex(kept, "seen:DNK/born/1915/male")


def test_a_completed_cohort_says_so(kept):
    rows = frame(kept, "FROM cohort_life_table('DNK', 'male', 1930, forecast := 'trend:DNK')")
    assert rows.age[rows.deaths_from == "forecast"].min() == 82
    assert rows.note[0] == "Ages from 82 on are from the forecast trend:DNK."
    page = pydemo.report(kept, "full:DNK/born/1912/male", "full:DNK/born/1930/male")
    assert "born in 1930" in page.finding
    assert any("completed by the forecast" in remark for remark in page.remarks)
    assert value(kept, "SELECT count(*) FROM age_structure WHERE subgroup = 'born'") == 0


def test_a_forecast_of_few_ages_changes_no_finished_cohort(kept_file, tmp_path):
    query = "SELECT max(ex) FROM cohort_life_table('DNK', 'male', ?, from_age := 65, forecast := ?)"
    with pydemo.connect(shutil.copy(kept_file, tmp_path)) as con:
        low = pydemo.keep_forecast(con, "DNK", 1990, 2012, "low", sex="male", open_age=85)
        assert value(con, query, 1910, low) == value(con, query, 1910, None)
        with pytest.raises(duckdb.InvalidInputException, match="are 92 when the data end"):
            value(con, query, 1920, low)
        with pytest.warns(UserWarning, match="born from 1957 on"):
            pydemo.keep_cohorts(con, "DNK", 1955, 1960, "low", sex="male", forecast=low)
        with pytest.raises(duckdb.InvalidInputException, match="not one calendar year"):
            value(con, "SELECT count(*) FROM cal_gap('low:DNK/born/1955/male', 'DNK/2012/male')")


def test_a_projection_follows_the_forecast(kept):
    def deaths(more):
        query = f"FROM projection('DNK', 2013, 2028, migration := false{more}) WHERE sex = 'male'"
        return frame(kept, query).set_index(["year", "age"])

    rows = deaths(", forecast := 'trend:DNK'")
    tables = frame(kept, "FROM life_table WHERE place = 'trend:DNK' AND sex = 'male'")
    lived = tables.groupby(["year", tables.age // 5 * 5]).nLx.sum().unstack().loc[2023:2027]
    for age in (5, 40, 80):
        survived = rows.population[2028, age] / rows.population[2023, age - 5]
        assert survived == pytest.approx((lived[age] / lived[age - 5]).mean(), abs=1e-12)
    with pytest.raises(duckdb.InvalidInputException, match=r"life tables .* for 2008-2030"):
        kept.execute("FROM projection('DNK', 2013, 2033, forecast := 'trend:DNK')").fetchall()


def test_a_change_reaches_all_that_was_made_from_it(kept_file, tmp_path):
    def stale():
        return value(con, "SELECT list(dataset ORDER BY dataset) FROM kept_place WHERE stale")

    with pydemo.connect(shutil.copy(kept_file, tmp_path)) as con:
        pydemo.keep_schedule(con, "DNK", "shut", "kannisto_closure")
        pydemo.keep_forecast(con, "shut:DNK", 1990, 2012, "late", sex="male", fit="none")
        before = first_ex(con, "late:DNK/2020/male")
        con.execute(
            "UPDATE input.deaths SET deaths = 2 * deaths WHERE year = 2012 AND dataset IS NULL"
        )
        assert stale() == ["full", "seen"]
        assert "late:DNK" in pydemo.refresh(con)
        assert stale() is None
        assert first_ex(con, "late:DNK/2020/male") < before - 1
        con.execute("UPDATE input.mx SET mx = 0.9 * mx WHERE dataset = 'trend'")
        assert stale() == ["full"]


def test_the_command(cli, kept_file, tmp_path):
    file = shutil.copy(kept_file, tmp_path)
    keep = ["keep", file, "DNK", "--dataset", "trend", "--from-year", 1974, "--to-year", 2007]
    assert "already kept, as a forecast" in cli(*keep, "--method", "forecast", "--fit", "dt").err
    assert "--fit does not go with" in cli(*keep, "--method", "cohorts", "--fit", "dt").err
    groups = ["--fit-groups", "0,1,15,40,65,80", "--replace"]
    assert cli(*keep, "--method", "forecast", *groups).out == "Kept trend:DNK.\n"


def test_the_report_names_its_variant(kept):
    page = pydemo.report(kept, trend=("DNK", "male", 1974, 2007), fit="dt", year=2012)
    [row] = frame(
        kept, "FROM against_trend('DNK', 'male', 1974, 2007, fit := 'dt') WHERE year = 2012"
    ).itertuples()
    assert f"{-row.loss:.2f} years" in page.finding
    assert all("1974–2007" in text and "to deaths" in text for text in (page.title, page.finding))
    assert page.charts == ["trend", "loss", "lexis"]
    assert page.html.count("<svg") == 6
