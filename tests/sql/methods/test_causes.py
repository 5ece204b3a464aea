import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import ABRIDGED, counts, first_ex, frame, plausible_rates, reading, table, value
from pytest import approx

import pydemo

AMERICANS = ("USA/2019/male", "USA/2019/female")
RATES = plausible_rates(ABRIDGED)
AT_60 = np.array(ABRIDGED) == 60
NUDGES = [-1e-3, -1e-6, -1e-12, 0, 1e-12, 1e-6, 1e-3]


def rates(area, total=None, ages=ABRIDGED, sex="male", **causes):
    parts = [table(ages, area, sex=sex, cause=name, mx=mx) for name, mx in causes.items()]
    return parts if total is None else [*parts, table(ages, area, sex=sex, mx=total)]


def label(area):
    return f"{area}/2000/male"


@pytest.fixture(scope="module")
def usa(build_file, reference):
    with reading(build_file(reference / "tidy/usa_causes.csv.gz")) as con:
        yield con


@pytest.fixture(scope="module")
def invented(build_file):
    lower, singles, broad = 0.7 * RATES, np.arange(91), [0, 15, 65]
    all_deaths = counts(singles).deaths.groupby(np.digitize(singles, broad)).sum().to_numpy()
    tables = [
        *rates("AB", a=0.3 * RATES, b=0.7 * RATES),
        *rates("AB", sex="female", a=0.4 * lower, b=0.6 * lower),
        *rates("ABC", a=0.2 * lower, b=0.5 * lower, c=0.3 * lower),
        *rates("Whole", RATES, a=0.3 * RATES, b=0.7 * RATES),
        *rates("Part", RATES, a=0.3 * RATES, b=0.5 * RATES),
        *rates("Only", a=RATES),
        *rates("Hole", RATES, a=0.3 * RATES, b=np.where(AT_60, np.nan, 0.5 * RATES)),
        *rates(
            "Zero", RATES, a=np.where(AT_60, 1, 0.3) * RATES, b=np.where(AT_60, np.nan, 0.7) * RATES
        ),
        *rates("Over", RATES, a=0.3 * RATES, b=np.where(AT_60, 0.8, 0.7) * RATES),
        *rates("Over", sex="female", a=0.4 * lower, b=0.6 * lower),
        *rates("Taken", **{"a": RATES, "(remainder)": RATES}),
        table(ABRIDGED, "None", mx=RATES),
        table(ABRIDGED, "Uneven", mx=RATES),
        table(broad, "Uneven", cause="a", mx=1e-4),
        counts(singles, area="Late"),
        table([15, 65], "Late", cause="a", deaths=1),
        counts(singles, area="Broad"),
        table(broad, "Broad", cause="a", deaths=all_deaths * [0.1, 0.2, 0.4]),
        counts(singles, area="Mixed"),
        table(singles, "Mixed", cause="a", mx=0.25 * plausible_rates(singles)),
        counts(singles, area="Nobody", cause="a").assign(deaths=lambda t: t.deaths * (t.age != 9)),
    ]
    for number, nudge in enumerate(NUDGES):
        nudged = np.where(AT_60, RATES * (1 + nudge), lower)
        tables += rates(f"Near{number}", a=0.6 * nudged, b=0.4 * nudged)
    with reading(build_file(pd.concat(tables))) as con:
        yield con


def by_cause(con, base, other, options=""):
    return frame(con, f"FROM by_cause(?, ?{options})", label(base), label(other))


def gap(con, base, other):
    return first_ex(con, label(other)) - first_ex(con, label(base))


@pytest.mark.parametrize("method", ["arriaga", "andreev"])
@pytest.mark.parametrize("options", ["", ", from_age := 15, to_age := 75, age_groups := [45]"])
def test_causes_add_up_to_each_age(usa, method, options):
    ours = frame(usa, f"FROM by_cause(?, ?, method := ?{options})", *AMERICANS, method)
    by_age = frame(usa, f"FROM {method}(?, ?{options})", *AMERICANS)
    assert ours.cause.nunique() == 18
    assert ours.groupby("age").contribution.sum().tolist() == approx(
        by_age.contribution.tolist(), abs=1e-12
    )


