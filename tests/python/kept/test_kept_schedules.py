"""Graduated, closed and split schedules as datasets, with where they came from."""

import shutil

import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import ABRIDGED, counts, first_ex, frame, plausible_rates, table, value
from pytest import approx

import pydemo

MEN, WOMEN = counts(range(96)), counts(range(96), 0.7, sex="female")
LEVELS = [(1, "male"), (0.7, "female")]
MALE, FEMALE = "X/2000/male", "X/2000/female"


@pytest.fixture(scope="module")
def kept_file(build_file):
    path = build_file(MEN, WOMEN)
    with pydemo.connect(path) as con:
        assert pydemo.keep_schedule(con, "X", "smooth", from_age=40) == [
            f"smooth:{FEMALE}",
            f"smooth:{MALE}",
        ]
    return path


@pytest.fixture
def kept(kept_file, tmp_path):
    with pydemo.connect(shutil.copy(kept_file, tmp_path / "kept.duckdb")) as con:
        yield con


def stale(con):
    return [row[0] for row in con.sql("FROM kept_schedule WHERE stale ORDER BY 1").fetchall()]


def everything(con):
    return con.sql("FROM observation ORDER BY ALL").fetchall(), con.sql(
        "FROM kept_schedule ORDER BY ALL"
    ).fetchall()


def test_kept_rates_are_fitted_in_range_and_observed_elsewhere(kept):
    rates = frame(kept, "FROM life_table(?)", f"smooth:{MALE}").mx.to_numpy()
    expected = plausible_rates(range(96))
    expected[40:95] = frame(kept, "FROM graduate(?, from_age := 40)", MALE).fitted
    assert rates == approx(expected, rel=1e-12)
    assert frame(kept, "FROM counts WHERE stratum = ? ORDER BY age", MALE).deaths.equals(MEN.deaths)


def test_a_client_without_python_sees_tables_decompositions_and_origins(kept_file):
    with duckdb.connect(kept_file, read_only=True) as plain:
        gap = first_ex(plain, f"smooth:{FEMALE}") - first_ex(plain, f"smooth:{MALE}")
        for method in ("arriaga", "hristov"):
            total = f"SELECT sum(contribution) FROM {method} WHERE dataset = 'smooth'"
            assert value(plain, total) == approx(gap)
        origin = (
            "SELECT (source, method, law, from_age, stale) FROM kept_schedule WHERE sex = 'male'"
        )
        assert value(plain, origin) == (MALE, "graduate", "makeham", 40, False)
        assert value(plain, "SELECT count(*) FROM data_problem") == 0


def test_a_changed_source_makes_it_and_its_descendants_stale_until_refreshed(kept):
    pydemo.keep_schedule(kept, f"smooth:{MALE}", "closed", "kannisto_closure")
    before = first_ex(kept, f"closed:{MALE}")
    assert pydemo.refresh(kept) == []
    pydemo.load(kept, counts(range(96), 1.5), replace=True)
    assert stale(kept) == [f"closed:{MALE}", f"smooth:{MALE}"]
    warning = value(kept, "SELECT message FROM data_problem WHERE dataset = 'smooth'")
    assert "has changed since. `pydemo refresh`" in warning
    assert pydemo.refresh(kept) == [f"smooth:{MALE}", f"closed:{MALE}"]
    assert stale(kept) == []
    assert first_ex(kept, f"closed:{MALE}") < before - 3
    assert pydemo.refresh(kept, force=True)[-1] == f"closed:{MALE}"


def test_staleness_follows_every_input_and_nothing_else(con):
    stocks = [table(range(96), year=year, population_jan1=10_000) for year in (2000, 2001)]
    pydemo.load(con, [MEN.drop(columns="exposure"), *stocks, WOMEN])
    pydemo.keep_schedule(con, FEMALE, "closed", "kannisto_closure")
    pydemo.keep_schedule(con, "X", "smooth")
    pydemo.load(con, [counts(range(96), year=1990), table([0], births=9).drop(columns="age")])
    pydemo.load(con, table([0, 65], prevalence=[0.1, 0.4]), dataset="smooth")
    assert stale(con) == []
    pydemo.load(con, stocks[1].assign(population_jan1=9000), replace=True)
    assert stale(con) == [f"smooth:{MALE}"]
    pydemo.load(con, MEN.drop(columns="exposure").assign(deaths=MEN.deaths / 50), replace=True)
    assert stale(con) == [f"closed:{FEMALE}", f"smooth:{MALE}"]
    pydemo.refresh(con)
    assert value(con, "SELECT count(*) FROM observation WHERE measure = 'prevalence'") == 2


