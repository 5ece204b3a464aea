import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import ABRIDGED, counts, first_ex, frame, plausible_rates, table, value
from pytest import approx

import pydemo

DANES = ("DNK/2012/male", "DNK/2012/female")
BULGARIANS = ("BGR/2003-2005/male", "BGR/2003-2005/female")


@pytest.fixture(scope="module")
def bulgaria(build_file, reference):
    with pydemo.connect(build_file(reference / "tidy/bulgaria_2003_2005_qx.csv")) as con:
        yield con


def printed(figures):
    """Hristov worked from unrounded q: allow 1% or 5 person-years."""
    return approx(figures, rel=0.01, abs=5)


def test_bulgarian_life_expectancies(bulgaria):
    assert [round(first_ex(bulgaria, label), 2) for label in BULGARIANS] == [69.02, 76.34]


@pytest.mark.parametrize(
    ("age", "hristov", "arriaga"),
    [
        (15, [2722, 2799, 2668, 131, -77, -11, -1, -65], [260, 7465]),
        (55, [52887, 57240, 52610, 4630, -4353, -1869, -338, -2146], [11115, 92713]),
    ],
)
def test_hristovs_table(bulgaria, age, hristov, arriaga):
    row = "(?, ?, age_groups := [15, 20, 55, 60]) WHERE age = ?"
    columns = """person_years, person_years_direct, survivors_direct, saved_direct,
        person_years_indirect, survivors_indirect, saved_indirect, delta_ad"""
    ours = value(bulgaria, f"SELECT [{columns}] FROM hristov{row}", *BULGARIANS, age)
    assert ours == printed(hristov)
    columns = "1e5 * direct, 1e5 * (indirect + interaction)"
    ours = value(bulgaria, f"SELECT [{columns}] FROM arriaga{row}", *BULGARIANS, age)
    assert ours == printed(arriaga)


@pytest.mark.parametrize(
    ("last_age", "totals"),
    [(104, [731_596, 1_644_005, -912_409]), (None, [731_596, 1_485_700, -753_900])],
)
def test_hristovs_totals(bulgaria, last_age, totals):
    ours = frame(bulgaria, "FROM hristov(?, ?, last_age := ?)", *BULGARIANS, last_age)
    assert (1e5 * ours[["contribution", "direct", "indirect"]].sum()).tolist() == printed(totals)
    assert ours.age[ours.h != 0].tolist() == [4]


def test_preston_box_3_4(con, reference):
    box = pd.read_csv(reference / "published/preston_box3_4_us_females.csv")
    pydemo.load(
        con, [table(box.age, "USA", year, "female", mx=box[f"mx_{year}"]) for year in (1935, 1995)]
    )
    ours = frame(con, "FROM arriaga WHERE kind = 'time' ORDER BY age")
    assert ours.contribution.to_numpy() == approx(box.arriaga.to_numpy(), abs=0.02)


def test_arriagas_three_effects_by_their_textbook_formulas(denmark):
    one, two = (frame(denmark, "FROM life_table(?)", label) for label in DANES)
    after1, after2 = one.shift(-1), two.shift(-1)
    indirect = after1.Tx * (one.lx * after2.lx / (after1.lx * two.lx) - 1)
    rest = after2.Tx * (one.lx / two.lx - after1.lx / after2.lx)
    direct = one.lx * (two.nLx / two.lx - one.nLx / one.lx)
    expected = pd.concat([direct, indirect, rest - indirect], axis=1).fillna(0) / 1e5
    ours = frame(denmark, "SELECT direct, indirect, interaction FROM arriaga(?, ?)", *DANES)
    assert ours.to_numpy() == approx(expected.to_numpy(), abs=1e-12)


@pytest.mark.parametrize("part", ["direct", "indirect"])
def test_first_and_second_models_by_plain_sums(denmark, part):
    ours = frame(denmark, "FROM hristov(?, ?, last_age := 104)", *DANES)
    saved = ours[f"saved_{part}"].to_numpy()
    final = (105 - ours.age.to_numpy()) * saved
    survivors = saved.cumsum() - saved
    for column, expected in {
        "final": final,
        "final_onward": final[::-1].cumsum()[::-1],
        "survivors": survivors,
        "survivors_so_far": survivors.cumsum(),
    }.items():
        assert ours[f"{column}_{part}"].to_numpy() == approx(expected, abs=1e-6)
    less_ad = ours.person_years.sum() - ours.delta_ad.sum()
    assert ours.final_onward[0] == approx(less_ad)
    assert ours.survivors_so_far.iloc[-1] == approx(less_ad)
    assert ours.index_d.to_numpy() == approx((ours.dx_other / ours.dx_base).to_numpy())


def test_hristovs_parts_in_a_table_worked_by_hand(con):
    """q falls from 0.5 to 0.4 and then stays; a is 0.5 and the open group lives 2 years."""
    for area, first in (("A", 0.5), ("B", 0.4)):
        pydemo.load(con, table([90, 91, 92], area, qx=[first, 0.2, 1], ax=[0.5, 0.5, 2]))
    ours = frame(con, "FROM hristov('A/2000/male', 'B/2000/male')")
    # At 90 the lives saved are direct, and the half year that each would have lived is indirect.
    assert list(ours.direct) == approx([0.1, 0.1, 0.1])
    assert list(ours.indirect) == approx([-0.05, -0.02 + 0.01, -0.02 - 0.08 + 0.16])