def test_the_view_adds_up_to_arriaga_for_every_pair(usa):
    worst = """SELECT [count(DISTINCT (base, other)), max(abs(summed - contribution))]
        FROM (SELECT base, other, age, sum(contribution) AS summed FROM by_cause GROUP BY ALL)
        JOIN arriaga USING (base, other, age)"""
    assert value(usa, worst) == approx([10, 0], abs=1e-12)


def test_it_is_the_usual_formula_where_that_is_defined(usa):
    ours = frame(usa, "FROM by_cause(?, ?) WHERE age > 0", *AMERICANS)
    change, by_age = ours.mx_other - ours.mx_base, ours.age
    usual = ours.contribution.groupby(by_age).transform("sum") * change
    usual /= change.groupby(by_age).transform("sum")
    assert ours.contribution.tolist() == approx(usual.tolist(), abs=1e-11)


def test_preston_box_4_3(con, reference):
    box = pd.read_csv(reference / "published/preston_box4_3_india_china_males_1990.csv")
    causes, tables = ["CD", "Injuries", "NCD"], []
    for area in ("India", "China"):
        # The printed shares add up to 1 only within rounding.
        shares = box[[f"{area}_{cause}" for cause in causes]].set_axis(causes, axis=1)
        mx = shares.mul(box[f"{area}_nmx"] / shares.sum(axis=1), axis=0)
        tables += rates(area, ages=box.Age, **mx)
        # The box has no a. Its totals by age are those of n/2, which at 0-4 is not our rule.
        tables.append(table(box.Age, area, ax=-box.Age.diff(-1) / 2))
    pydemo.load(con, [pd.concat(t for t in tables if name in t) for name in ("mx", "ax")])
    printed = box[[f"delta_{cause}" for cause in causes]].to_numpy().ravel()
    assert by_cause(con, "India", "China").contribution.tolist() == approx(printed, abs=0.12)


def test_preston_boxes_4_1_and_4_2(con, reference):
    box = pd.read_csv(reference / "published/preston_box4_1_4_2_us_females_1991.csv")
    everything = table(box.age, lx=box.lx, ax=box.ax, deaths=box.deaths_all)
    pydemo.load(con, [everything, table(box.age, cause="neoplasms", deaths=box.deaths_neoplasms)])
    ours = frame(con, "FROM life_table_by_cause WHERE cause = 'neoplasms' ORDER BY age")
    assert ours.qx.tolist() == approx(box.qx_neoplasms.tolist(), abs=1e-5)
    assert ours.dx.tolist() == approx(box.dx_neoplasms.tolist(), abs=1)
    assert ours.lifetime_risk[0] == approx(box.dx_neoplasms.sum() / 1e5, abs=5e-5)
    ours = frame(con, "FROM cause_deleted('X/2000/male')")
    assert ours.lx.tolist() == approx(box.lx_deleted.tolist(), abs=1.5)
    # The box takes a from neighbouring groups at ages 10-75, and prints two decimals.
    assert ours.ex.tolist() == approx(box.ex_deleted.tolist(), abs=0.01)
    assert ours.ax.iloc[[0, 1, 2, -2, -1]].tolist() == approx(
        box.ax_deleted.iloc[[0, 1, 2, -2, -1]].tolist(), abs=0.002
    )
    assert ours.years_gained[0] == approx(ours.ex[0] - first_ex(con, "X/2000/male"))


@pytest.mark.parametrize("macro", ["by_cause", "stepwise_by_cause", "horiuchi_by_cause"])
def test_equal_total_rates_give_opposite_contributions_that_vary_smoothly(invented, macro):
    query = f"""SELECT list(contribution ORDER BY area, cause)
        FROM (FROM stratum WHERE area LIKE 'Near%') AS near, {macro}(?, near.stratum)
        WHERE age = 60"""
    found = np.reshape(value(invented, query, label("AB")), (len(NUDGES), 2))
    lost, gained = found[NUDGES.index(0)]
    assert gained > 0.2
    # What they leave is the effect of a, which the neighbouring ages change.
    assert lost == approx(-gained, rel=1e-3)
    assert (np.abs(found - [lost, gained]).max(axis=1) <= np.abs(NUDGES) + 1e-8).all()