def test_one_failure_does_not_stop_a_refresh(kept):
    before = first_ex(kept, f"smooth:{MALE}")
    pydemo.load(kept, [MEN.assign(deaths=0), WOMEN.assign(exposure=9000)], replace=True)
    with pytest.raises(pydemo.Error, match=f"smooth:{MALE} keeps its earlier.*did not converge"):
        pydemo.refresh(kept)
    assert stale(kept) == [f"smooth:{MALE}"]
    assert first_ex(kept, f"smooth:{MALE}") == before


@pytest.mark.parametrize("measure", ["mx", "deaths"])
def test_what_is_loaded_over_a_kept_stratum_is_observed_data(kept, measure):
    pydemo.load(kept, table(range(96), **{measure: 0.02}), dataset="smooth", replace=True)
    assert value(kept, "SELECT list(sex) FROM kept_schedule") == ["female"]
    assert value(kept, "SELECT count(*) FROM data_problem WHERE kind = 'edited_schedule'") == 0
    assert pydemo.refresh(kept, force=True) == [f"smooth:{FEMALE}"]
    with pytest.raises(pydemo.Error, match="holds loaded data"):
        pydemo.keep_schedule(kept, MALE, "smooth", replace=True)


def test_a_correction_that_also_hits_a_kept_stratum_is_warned_of(kept):
    kept.execute("UPDATE input.deaths SET deaths = 900 WHERE sex = 'male' AND age = 60")
    edited = "SELECT list(stratum) FROM data_problem WHERE kind = 'edited_schedule'"
    pydemo.refresh(kept, force=True)
    assert value(kept, edited) == [f"smooth:{MALE}"]
    pydemo.remove(kept, "smooth")
    kept.execute(
        "INSERT INTO input.deaths SELECT * REPLACE ('smooth' AS dataset) FROM input.deaths"
    )
    assert value(kept, edited) is None


def test_another_recipe_needs_replace(kept):
    pydemo.keep_schedule(kept, MALE, "smooth", from_age=40)
    with pytest.raises(pydemo.Error, match=r"already kept, by makeham .* --replace"):
        pydemo.keep_schedule(kept, MALE, "smooth", "split_ages")
    pydemo.keep_schedule(kept, MALE, "smooth", "kannisto_closure", replace=True)
    pydemo.keep_schedule(kept, MALE, "smooth", "split_ages", replace=True)
    measures = "SELECT list(DISTINCT measure ORDER BY measure) FROM observation WHERE stratum = ?"
    assert value(kept, measures, f"smooth:{MALE}") == ["deaths", "exposure"]
    assert value(kept, "SELECT method FROM kept_schedule WHERE sex = 'male'") == "split_ages"


def test_refusals_change_nothing(kept):
    holed = MEN.assign(area="hole", exposure=np.where(MEN.age == 9, 0, 10_000))
    pydemo.load(kept, [MEN.assign(dataset="raw"), MEN.assign(area="none", deaths=0), holed])
    before = everything(kept)
    for arguments, options, message in [
        ((MALE, "raw"), {"replace": True}, f"holds loaded data, such as raw:{MALE}"),
        ((f"smooth:{MALE}", "smooth"), {"replace": True}, "made from itself"),
        (([MALE, f"raw:{MALE}"], "new"), {}, "would both become"),
        (([MALE, "none"], "new"), {}, "none/2000/male: The fit did not converge"),
        (("hole", "new"), {}, "would still have no life table: .* age 9"),
        (("nowhere", "new"), {}, "no stratum 'nowhere'"),
        (([], "new"), {}, "at least one"),
        ((MALE, " "), {}, "Name the dataset"),
        ((MALE, "new", "spline"), {}, "no method 'spline'"),
        ((MALE, "new", "split_ages"), {"law": "siler"}, "split_ages has no option law"),
        ((MALE, "new"), {"from_age": 30.5}, "whole years"),
        ((MALE, "smooth"), {"law": "weibull", "replace": True}, "no law 'weibull'"),
    ]:
        with pytest.raises(pydemo.Error, match=f"{message}.* Nothing was kept.$"):
            pydemo.keep_schedule(kept, *arguments, **options)
    assert everything(kept) == before


def test_read_only(denmark):
    with pytest.raises(pydemo.Error, match="read-only"):
        pydemo.keep_schedule(denmark, "DNK", "smooth")


