"""Confidence limits on contributions: reference values, numerical derivatives and coverage."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import ABRIDGED, counts, danes, frame, grouped, plausible_rates, reading, table
from pytest import approx

SEXES = ["male", "female"]
BANDS = [0, 15, 45, 65]
AGES = np.array(ABRIDGED)
WIDTHS = np.diff(AGES)
AX = np.r_[0.14, WIDTHS[1:] / 2]
EXPOSURE = 40_000.0
RANDOM = np.random.default_rng(3)
# By side, cause and age.
DEATHS = RANDOM.uniform(0.2, 0.8, (2, 2, len(AGES))) * plausible_rates(AGES) * EXPOSURE


def labels(area):
    return [f"{area}/2000/{sex}" for sex in SEXES]


@pytest.fixture(scope="module")
def invented(build_file):
    tables = []
    for sex, own in zip(SEXES, DEATHS, strict=True):
        tables.append(table(AGES, "X", sex=sex, exposure=EXPOSURE, ax=[*AX, None]))
        tables += [table(AGES, "X", sex=sex, cause=c, deaths=own[i]) for i, c in enumerate("ab")]
        single = danes(sex).assign(area="UNLIKE", year=2000)
        tables.append(single if sex == "male" else grouped(single, [0, 1, *range(5, 100, 5)]))
        by_cause = grouped(single, [0, 15, 65]).drop(columns="exposure")
        tables.append(by_cause.assign(cause="a", deaths=by_cause.deaths / 4))
        tables.append(counts(AGES, area="SAME", sex=sex))
        whole = counts(AGES, 20, area="HIDDEN", sex=sex)
        cause = whole.drop(columns="exposure").assign(cause="a", deaths=whole.deaths / 2)
        tables += [
            whole.assign(exposure=200_000.0),
            cause.assign(deaths=cause.deaths.mask(AGES == 5)),
        ]
    tables.append(table(AGES, "RATES", mx=plausible_rates(AGES)))
    with reading(build_file(*tables)) as con:
        yield con


def arriaga_by_cause(deaths):
    """By cause and age, from life tables of its own."""
    m = deaths.sum(axis=1) / EXPOSURE
    q = WIDTHS * m[:, :-1] / (1 + (WIDTHS - AX) * m[:, :-1])
    alive = np.cumprod(np.c_[[1, 1], 1 - q], axis=1)
    lived = np.c_[alive[:, :-1] * (WIDTHS - (WIDTHS - AX) * q), alive[:, -1] / m[:, -1]]
    ex = lived[:, ::-1].cumsum(axis=1)[:, ::-1] / alive
    by_age = -np.diff(np.r_[alive[0] * (ex[1] - ex[0]), 0])
    return by_age * (deaths[1] - deaths[0]) / (deaths[1] - deaths[0]).sum(axis=0)


def andreev_by_cause(deaths):
    return (arriaga_by_cause(deaths) - arriaga_by_cause(deaths[::-1])) / 2


@pytest.mark.parametrize(
    ("method", "by_hand"), [("arriaga", arriaga_by_cause), ("andreev", andreev_by_cause)]
)
def test_errors_are_those_of_numerical_derivatives(invented, method, by_hand):
    call = "FROM contribution_interval(?, ?, ?, 0.9, ?, causes := true)"
    rows = frame(invented, call, *labels("X"), BANDS, method)
    nudges = 1e-5 * np.eye(DEATHS.size).reshape(-1, *DEATHS.shape) * DEATHS
    slopes = np.array([by_hand(DEATHS + one) - by_hand(DEATHS - one) for one in nudges]) / 2e-5
    assert len(rows) == 15
    for row in rows.astype({"age": float, "n": float}).itertuples():
        ages = ~((row.age > AGES) | (row.age + row.n <= AGES))
        inside = np.outer([row.cause != "b", row.cause != "a"], ages)
        se = np.sqrt((slopes[:, inside].sum(axis=1) ** 2 / DEATHS.ravel()).sum())
        assert [row.contribution, row.se] == approx([by_hand(DEATHS)[inside].sum(), se], rel=1e-7)
        assert [row.lower, row.upper] == approx(
            row.contribution + np.array([-1, 1]) * 1.644854 * se, abs=1e-6
        )


def test_the_reference_values(build_file, reference):
    given = pd.read_csv(reference / "published/interval_input.csv").assign(area="US", year=2000)
    tables = [given.drop(columns=["exposure", "ax"])]
    tables.append(given.drop(columns=["cause", "deaths"]).drop_duplicates())
    for sex in SEXES:
        tables.append(danes(sex).assign(year=2000, ax=[0.14, *[0.5] * 98, None]))
    with reading(build_file(*tables)) as con:
        for area, name in (("US", "by_cause"), ("DNK", "denmark")):
            call = f"FROM contribution_interval(?, ?, ?, causes := {area == 'US'})"
            ours = pd.concat(frame(con, call, *labels(area), groups) for groups in (BANDS, None))
            ours = ours.assign(age_from=ours.age.fillna(0), age_to=ours.age + ours.n)
            ours = ours.fillna({"cause": "all"}).astype({"age_to": float})
            theirs = pd.read_csv(reference / f"published/interval_{name}.csv")
            keys = [key for key in ("age_from", "age_to", "cause") if key in theirs]
            both = theirs.merge(ours.drop_duplicates(keys), on=keys, how="left")
            for column in ("contribution", "se"):  # the files have ten digits
                assert list(both[f"{column}_y"]) == approx(list(both[f"{column}_x"]), rel=1e-8)


@pytest.mark.parametrize("options", ["", ", causes := true", ", from_age := 15, to_age := 65"])
def test_on_unlike_grids_the_whole_is_the_gap_with_its_error(invented, options):
    rows = frame(invented, f"FROM contribution_interval(?, ?{options})", *labels("UNLIKE"))
    end, start = (65, 15) if "to_age" in options else (None, 0)
    call = "FROM life_expectancy_gap(?, ?, to_age := ?) WHERE age = ?"
    gap = frame(invented, call, *labels("UNLIKE"), end, start).iloc[0]
    whole, cells = (
        rows.iloc[-1],
        rows[rows.age.notna() & (rows.cause.notna() == ("causes" in options))],
    )
    assert [whole.contribution, cells.contribution.sum()] == approx([gap.gap] * 2, abs=1e-9)
    assert whole.se == approx(gap.se, rel=0.01)  # Chiang's variance is binomial, and this Poisson


def test_a_cause_that_lacks_an_age_is_flagged(invented):
    call = "FROM contribution_interval(?, ?, [0, 65], causes := true) WHERE unreliable IS NOT NULL"
    rows = frame(invented, call, *labels("HIDDEN")).fillna({"age": -1})
    assert set(zip(rows.age, rows.cause, strict=True)) == {
        (age, cause) for age in (0, -1) for cause in ("a", "(remainder)")
    }


def test_equal_rates_have_no_contribution_but_an_error(invented):
    rows = frame(invented, "FROM contribution_interval WHERE area = 'SAME' AND age > 1")
    assert rows.contribution.abs().max() < 1e-9 < rows.se.min()


@pytest.mark.parametrize(
    ("pair", "reason"),
    [
        (["RATES/2000/male", "X/2000/male"], "no counted deaths to give an interval"),
        (["X/2000/male", "X/2000/male"], "both sides count the same people"),
    ],
)
def test_reasons(invented, pair, reason):
    rows = frame(invented, "FROM contribution_interval(?, ?, [0, 65])", *pair)
    assert set(rows.unreliable) == {reason}
    assert rows.contribution.notna().all()
    assert set(rows[["se", "lower", "upper"]].isna().to_numpy().flat) == {"counted" in reason}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("level := 95", "level is 95"),
        ("method := 'hristov'", "no method 'hristov'"),
        ("causes := true", "SAME/2000/male has no causes"),
        ("causes := 'cancer'", "causes is cancer. Give true or false"),
    ],
)
def test_refusals(invented, options, message):
    with pytest.raises(duckdb.Error, match=message):
        frame(
            invented,
            f"SELECT count(*) FROM contribution_interval(?, ?, {options})",
            *labels("SAME"),
        )


@pytest.mark.parametrize(
    "scales",
    [(1, 1), (0.036, 0.036), (0.005, 0.005), (1, 0.007)],
    ids=["nation", "city", "town", "unequal"],
)
def test_limits_that_are_not_flagged_cover(con, scales):
    """Area 0 has the expected deaths, and so the true contributions."""
    draws, random, tables = 1500, np.random.default_rng(16), []
    for sex, scale in zip(SEXES, scales, strict=True):
        rows = grouped(danes(sex), [*ABRIDGED, 90])
        mean = scale * rows.deaths.to_numpy()
        deaths = np.r_[mean, random.poisson(mean, (draws, len(rows))).ravel()]
        many = rows.loc[np.tile(rows.index, draws + 1)]
        areas = np.repeat(np.arange(draws + 1), len(rows)).astype(str)
        tables.append(many.assign(area=areas, deaths=deaths, exposure=scale * many.exposure))
    con.register("drawn", pd.concat(tables))
    con.execute("""INSERT INTO input.deaths BY NAME SELECT * EXCLUDE (exposure) FROM drawn;
        INSERT INTO input.exposure BY NAME SELECT * EXCLUDE (deaths) FROM drawn""")
    rows = frame(con, "FROM contribution_interval").fillna({"age": -1})
    truth = rows.age.map(rows[rows.area == "0"].set_index("age").contribution)
    rows = rows.assign(covers=truth.between(rows.lower, rows.upper))[rows.unreliable.isna()]
    by_age = rows[rows.area != "0"].groupby("age").covers.agg(["mean", "size"])
    usual = by_age[by_age["size"] > 0.9 * draws]["mean"]
    assert -1 in usual.index
    assert len(usual) >= 4
    assert [rows.covers.mean(), *usual] == approx([0.95] * (1 + len(usual)), abs=0.02)


def test_limits_by_cause_and_age_band_cover(con):
    draws, mean = 1000, 3 * DEATHS
    deaths = np.r_[[mean], np.random.default_rng(5).poisson(mean, (draws, *mean.shape))]
    keys = {
        "area": np.arange(draws + 1).astype(str),
        "sex": SEXES,
        "cause": ["a", "b"],
        "age": AGES,
    }
    cells = pd.MultiIndex.from_product(keys.values(), names=keys).to_frame(index=False)
    con.register("drawn", cells.assign(year=2000, deaths=deaths.ravel()))
    con.execute("""INSERT INTO input.deaths BY NAME FROM drawn;
        INSERT INTO input.exposure BY NAME SELECT area, year, sex, age, 120000 AS exposure
        FROM drawn WHERE cause = 'a'""")
    rows = frame(
        con,
        """SELECT area, own.* FROM comparison AS pair,
            contribution_interval(pair.base, pair.other, [15, 45, 65], causes := true) AS own""",
    ).fillna({"age": -1, "cause": "all"})
    rows = rows.merge(rows[rows.area == "0"], on=["age", "cause"], suffixes=["", "_true"])
    covers = rows.contribution_true.between(rows.lower, rows.upper)[rows.unreliable.isna()]
    assert list(covers.groupby([rows.age, rows.cause]).mean()) == approx([0.95] * 15, abs=0.02)