@pytest.mark.parametrize("complete", ["AB", "Whole"])
def test_an_absent_cause_is_zero_where_the_causes_are_complete(invented, complete):
    ours = by_cause(invented, complete, "ABC")
    assert set(ours.cause) == {"a", "b", "c"}
    assert (ours.mx_base[ours.cause == "c"] == 0).all()
    assert (ours.contribution[ours.cause == "c"] < 0).all()
    assert ours.contribution.sum() == approx(gap(invented, complete, "ABC"), abs=1e-9)


def test_an_absent_cause_joins_the_remainder_where_they_are_not(invented):
    ours = by_cause(invented, "Part", "ABC")
    rest = ours[ours.cause == "(remainder)"]
    assert set(ours.cause) == {"a", "b", "(remainder)"}
    assert set(rest.merged_causes) == {"c"}
    assert rest.mx_base.tolist() == approx(0.2 * RATES)
    assert rest.mx_other.tolist() == approx(0.3 * 0.7 * RATES)
    assert ours.contribution.sum() == approx(gap(invented, "Part", "ABC"), abs=1e-9)


def test_a_missing_value_is_zero_only_where_the_other_causes_are_all(invented):
    zero = by_cause(invented, "Zero", "AB").query("age == 60").set_index("cause")
    assert zero.mx_base.to_dict() == approx({"a": RATES[AT_60][0], "b": 0})
    hole = by_cause(invented, "Hole", "AB").query("age == 60").set_index("cause")
    assert hole.merged_causes.dropna().to_dict() == {"(remainder)": "b"}
    assert hole.mx_other["(remainder)"] == approx(0.7 * RATES[AT_60][0])


def test_causes_in_wider_groups_than_the_life_table(invented):
    ours = by_cause(invented, "Broad", "ABC")
    by_age = frame(
        invented, "FROM arriaga(?, ?, age_groups := [15, 65])", label("Broad"), label("ABC")
    )
    summed = ours.groupby("age").sum(numeric_only=True)
    assert summed.contribution.tolist() == approx(by_age.contribution.tolist(), abs=1e-12)
    shares = ours.mx_base[ours.cause == "a"].to_numpy() / summed.mx_base.to_numpy()
    assert shares == approx([0.1, 0.2, 0.4])


def test_rates_by_cause_beside_counts(invented):
    ours = frame(invented, "FROM life_table_by_cause(?) WHERE age = 0", label("Mixed"))
    assert dict(zip(ours.cause, ours.lifetime_risk, strict=True)) == approx(
        {"a": 0.25, "(remainder)": 0.75}
    )


def test_an_age_without_deaths_leaves_the_causes_complete(invented):
    ours = by_cause(invented, "Nobody", "Mixed")
    assert ours.merged_causes.isna().all()
    assert ours.contribution.sum() == approx(gap(invented, "Nobody", "Mixed"), abs=1e-12)
    assert set(by_cause(invented, "Nobody", "ABC").cause) == {"a", "b", "c"}


def test_deleting_causes_together_raises_survival_to_the_share_left(invented):
    whole = frame(invented, "FROM life_table(?)", label("ABC"))
    ours = frame(invented, "FROM cause_deleted(?, causes := ['c', 'a'])", label("ABC"))
    assert set(ours.cause) == {"a; c"}
    assert (ours.lx / 1e5).tolist() == approx(((whole.lx / 1e5) ** 0.5).tolist())
    assert ours.ex.iloc[-1] == approx(2 * whole.ex.iloc[-1])
    assert ours.mx.tolist() == approx((ours.dx / ours.nLx).tolist())


def test_deletion_in_a_table_worked_by_hand(con):
    """Half the hazard is left, so p = 0.64 becomes 0.8; a becomes 5 - 0.5 * 3 * 0.36 / 0.2."""
    whole = table([90, 95], qx=[0.36, 1], ax=[2, 4])
    pydemo.load(con, [whole, *(table([90, 95], cause=cause, deaths=7) for cause in "ab")])
    ours = frame(con, "FROM cause_deleted('X/2000/male', 'a')")
    assert (list(ours.qx), list(ours.ax)) == (approx([0.2, 1]), approx([2.3, 8]))
    assert ours.ex[0] == approx(0.2 * 2.3 + 0.8 * (5 + 8))