def test_graduation_fills_a_hole_and_keeps_a_widened_open_group(con):
    empty = MEN.age.isin([50, 95])
    pydemo.load(con, MEN.assign(deaths=MEN.deaths.mask(empty, 0), exposure=10_000 * ~empty))
    pydemo.keep_schedule(con, MALE, "smooth")
    rows = frame(con, "FROM life_table(?)", f"smooth:{MALE}")
    assert rows.mx.to_numpy() == approx(plausible_rates(range(95)), rel=1e-4)
    closed = frame(con, "FROM kannisto_closure(?)", f"smooth:{MALE}")
    assert closed.mx[50] == rows.mx[50]


def test_causes_and_crude_rates_can_be_decomposed_too(con):
    tables = [
        rows.assign(cause=cause, deaths=rows.deaths * share)
        for rows in (counts([0, 1, *range(5, 101, 5)], level, sex=sex) for level, sex in LEVELS)
        for cause, share in (("early", 1 - rows.age / 100), ("late", rows.age / 100))
    ]
    pydemo.load(con, pd.concat(tables))

    def effects(prefix):
        rows = con.execute(
            """SELECT cause, sum(contribution) FROM by_cause($1, $2) GROUP BY cause
            UNION ALL SELECT 'rate', sum(rate_effect) FROM kitagawa($1, $2)""",
            [prefix + MALE, prefix + FEMALE],
        )
        return dict(rows.fetchall())

    observed = effects("")
    assert set(observed) == {"early", "late", "rate"}
    for method in ("graduate", "kannisto_closure", "split_ages"):
        pydemo.keep_schedule(con, "X", method, method)
        assert effects(f"{method}:") == approx(observed, rel=0.03)
    # Nobody dies of "early" at 100, so cause_deleted has nothing to put in place of "late".
    assert value(con, "SELECT list(DISTINCT kind) FROM data_problem") == ["sole_cause"]


def test_removal_leaves_nothing_misleading(kept):
    pydemo.keep_schedule(kept, f"smooth:{MALE}", "closed", "kannisto_closure")
    pydemo.remove(kept, "smooth")
    left = "SELECT (stratum, source_exists, stale) FROM kept_schedule"
    assert value(kept, left) == (f"closed:{MALE}", False, True)
    assert "is no longer loaded" in value(kept, "SELECT message FROM data_problem")
    with pytest.raises(pydemo.Error, match=f"There is no stratum 'smooth:{MALE}'"):
        pydemo.refresh(kept)
    pydemo.load(kept, MEN.assign(exposure=9000), dataset="smooth")
    assert value(kept, left) == (f"closed:{MALE}", True, True)


def test_graduation_answers_the_warning_of_heaping(con):
    pydemo.load(con, MEN.assign(exposure=np.where(MEN.age % 5 == 0, 20_000, 7500)))
    pydemo.keep_schedule(con, MALE, "smooth", law="whittaker")
    assert value(con, "SELECT stratum FROM data_problem WHERE kind = 'age_heaping'") == MALE


def test_a_published_table_keeps_its_untouched_ages_and_its_prevalence(con):
    ages = np.array(ABRIDGED)
    qx = np.append(1 - np.exp(-np.diff(ages) * plausible_rates(ages[:-1])), 1)
    ax = np.append(0.4 * np.diff(ages), 5)
    pydemo.load(con, [table(ages, qx=qx, ax=ax), table([0, 65], prevalence=[0.1, 0.4])])
    pydemo.keep_schedule(con, MALE, "smooth", law="gompertz", from_age=50)
    old, new = (frame(con, "FROM life_table(?)", name) for name in (MALE, f"smooth:{MALE}"))
    columns = ["mx", "qx", "ax", "lx"]
    pd.testing.assert_frame_equal(new[columns][:11], old[columns][:11])
    assert new.ex.iloc[-1] == approx(5)
    prevalence = "SELECT list(amount) FROM observation WHERE dataset = 'smooth' AND measure = ?"
    assert value(con, prevalence, "prevalence") == [0.1, 0.4]


def test_command(kept_file, tmp_path, cli):
    path = shutil.copy(kept_file, tmp_path / "kept.duckdb")
    done = cli("keep", path, "X", "--dataset", "w", "--law", "whittaker", "--penalty", "50")
    assert (done.code, done.out) == (0, f"Kept w:{FEMALE} and 1 more.\n")
    refused = cli("keep", path, "X", "--dataset", "w")
    assert refused.code == 1
    assert "Use --replace" in refused.err
    assert cli("keep", tmp_path / "typo.duckdb", "X", "--dataset", "w").code == 1
    assert not (tmp_path / "typo.duckdb").exists()
