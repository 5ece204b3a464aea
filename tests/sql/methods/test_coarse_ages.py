"""On any grid: near the single-age value, or a warning that covers the error, or a refusal."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import ABRIDGED, danes, first_ex, frame, grouped, reading, table, value
from pytest import approx

WIDE, MEN = "WIDE/2012/male", "DNK/2012/male"
OUTCOMES = r"""SELECT stratum.area::INTEGER AS number, ex, any_value(kind) AS kind,
    any_value(regexp_extract(message, 'up to ([\d.]+) years', 1))::DOUBLE AS bound
FROM stratum
LEFT JOIN (FROM life_table WHERE age = 0) USING (stratum)
LEFT JOIN (FROM data_problem WHERE message LIKE '%may be off%') USING (stratum)
GROUP BY ALL ORDER BY number"""


def random_grid(rng):
    top = rng.choice([45, 55, 60, 65, 70, 75, 80, 80, 85, 85, 85, 90, 95])
    inner = np.array([1, *range(5, top, 5)])
    return [0, *inner[rng.random(len(inner)) < rng.choice([0.15, 0.4, 0.7, 0.95])], top]


def stated(rows):
    """Bare lower bounds would pass for lost rows."""
    return rows.assign(age_to=(rows.age.shift(-1) - 1).fillna(999))


def check_outcomes(con, schedules, truths):
    rows = pd.concat([stated(own).assign(area=str(i)) for i, own in enumerate(schedules)])
    con.register("coarse", rows)
    for measure in {"deaths", "exposure", "mx"} & {*rows}:
        columns = f"area, year, sex, age, age_to, {measure}"
        con.execute(f"INSERT INTO input.{measure} BY NAME SELECT {columns} FROM coarse")
    found = frame(con, OUTCOMES)
    found["error"] = (found.ex - np.array(truths)).abs()
    silent, refused = found[found.kind.isna()], found[found.ex.isna()]
    warned = found[found.kind == "coarse_ages"]
    assert len(silent) + len(warned) + len(refused) == len(schedules)
    assert silent.error.max() < 0.5
    assert (warned.error <= warned.bound).all()
    # Doubting everything would pass the above.
    assert len(silent) > 0.15 * len(found)
    assert (warned.bound / warned.error)[warned.error > 0.5].median() < 5
    return warned, refused


def test_danish_counts_on_random_grids(con, denmark):
    rng = np.random.default_rng(1)
    e0 = frame(denmark, "SELECT sex, year, ex FROM life_table WHERE age = 0 ORDER BY ALL")
    chosen = e0.sample(400, replace=True, random_state=1)
    schedules = [grouped(danes(sex, year), random_grid(rng)) for sex, year, _ in chosen.values]
    warned, refused = check_outcomes(con, schedules, chosen.ex)
    assert warned.bound.max() <= 5 < refused.bound.min()
    assert len(refused) < len(warned)


@pytest.mark.parametrize("as_counts", [False, True], ids=["rates", "counts"])
def test_un_tables_on_random_grids(con, wpp, as_counts):
    """In stable populations that shrink by up to 1% a year, or grow by up to 3%."""
    rng = np.random.default_rng(2)
    un = frame(wpp, "FROM life_table WHERE year IN (1960, 1990, 2020) ORDER BY stratum, age")
    schedules, truths = [], []
    for stratum in un.stratum.unique()[::6]:
        rows = un[un.stratum == stratum]
        growth = rng.uniform(-0.01, 0.03)
        middle = rows.age + rows.n.astype(float).fillna(4) / 2
        rows = rows.assign(
            deaths=rows.dx * np.exp(-growth * (rows.age + rows.ax)),
            exposure=rows.nLx * np.exp(-growth * middle),
        )
        own = grouped(rows[["area", "year", "sex", "age", "deaths", "exposure"]], random_grid(rng))
        rates = own.eval("mx = deaths / exposure").drop(columns=["deaths", "exposure"])
        schedules.append(own if as_counts else rates)
        truths.append(rows.ex.iloc[0])
    check_outcomes(con, schedules, truths)


@pytest.fixture(scope="module")
def coarse_file(build_file):
    men = danes()
    tens = grouped(men, [*range(0, 90, 10), 85]).drop(columns="exposure")
    shifted = grouped(men, [0, *range(5, 90, 10)]).drop(columns="deaths")
    grids = {"WIDE": [0, 65, 75, 85], "USUAL": ABRIDGED, "TENS": [0, 1, *range(5, 90, 10)]}
    return build_file(
        men,
        *(grouped(men, ages).assign(area=area) for area, ages in grids.items()),
        *(grouped(danes(sex), [0, 15, 65]).assign(area="THREE") for sex in ("male", "female")),
        grouped(men, range(66)).assign(area="LOW"),
        *(own.assign(area="APART") for own in (tens, shifted)),
    )


@pytest.fixture(scope="module")
def coarse(coarse_file):
    with reading(coarse_file) as con:
        yield con


def test_ordinary_grids_raise_no_doubt(coarse):
    assert value(coarse, "SELECT count(*) FROM data_problem WHERE area IN ('USUAL', 'TENS')") == 0


def test_a_wide_first_group_is_near_the_truth_and_flagged_in_every_form(coarse):
    assert first_ex(coarse, WIDE) == approx(78.06, abs=0.55)
    coarse.execute("CREATE TEMP TABLE wide AS FROM counts WHERE area = 'WIDE'")
    reason = "coarse ages: ex may be off by up to 2.5 years"
    for source in (
        f"life_expectancy('{WIDE}')",
        "life_table_from('wide')",
        "life_expectancy_from('wide')",
    ):
        reasons = value(coarse, f"SELECT list(unreliable ORDER BY age) FROM {source}")
        assert (reasons[0], reasons[-1]) == (reason, None)
    gap = "SELECT unreliable FROM life_expectancy_gap(?, ?) WHERE age = 0"
    assert value(coarse, gap, MEN, WIDE).startswith(f"other: {reason}")


def test_compare_and_report_repeat_the_warning(coarse_file, cli, tmp_path):
    assert "above all 0-64, that life expectancy may" in cli("compare", coarse_file, MEN, WIDE).err
    cli("report", coarse_file, MEN, WIDE, "-o", tmp_path / "gap.html")
    assert "coarse ages: ex may be off by up to" in (tmp_path / "gap.html").read_text()


@pytest.mark.parametrize(("area", "group"), [("APART", "0-84"), ("LOW", r"65\+")])
def test_where_it_could_be_years_there_is_no_life_table(coarse, area, group):
    coarse.execute("CREATE OR REPLACE TEMP TABLE own AS FROM counts WHERE area = ?", [area])
    for source in (f"life_table('{area}/2012/male')", "life_table_from('own')"):
        with pytest.raises(duckdb.Error, match=f"above all {group}, that life expectancy may"):
            coarse.execute(f"SELECT count(*) FROM {source}")


def test_what_needs_no_life_table_or_no_open_group_is_still_given(coarse):
    assert value(coarse, "SELECT count(*) FROM kitagawa WHERE area = 'THREE'") == 3
    gap = "SELECT sum(contribution) FROM arriaga(?, ?, to_age := ?)"
    assert value(coarse, gap, MEN, "LOW/2012/male", 65) == approx(0, abs=1e-9)
    with pytest.raises(duckdb.Error, match="above all 0-84"):
        value(coarse, gap, MEN, "APART/2012/male", 85)


def test_a_first_group_that_hides_many_infant_deaths_is_doubted(denmark):
    denmark.register(
        "own", table([0, 3, *range(5, 100, 5)], mx=[0.08, *[0.012] * 19, 0.4], stratum=1)
    )
    first = "SELECT unreliable FROM life_table_from('own') WHERE age = 0"
    assert value(denmark, first).startswith("coarse ages")


def test_the_bound_worked_by_hand(denmark):
    """Rates alone, open at 80 with 10 years to live: half of (0.025 + 0.7 * 0.035) * 1000 / 17."""
    denmark.register("old", table([80], mx=0.1, stratum="s"))
    assert value(denmark, "SELECT unreliable FROM life_table_from('old')").endswith("1.5 years")


def test_an_extrapolated_open_group_is_15_per_cent_in_doubt(denmark):
    denmark.register("own", table([64, 65], qx=[0.01, 1], stratum=1))
    last = frame(denmark, "FROM life_table_from('own') WHERE age = 65").iloc[0]
    assert last.unreliable == (
        f"coarse ages: ex may be off by up to {np.ceil(1.5 * last.ex) / 10} years; "
        "open group extrapolated"
    )