def test_the_deletion_view_equals_the_macro(invented):
    view = frame(invented, "FROM cause_deleted WHERE area = 'Part' AND cause = 'b' ORDER BY age")
    macro = frame(invented, "FROM cause_deleted(?, causes := 'b')", label("Part"))
    pd.testing.assert_frame_equal(view[macro.columns], macro)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("by_cause({AB}, {Over})", "Over/2000/male has causes that add up to .* at age 60, more"),
        ("by_cause({Over}, {AB}, from_age := 70)", "more than the"),
        ("stepwise_by_cause({Over}, {AB})", "more than the"),
        ("by_cause({AB}, {None})", "None/2000/male has no causes of death"),
        ("by_cause({Uneven}, {AB})", "Uneven/2000/male has rates by cause on other age groups"),
        ("by_cause({Late}, {AB})", "has a life table from age 0, but no causes from that age"),
        ("by_cause({Taken}, {AB})", "has a cause called .remainder."),
        ("by_cause({AB}, 'nowhere')", "There is no stratum 'nowhere'"),
        ("by_cause({AB}, {ABC}, method := 'hristov')", "There is no method 'hristov'"),
        ("by_cause({AB}, {Broad}, age_groups := [45])", "no age group that starts at 45"),
        ("life_table_by_cause({Over})", "more than the"),
        ("life_table_by_cause({None})", "has no causes of death"),
        ("cause_deleted({Over})", "more than the"),
        ("cause_deleted({Uneven})", "on other age groups"),
        ("cause_deleted({None})", "has no causes of death"),
        ("cause_deleted({AB}, causes := 'z')", r"has no cause 'z'. Choose among \[.*a, b\]"),
        ("cause_deleted({Only})", "has no deaths at 85. but from a"),
        ("cause_deleted({AB}, causes := ['a', 'b'])", "life expectancy has no end"),
        ("cause_deleted({Hole}, causes := 'b')", "has no value for b at age 60"),
    ],
)
def test_refusals(invented, call, message):
    call = call.replace("{", "'").replace("}", "/2000/male'")
    with pytest.raises(duckdb.InvalidInputException, match=message):
        invented.execute(f"SELECT count(*) FROM {call}").fetchall()


def test_views_leave_out_what_macros_refuse_and_the_reason_is_listed(invented):
    assert value(invented, "SELECT list(DISTINCT area) FROM by_cause") == ["AB"]
    deleted = value(
        invented, "SELECT list(DISTINCT (area, cause)) FROM cause_deleted WHERE sex = 'male'"
    )
    assert ("Hole", "a") in deleted
    assert not {("Hole", "b"), ("Only", "a"), ("Over", "a"), ("Late", "a")} & set(deleted)
    problems = invented.execute(
        "SELECT stratum, age, kind FROM data_problem WHERE kind LIKE '%cause%'"
    ).fetchall()
    assert sorted(problems) == [
        (label("ABC"), None, "total_among_causes"),  # b is exactly a + c
        (label("Hole"), 60, "missing_cause_value"),
        (label("Late"), 0, "causes_start_late"),
        (label("Nobody"), 90, "sole_cause"),
        (label("Only"), 85, "sole_cause"),
        (label("Over"), 60, "causes_exceed_total"),
        (label("Taken"), 0, "cause_name_taken"),
        (label("Uneven"), 0, "cause_rates_on_other_ages"),
    ]


def test_refusals_where_the_optimiser_sees_that_a_file_has_no_causes(denmark, con):
    calls = [f"{method}by_cause(?, 'DNK/2012/female')" for method in ("", "stepwise_", "horiuchi_")]
    for call in [*calls, "life_table_by_cause(?)", "cause_deleted(?)"]:
        for connection, message in ((denmark, "has no causes of death"), (con, "is no stratum")):
            with pytest.raises(duckdb.InvalidInputException, match=message):
                value(connection, f"SELECT count(*) FROM {call}", "DNK/2012/male")


def test_causes_may_exceed_their_total_by_a_millionth(con):
    for area, excess in (("near", 9e-7), ("over", 2e-6)):
        pydemo.load(con, rates(area, RATES, a=RATES / 2, b=RATES * (0.5 + excess)))
    assert value(con, "SELECT area FROM data_problem WHERE kind = 'causes_exceed_total'") == "over"
