"""Braynova's decomposition, her clusters and her output."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from dea_helpers import call, names, textbook_share_range, units_of
from helpers import frame
from numpy.testing import assert_allclose
from pytest import approx

from pydemo.database import resources

UNITS = pd.read_csv(resources.SEED / "braynova_units.csv")
SHUFFLED = UNITS.sample(frac=1, random_state=1)
STUDY = ("unit", ["normal_bmi", "non_smokers"], ["total_years"])


@pytest.fixture
def con(denmark):
    return denmark


def paper_gap(con, units=UNITS, **options):
    return call(con, "dea_gap", units, *STUDY, "age_group", **{"bounds": "observed"} | options)


def test_the_papers_scores_and_shares(con, reference):
    paper = pd.read_csv(reference / "published/braynova_units.csv")
    pd.testing.assert_frame_equal(UNITS, paper[UNITS.columns])
    found = call(con, "dea", UNITS, *STUDY, bounds="observed").set_index("unit").loc[paper.unit]
    # The paper prints two decimals.
    assert_allclose(found.efficiency, paper.efficiency, rtol=0, atol=0.005)
    assert_allclose([s["normal_bmi"] for s in found.shares], paper.bmi_share, rtol=0, atol=0.005)


def test_the_papers_effects(con, reference):
    paper = pd.read_csv(reference / "published/braynova_effects.csv")
    found = paper_gap(con)
    assert list(found.pair[::2]) == list(paper.age_group)
    # Its effects come from data with more digits than it prints.
    for ours, theirs in (("level_effect", "_level$"), ("effect", "_effect$")):
        assert_allclose(found[ours], paper.filter(regex=theirs).stack(), rtol=0, atol=0.04)


def test_the_range_at_ages_45_to_54(con):
    row = paper_gap(con).set_index(["pair", "input"]).loc["45-54", "normal_bmi"]
    assert (row.base, row.other) == ("male 45-54", "female 45-54")
    assert [row.effect_min, row.effect, row.effect_max] == approx([2.35, 2.35, 13.11], abs=0.005)


@pytest.mark.parametrize("rts", ["crs", "vrs", "irs", "drs"])
def test_effects_and_ranges_for_four_inputs(con, rts):
    random = np.random.default_rng(1)
    x, y = random.integers(1, 6, (8, 4)).astype(float), random.uniform(5, 9, (8, 1))
    units = units_of(x, y).assign(shop=np.arange(8) // 2, year=[2000, 2010] * 4)
    options = {"compare": "year", "base": 2000, "other": 2010, "rts": rts}
    found = call(con, "dea_gap", units, "id", *names(x, y), "shop", **options)
    assert_allclose(found.groupby("pair").effect.sum(), y[1::2, 0] - y[::2, 0])
    assert_allclose(found.groupby("pair").weight_effect.sum(), 0, atol=1e-9)
    assert (found.effect_max - found.effect_min).max() > 1
    for row in found.itertuples():
        y1, y2 = y[row.base, 0], y[row.other, 0]
        assert row.effect == approx(y2 * row.other_share - y1 * row.base_share)
        s1, s2 = np.meshgrid(
            *(textbook_share_range(x, y, u, row.position - 1, rts=rts) for u in row[3:5])
        )
        level, weight = (y2 - y1) * (s1 + s2) / 2, (y1 + y2) / 2 * (s2 - s1)
        for name, corners in (("level", level), ("weight", weight), ("effect", level + weight)):
            ours = getattr(row, f"{name}_min"), getattr(row, f"{name}_max")
            assert ours == approx((corners.min(), corners.max()), abs=1e-6)


def test_swapping_the_sides_turns_every_sign(con):
    forward, back = paper_gap(con), paper_gap(con, SHUFFLED, base="female", other="male")
    assert_allclose(back.effect, -forward.effect)
    assert_allclose(back.effect_min, -forward.effect_max)


def test_units_of_neither_side_shape_the_frontier_unpaired(con):
    extra = UNITS.assign(sex=UNITS.sex.mask(UNITS.age_group == "45-54"))
    expected = paper_gap(con).query("pair != '45-54'")
    assert list(paper_gap(con, extra).effect) == list(expected.effect)


def test_pairs_stay_within_their_group(con):
    later = UNITS.assign(total_years=UNITS.total_years + 2 * (UNITS.sex == "male"))
    units = pd.concat([UNITS.assign(year=2008), later.assign(year=2014)])
    expected = [*paper_gap(con).effect, *paper_gap(con, later).effect]
    assert list(paper_gap(con, units, group_by="year").effect) == expected


@pytest.mark.parametrize(
    ("units", "options", "message"),
    [
        (UNITS[1:], {}, "'female 18-24' has no partner with age_group 18-24 and sex male"),
        (UNITS.replace({"age_group": {"25-34": "18-24"}}), {}, "both have age_group 18-24 and sex"),
        (UNITS.replace({"age_group": {"25-34": None}}), {}, "'female 25-34' has NULL for age_gr"),
        (UNITS, {"base": "m", "other": "f"}, "no unit has sex m or f.*two of female, male"),
        (UNITS, {"other": "male"}, "two different values of sex"),
        (UNITS, {"compare": "gender"}, "no column 'gender', which compare names"),
        (UNITS, {"rts": "fdh", "bounds": None}, "needs weights"),
    ],
)
def test_faults_in_pairs(con, units, options, message):
    with pytest.raises(duckdb.InvalidInputException, match=message):
        paper_gap(con, units, **options)


def test_a_gap_is_in_one_output(con):
    with pytest.raises(duckdb.InvalidInputException, match="but got non_smokers, total_years"):
        call(con, "dea_gap", UNITS, "unit", ["normal_bmi"], ["non_smokers", "total_years"], "sex")


@pytest.mark.parametrize("units", [UNITS, SHUFFLED.assign(normal_bmi=UNITS.normal_bmi * 1e6)])
def test_the_papers_clusters(con, units):
    found = call(con, "dea_cluster", units, "unit", [*STUDY[1], *STUDY[2]])
    assert found.groupby("cluster").unit.agg(list).to_dict() == {
        1: ["female 18-24", "female 25-34", "female 35-44", "female 45-54"],
        2: ["female 55-64", "female 65-74", "male 65-74"],
        3: ["male 18-24"],
        4: ["male 25-34", "male 35-44", "male 45-54"],
        5: ["male 55-64"],
    }


@pytest.mark.parametrize("clusters", [1, 2, 3, 4])
def test_equal_distances_and_a_constant_still_give_as_many_clusters(con, clusters):
    units = pd.DataFrame({"id": range(4), "a": [-1, -1, 1, 1], "b": [-1, 1, -1, 1], "c": 7})
    found = call(con, "dea_cluster", units, "id", ["a", "b", "c"], clusters=clusters)
    assert set(found.cluster) == set(range(1, clusters + 1))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"clusters": 0}, "clusters is 0. Give a whole number"),
        ({"clusters": 7, "group_by": "sex"}, "only 6 units in sex female differ"),
    ],
)
def test_faults_in_clusters(con, options, message):
    with pytest.raises(duckdb.InvalidInputException, match=message):
        call(con, "dea_cluster", UNITS, "unit", STUDY[1], **options)


def test_total_years_is_the_mean_age_at_death_of_those_who_reach_an_age(con):
    table = frame(con, "FROM life_table('DNK/2012/male')")
    expected = [np.average((table.age + table.ax)[x:], weights=table.dx[x:]) for x in (18, 25, 65)]
    for query in (
        "FROM total_years('DNK/2012/male', [65, 18, 25])",
        "FROM total_years('DNK/2012/male', ['18-24', '25 to 64', '65+'])",
        "FROM total_years WHERE stratum = 'DNK/2012/male' AND age IN (18, 25, 65) ORDER BY age",
    ):
        assert list(frame(con, query).total_years) == approx(expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("'DNK/2012/male', [18, 120]", "DNK/2012/male has no age group that starts at 120"),
        ("'DNK/2012/male', [18.5]", "age_groups holds '18.5'"),
        ("'DNK/2012/male', ['young']", "age_groups holds 'young'"),
        ("'DNK/2012/male', []", "age_groups holds a NULL or nothing"),
        ("'DNK/1066/male', [18]", "DNK/1066/male"),
    ],
)
def test_faults_in_total_years(con, arguments, message):
    with pytest.raises(duckdb.InvalidInputException, match=message):
        con.execute(f"SELECT count(*) FROM total_years({arguments})").fetchall()


@pytest.mark.parametrize("orientation", ["input", "output"])
def test_radial_targets_apply_the_score_alone(con, orientation):
    found = call(con, "dea", UNITS, *STUDY, bounds="observed", orientation=orientation)
    found = found.merge(UNITS, on="unit").set_index("unit")
    for variable in [*STUDY[1], *STUDY[2]]:
        moves = variable in STUDY[1 if orientation == "input" else 2]
        expected = found[variable] * (found.efficiency if moves else 1)
        assert_allclose([own[variable] for own in found.radial_targets], expected)
    if orientation == "output":
        assert found.radial_targets["male 18-24"]["total_years"] == approx(125.3, abs=0.05)


@pytest.mark.parametrize(
    ("factors", "remedy"),
    [
        ([0.01, 0.01], "multiply normal_bmi, non_smokers by 100"),
        ([1, 0.01], "multiply non_smokers by 100"),
        ([0.1, 0.1], "every input multiplied by 10,"),
        ([1e-5, 1e-5], "every input multiplied by 100,000,"),
    ],
)
def test_observed_bounds_on_small_inputs_name_a_scale_that_works(con, factors, remedy):
    small = UNITS.assign(
        **{name: UNITS[name] * f for name, f in zip(STUDY[1], factors, strict=True)}
    )
    with pytest.raises(duckdb.Error, match=f"units of measurement.*{remedy}"):
        paper_gap(con, small)