def random_counts(rng, area, year):
    """Any grid, with zero and fractional deaths and with rates far too high for a = n/2."""
    ages = [np.arange(rng.integers(2, 111)), ABRIDGED, [0, 5, 15, 30, 45, 60, 70]][rng.integers(3)]
    rates = plausible_rates(ages, rng.uniform(0.2, 5)) * rng.lognormal(0, 0.5, len(ages))
    rates[:-1] *= rng.random(len(ages) - 1) > 0.15
    rates = np.where(rng.random(len(ages)) < 0.03, rng.uniform(1, 8, len(ages)), rates.clip(max=8))
    return table(ages, area, year, deaths=rates * 37.5, exposure=37.5)


@pytest.fixture(scope="module")
def random_pairs(build_file):
    rng = np.random.default_rng(2)
    tables = [random_counts(rng, f"R{i}", year) for i in range(300) for year in (2000, 2001)]
    with pydemo.connect(build_file(pd.concat(tables))) as con:
        con.execute("INSERT INTO saved_comparison SELECT other, base FROM comparison")
        yield con


def test_random_tables_are_valid(random_pairs):
    tables = frame(random_pairs, "FROM life_table")
    assert tables.groupby("stratum").dx.sum().to_numpy() == approx(np.full(600, 1e5), rel=1e-12)
    assert np.isfinite(tables[["mx", "ax", "nLx", "ex"]]).all(axis=None)
    assert tables.qx.between(0, 1).all()
    assert tables.ax.between(0, tables.n.astype(float).fillna(np.inf)).all()


@pytest.mark.parametrize(
    ("method", "parts"),
    [("arriaga", "direct + indirect + interaction"), ("hristov", "direct + indirect")],
)
def test_contributions_add_up_to_the_gap(random_pairs, method, parts):
    e0 = frame(random_pairs, "FROM life_table WHERE age = 0").set_index("stratum").ex
    ours = frame(
        random_pairs,
        f"""SELECT base, other, sum(contribution) AS total, sum({parts}) AS parts
        FROM {method} GROUP BY ALL""",
    )
    gaps = e0[ours.other].to_numpy() - e0[ours.base].to_numpy()
    assert len(ours) == 600
    assert ours.total.to_numpy() == approx(gaps, abs=1e-9)
    assert ours.parts.to_numpy() == approx(gaps, abs=1e-9)


def test_swapping_sides_only_turns_hristovs_signs(random_pairs):
    query = """SELECT h, direct, indirect, contribution, net_q, net_l, joint, gross_q, gross_l,
        final_direct, survivors_indirect FROM hristov WHERE kind = ? ORDER BY area, age"""
    there, back = (frame(random_pairs, query, kind).to_numpy(float) for kind in ("time", "saved"))
    assert set(there[:, 0]) == {-1, 0, 1}
    np.testing.assert_allclose(there, -back, rtol=1e-9, atol=1e-9, equal_nan=False)


@pytest.mark.parametrize("method", ["arriaga", "hristov"])
def test_macro_equals_view(denmark, method):
    macro = frame(denmark, f"FROM {method}(?, ?)", *DANES)
    view = frame(denmark, f"FROM {method} WHERE kind = 'sex' AND year = 2012 ORDER BY age")
    pd.testing.assert_frame_equal(view[list(macro)], macro, check_dtype=False)


@pytest.mark.parametrize("method", ["arriaga", "hristov"])
def test_sides_meet_at_their_first_shared_age(con, method):
    pydemo.load(con, [counts(range(101)), counts(range(60, 90, 5), 0.7, sex="female")])
    at_60 = value(con, "SELECT list(ex ORDER BY sex) FROM life_table WHERE age = 60")
    ours = frame(con, f"FROM {method}('X/2000/male', 'X/2000/female')")
    assert ours.age.tolist() == list(range(60, 90, 5))
    assert ours.contribution.sum() == approx(at_60[0] - at_60[1], abs=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("hristov(?, ?, last_age := 90)", "open group starts at 99"),
        ("hristov(?, ?, age_groups := [0, 7.5])", "no age group that starts at 7.5"),
        ("arriaga(?, ?, age_groups := [0, 100])", "no age group that starts at 100"),
        ("arriaga(?, ?, age_groups := [0, NULL])", "holds a NULL"),
    ],
)
def test_bad_options(denmark, call, message):
    with pytest.raises(duckdb.Error, match=message):
        denmark.execute(f"SELECT count(*) FROM {call}", DANES)


def test_comparison_pairs(con):
    tables = [counts(ABRIDGED, year=year) for year in (2000, 2003, "2000-2002", 2005)]
    broken = counts(ABRIDGED, year=2004).assign(exposure=0)
    pydemo.load(con, [*tables, broken, counts(ABRIDGED, sex="female")])
    con.execute("INSERT INTO saved_comparison VALUES ('X/2005/male', 'X/2000/male'), ('a', 'b')")
    assert con.execute("SELECT kind, base, other FROM comparison ORDER BY kind").fetchall() == [
        ("saved", "X/2005/male", "X/2000/male"),
        ("sex", "X/2000/male", "X/2000/female"),
        ("time", "X/2000/male", "X/2003/male"),
    ]
    assert "no stratum 'a'" in value(con, "SELECT message FROM data_problem WHERE stratum = 'a'")


@pytest.mark.parametrize("call", ["c, arriaga(c.base, c.other)", ", hristov(base, other)"])
def test_all_un_pairs_in_a_lateral_join_fit_in_memory(wpp, call):
    pairs = value(wpp, "SELECT count(*) FROM comparison")
    assert pairs > 20_000
    assert value(wpp, f"SELECT count(contribution) FROM comparison {call}") == 22 * pairs
