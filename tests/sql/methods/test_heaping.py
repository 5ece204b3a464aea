"""Indices of age heaping, and the warning that rests on them."""

import duckdb
import numpy as np
import pytest
from helpers import ABRIDGED, counts, frame, reading, table, value
from pytest import approx

AGES = np.arange(101)
SMOOTH = 50_000 * np.exp(-0.03 * AGES)
HEAPED = SMOOTH * np.array([2.2, 0.5, 1.0, 0.7, 0.7, 1.7, 0.8, 0.7, 1.1, 0.6])[AGES % 10]


def myers_shares(people, first, last):
    """The textbook's two columns of sums, one starting ten years after the other."""
    blended = np.zeros(10)
    for step in range(10):
        early, late = (
            people[first + step : last - 9 : 10],
            people[first + 10 + step : last + 1 : 10],
        )
        blended[(first + step) % 10] = (step + 1) * early.sum() + (9 - step) * late.sum()
    return 100 * blended / blended.sum()


@pytest.fixture(scope="module")
def censuses(build_file):
    chance = np.random.default_rng(3).poisson(2, (300, 101))
    tables = [
        table(AGES, area="heaped", population=HEAPED),
        table(AGES, area="smooth", population=SMOOTH),
        table(AGES, area="linear", population=1000.0 - 7 * AGES),
        table(AGES, area="tens", population=1000.0 * (AGES % 10 == 0)),
        table(AGES[:76], area="short", population=HEAPED[:76]),
        table(AGES, area="hole", population=np.where(AGES == 40, np.nan, HEAPED)),
        table(AGES, area="nobody", population=0.0),
        table(AGES, area="causes", deaths=HEAPED / 200, cause="a"),
        table(AGES, area="causes", deaths=SMOOTH / 200, cause="b"),
        table(AGES, area="causes", exposure=SMOOTH),
        counts(ABRIDGED, area="grouped"),
        table(np.tile(AGES, 300), "town", np.repeat(range(1700, 2000), 101), deaths=chance.ravel()),
    ]
    with reading(build_file(*tables)) as con:
        yield con


def indices(con, area):
    return frame(con, "FROM age_heaping WHERE area = ? ORDER BY measure", area).iloc[0]


def test_indices_against_the_textbook_sums(censuses):
    found, shares = indices(censuses, "heaped"), myers_shares(HEAPED, 10, 89)
    assert found.whipple == approx(500 * HEAPED[25:61:5].sum() / HEAPED[23:63].sum())
    assert found.accuracy == "very rough"
    assert found.myers == approx(np.abs(shares - 10).sum() / 2)
    digits = frame(censuses, "FROM digit_preference WHERE area = 'heaped' ORDER BY digit")
    assert digits.share.to_numpy() == approx(shares)
    assert digits.excess.to_numpy() == approx(shares - 10)


def test_ends_of_the_scales(censuses):
    assert tuple(indices(censuses, "linear")[["whipple", "myers"]]) == approx((100, 0), abs=1e-9)
    assert tuple(indices(censuses, "tens")[["whipple", "myers"]]) == approx((500, 90))


def test_a_range_of_ones_own(censuses):
    call = "('heaped/2000/male', from_age := 43, to_age := 82)"
    whipple = value(censuses, f"SELECT whipple FROM age_heaping{call}")
    assert whipple == approx(500 * HEAPED[45:81:5].sum() / HEAPED[43:83].sum())
    shares = frame(censuses, f"FROM digit_preference{call}").share.to_numpy()
    assert shares == approx(myers_shares(HEAPED, 43, 82))


def test_myers_stops_below_an_early_open_group(censuses):
    found = indices(censuses, "short")
    assert found.myers_last_age == 74
    assert found.myers == approx(indices(censuses, "heaped").myers, abs=0.1)


def test_causes_count_together(censuses):
    both = HEAPED + SMOOTH
    assert indices(censuses, "causes").whipple == approx(
        500 * both[25:61:5].sum() / both[23:63].sum()
    )


@pytest.mark.parametrize("area", ["grouped", "hole", "nobody"])
@pytest.mark.parametrize("name", ["age_heaping", "digit_preference"])
def test_no_index_without_whole_single_ages(censuses, name, area):
    assert value(censuses, f"SELECT count(*) FROM {name} WHERE area = ?", area) == 0
    with pytest.raises(duckdb.Error, match=f"{area}/2000/male has no .* by single ages"):
        censuses.execute(f"SELECT count(*) FROM {name}(?)", [f"{area}/2000/male"])


def test_unknown_label(censuses):
    with pytest.raises(duckdb.Error, match="There is no stratum 'x'"):
        censuses.execute("SELECT count(*) FROM age_heaping('x') WHERE measure = 'deaths'")


def test_macros_agree_with_views_in_a_lateral_join(denmark):
    for name, column in (("age_heaping", "myers"), ("digit_preference", "share * digit")):
        lateral = f"SELECT sum({column}) FROM stratum s, {name}(s.stratum)"
        assert value(denmark, lateral) == approx(
            value(denmark, f"SELECT sum({column}) FROM {name}")
        )


def test_warning_is_for_heaping_and_not_for_chance(censuses, denmark):
    warned = frame(censuses, "FROM data_problem WHERE kind = 'age_heaping' ORDER BY area")
    assert list(warned.area) == ["causes", "heaped", "short", "tens"]
    assert set(warned.severity) == {"warning"}
    assert "has population heaped on ages that end in 0 or 5" in warned.message[1]
    assert value(censuses, "SELECT max(whipple) FROM age_heaping WHERE area = 'town'") > 140
    assert value(denmark, "SELECT count(*) FROM data_problem WHERE kind = 'age_heaping'") == 0


def test_the_united_nations_grades_on_either_side_of_each_limit(denmark):
    indices = [index for limit in (105, 110, 125, 175) for index in (limit - 0.1, limit)]
    query = "SELECT list_transform(?, lambda index: internal.whipple_grade(index))"
    [(grades,)] = denmark.execute(query, [indices]).fetchall()
    assert grades == [
        *("highly accurate", "fairly accurate", "fairly accurate", "approximate"),
        *("approximate", "rough", "rough", "very rough"),
    ]
