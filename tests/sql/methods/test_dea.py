"""The macro dea, against peers' results and textbook programmes."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from dea_helpers import (
    call,
    dea,
    matrix,
    multiplier_form,
    names,
    textbook_score,
    textbook_share_range,
    textbook_total_slack,
    units_of,
)
from helpers import reading
from numpy.testing import assert_allclose
from pytest import approx

from pydemo.solvers.dea import simplex
from pydemo.solvers.dea.programme import Programme, Unsolved

CONVEX = ["crs", "vrs", "irs", "drs"]
ORIENTATIONS = ["input", "output"]


@pytest.fixture(scope="module")
def con(empty_file):
    with reading(empty_file) as connection:
        yield connection


def smooth(seed, count=25, inputs=3, outputs=2):
    values = np.random.default_rng(seed).uniform(1, 10, (count, inputs + outputs))
    return values[:, :inputs], values[:, inputs:]


def coarse(seed, count=14):
    """Small whole numbers, and so zeros, duplicates, collinear units and tied optima."""
    values = np.random.default_rng(seed).integers(0, 4, (count, 4)).astype(float)
    values[~values[:, :2].any(axis=1), 0] = 1
    return values[:, :2], values[:, 2:]


def arrays(*rows):
    """The last column is the output."""
    values = np.array(rows, dtype=float)
    return values[:, :-1], values[:, -1:]


@pytest.mark.parametrize(
    ("file", "column", "options"),
    [
        ("charnes1981", "crs_in", {}),
        ("charnes1981", "vrs_in", {"rts": "vrs"}),
        ("charnes1981", "vrs_out", {"rts": "vrs", "orientation": "output"}),
        ("cst_hospitals12", "peer_crs_in", {}),
        ("cst_hospitals12", "peer_vrs_in", {"rts": "vrs"}),
        (
            "cst_hospitals12",
            "peer_crs_ar",
            {"bounds": {"nurses/doctors": [0.2, 5], "inpatients/outpatients": [0.2, 5]}},
        ),
        ("fls_11dmu", "crs_in", {}),
        ("fls_11dmu", "crs_out", {"orientation": "output"}),
        ("fls_11dmu", "vrs_in", {"rts": "vrs"}),
    ],
)
def test_scores_of_peers(con, reference, file, column, options):
    units = pd.read_csv(reference / f"published/{file}.csv")
    inputs = list(units.filter(regex="^(x.|doctors|nurses)$"))
    outputs = list(units.filter(regex="^y|patients$"))
    found = call(con, "dea", units, units.columns[0], inputs, outputs, **options)
    assert list(found.unit) == list(units.iloc[:, 0])
    assert_allclose(found.efficiency, units[column], rtol=0, atol=1e-6)


def test_slacks_of_peers(con, reference):
    units = pd.read_csv(reference / "published/fls_11dmu.csv")
    found = call(con, "dea", units, "dmu", ["x1", "x2"], ["y"])
    expected = units[["crs_in_slack_x1", "crs_in_slack_x2"]].assign(y=0)
    assert_allclose(matrix(found.slacks), expected, rtol=0, atol=1e-6)
    assert list(found.unit[found.efficient]) == [1, 4, 7]  # 11 scores 1, but has slack


def assert_is_optimal(row, x, y, **model):
    """The score is the textbook's, and both the weights and the peers bear it out."""
    unit, expected = row.unit, textbook_score(x, y, row.unit, **model)
    if not expected > -1e-9:
        assert np.isnan(row.efficiency)
        assert isinstance(row.reason, str)
        return
    assert row.efficiency == approx(expected, abs=1e-7)

    form = multiplier_form(x, y, unit, **model)
    prices = np.array([*row.weights.values(), row.intercept])
    assert prices[:-1].min() >= 0
    assert (form["A_ub"] @ prices).max() < 1e-8
    assert form["A_eq"][0] @ prices == approx(1)
    assert abs(form["c"] @ prices) == approx(expected, abs=1e-7)

    values = np.hstack([x, y])
    mix = sum((amount * values[int(peer)] for peer, amount in row.peers.items()), 0 * values[0])
    assert list(row.targets.values()) == approx(mix, abs=1e-7)
    if not model.get("bounds"):
        by_input = model["orientation"] == "input"
        radial = (expected * x[unit], y[unit]) if by_input else (x[unit], expected * y[unit])
        others = np.arange(len(x)) != (unit if model.get("leave_out") else -1)
        total = textbook_total_slack(x[others], y[others], *radial, model["rts"])
        assert min(row.slacks.values()) >= 0
        assert sum(row.slacks.values()) == approx(total, abs=1e-6)


@pytest.mark.parametrize("rts", CONVEX)
@pytest.mark.parametrize("orientation", ORIENTATIONS)
@pytest.mark.parametrize(
    ("data", "bounds", "leave_out"),
    [
        (smooth(1, count=12), None, False),
        (coarse(2), None, False),
        (coarse(3), None, True),
        (smooth(4, count=12), {"x0/x1": [0.5, 2], "y0/x2": [0.05, 3]}, True),
    ],
    ids=["smooth", "coarse", "super", "bounded"],
)
def test_every_model_against_the_textbook(con, rts, orientation, data, bounds, leave_out):
    model = {"rts": rts, "orientation": orientation, "bounds": bounds}
    for row in dea(con, *data, super_efficiency=leave_out, **model).itertuples():
        assert_is_optimal(row, *data, leave_out=leave_out, **model)


@pytest.mark.parametrize("rts", ["crs", "vrs"])
def test_many_units_and_variables(con, rts):
    x, y = smooth(5, count=700, inputs=5, outputs=3)
    found = dea(con, x, y, rts=rts, details=False)
    assert list(found) == ["frontier", "unit", "efficiency", "reason"]
    for unit in range(0, 700, 50):
        assert found.efficiency[unit] == approx(textbook_score(x, y, unit, rts=rts), abs=1e-7)


@pytest.mark.parametrize("rts", ["crs", "vrs"])
def test_an_unproven_answer_is_never_used(con, monkeypatch, rts):
    x, y = smooth(6, count=80)
    expected = dea(con, x, y, rts=rts)
    monkeypatch.setattr(simplex, "_PIVOTS_PER_ROW", 1)  # most units stop short of the optimum
    found = dea(con, x, y, rts=rts)
    assert_allclose(found.efficiency, expected.efficiency, atol=1e-9)
    for column in ["weights", "slacks"]:
        assert_allclose(matrix(found[column]), matrix(expected[column]), atol=1e-7)


@pytest.mark.parametrize("orientation", ORIENTATIONS)
@pytest.mark.parametrize("leave_out", [False, True])
@pytest.mark.parametrize("data", [coarse(7), smooth(8, count=300)], ids=["coarse", "smooth"])
def test_free_disposal_hull_against_its_definition(con, data, orientation, leave_out):
    x, y = data
    found = dea(con, x, y, rts="fdh", orientation=orientation, super_efficiency=leave_out)
    for unit, row in enumerate(found.itertuples()):
        rival = np.arange(len(x)) != (unit if leave_out else -1)
        has_x, has_y = x[unit] > 0, y[unit] > 0
        if orientation == "input":
            rival &= (y >= y[unit]).all(axis=1) & ~x[:, ~has_x].any(axis=1)
            expected = min((x[rival][:, has_x] / x[unit, has_x]).max(axis=1), default=np.nan)
        else:
            rival &= (x <= x[unit]).all(axis=1) & has_y.any()
            ratios = y[rival][:, has_y] / y[unit, has_y]
            expected = max(ratios.min(axis=1, initial=np.inf), default=np.nan)
        assert row.efficiency == approx(expected, nan_ok=True)
        if not np.isnan(expected):
            [peer] = map(int, row.peers)
            assert list(row.targets.values()) == approx([*x[peer], *y[peer]])
            assert min(row.slacks.values()) >= 0
    assert found.weights.isna().all()


@pytest.mark.parametrize("rts", ["crs", "vrs"])
def test_ties_go_to_the_first_input(con, rts):
    x, y = smooth(9, count=14, inputs=2)
    found = dea(con, x, y, rts=rts)
    ranges = np.array([textbook_share_range(x, y, unit, 0, rts=rts) for unit in range(len(x))])
    assert np.ptp(ranges, axis=1).max() > 0.1
    assert_allclose(matrix(found.shares)[:, 0], ranges[:, 1], atol=1e-7)
    turned = call(con, "dea", units_of(x, y), "id", ["x1", "x0"], ["y0", "y1"], rts=rts)
    assert_allclose([shares["x0"] for shares in turned.shares], ranges[:, 0], atol=1e-7)


@pytest.mark.parametrize("orientation", ORIENTATIONS)
def test_ties_go_to_the_intercept_nearest_zero(con, orientation):
    found = dea(con, *arrays((2, 1), (3, 3), (6, 4)), rts="vrs", orientation=orientation)
    # The frontier's segments are y + 3 = 2x and 3y - 6 = x, and the middle unit is on a ray.
    expected = {"input": [3 / 4, 0, -1], "output": [3, 0, -1 / 2]}[orientation]
    assert list(found.intercept) == approx(expected)


@pytest.mark.parametrize("rts", [*CONVEX, "fdh"])
def test_the_order_of_rows_changes_nothing(con, rts):
    x, y = coarse(10, count=30)
    units = units_of(x, y)
    first, second = (
        call(con, "dea", rows, "id", *names(x, y), rts=rts)
        for rows in (units, units.sample(frac=1, random_state=1))
    )
    assert first.to_csv() == second.to_csv()


@pytest.mark.parametrize("rts", [*CONVEX, "fdh"])
@pytest.mark.parametrize("orientation", ORIENTATIONS)
@pytest.mark.parametrize("data", [smooth(11, inputs=2), coarse(12)], ids=["smooth", "coarse"])
def test_units_of_measurement_change_no_score(con, rts, orientation, data):
    x, y = data
    plain = dea(con, x, y, rts=rts, orientation=orientation)
    scaled = dea(con, x * [1e-6, 1e9], y * [1e9, 1e-6], rts=rts, orientation=orientation)
    assert_allclose(scaled.efficiency, plain.efficiency, rtol=1e-9)
    assert list(scaled.efficient) == list(plain.efficient)


def test_under_constant_returns_a_units_size_changes_nothing(con):
    x, y = smooth(13)
    size = np.logspace(-6, 9, len(x))[:, None]
    plain, sized = dea(con, x, y), dea(con, x * size, y * size)
    assert_allclose(sized.efficiency, plain.efficiency, rtol=1e-9)
    assert_allclose(matrix(sized.shares), matrix(plain.shares), atol=1e-8)


@pytest.mark.parametrize("rts", ["vrs", "irs"])
def test_sizes_nine_orders_of_magnitude_apart(con, rts):
    x, y = smooth(16, count=60)
    size = np.logspace(0, 9, len(x))[:, None]
    found = dea(con, x * size, y * size, rts=rts)
    assert matrix(found.slacks).min() >= 0
    assert min(sum(peers.values()) for peers in found.peers) > 1 - 1e-7
    weighted = matrix(found.weights)[:, 3:] @ (y * size).T + found.intercept.to_numpy()[:, None]
    assert_allclose(weighted.diagonal(), found.efficiency, atol=1e-7)


def test_values_that_defeat_floating_point_are_solved_in_fractions(con):
    x = np.array([[2885, 2], [114, 1272], [1, 53]], float)
    y = np.array([[1068656, 0], [0, 3], [16255, 7365705]], float)
    ours = dea(con, x, y)
    # The second unit needs 3/7365705 of the third, whose second input then binds.
    assert list(ours.efficiency) == approx([1, 3 / 7365705 * 53 / 1272, 1], rel=1e-9, abs=0)
    assert list(ours.efficient) == [True, False, True]


@pytest.mark.parametrize("rts", ["crs", "vrs", "drs"])
@pytest.mark.parametrize("orientation", ["input", "output"])
def test_fractions_break_ties_as_floating_point_does(con, monkeypatch, rts, orientation):
    def give_up(*_):
        raise Unsolved

    x, y = coarse(3)
    usual = dea(con, x, y, rts=rts, orientation=orientation)
    monkeypatch.setattr(Programme, "minimise", give_up)
    exact = dea(con, x, y, rts=rts, orientation=orientation)
    assert exact.efficiency.to_numpy() == approx(usual.efficiency.to_numpy(), nan_ok=True)
    for name in ("weights", "slacks"):
        assert matrix(exact[name].dropna()) == approx(matrix(usual[name].dropna()), abs=1e-9)


def test_duplicate_and_collinear_units(con):
    x, y = arrays((1, 3, 1), (1, 3, 1), (2, 2, 1), (3, 1, 1), (2, 6, 1), (6, 2, 2), (1, 4, 1))
    found = dea(con, x, y)
    assert list(found.efficiency) == approx([1, 1, 1, 1, 0.5, 1, 1])
    assert list(found.efficient) == [True, True, True, True, False, True, False]
    assert list(found.peers) == [approx({peer: 1}) for peer in "0123050"]
    assert found.slacks[6] == approx({"x0": 0, "x1": 1, "y0": 0})
    assert list(dea(con, x, y, super_efficiency=True).efficiency[:3]) == [1, 1, 1]


def test_an_infeasible_super_efficiency_is_null_with_a_reason(con):
    found = dea(con, *arrays((2, 1), (3, 3), (6, 4)), rts="vrs", super_efficiency=True)
    assert list(found.efficiency) == approx([3 / 2, 14 / 9, np.nan], nan_ok=True)
    assert list(found.reason.isna()) == [True, True, False]
    assert "Infeasible: the other units cannot match it" in found.reason[2]
    assert found.efficient.all()
    assert found.loc[2, ["weights", "peers", "targets"]].isna().all()


def test_a_unit_without_output(con):
    x, y = arrays((2, 0), (3, 3))
    assert list(dea(con, x, y).efficiency) == [0, 1]
    assert "nothing to expand" in dea(con, x, y, orientation="output").reason[0]


def test_a_negative_score_is_null_with_a_reason(con):
    found = dea(con, *arrays((1, 1), (1, 5)), rts="vrs", bounds={"y0/x0": [1, None]})
    assert list(found.efficiency) == approx([np.nan, 1], nan_ok=True)
    assert "negative" in found.reason[0]


def test_each_group_has_its_own_frontier(con):
    years = {999: smooth(14, count=9), 2012: smooth(15, count=11)}
    units = pd.concat(units_of(*data).assign(year=year) for year, data in years.items())
    found = call(con, "dea", units, "id", *names(*years[999]), group_by="year", bounds="observed")
    assert list(found.frontier) == [999] * 9 + [2012] * 11
    alone = pd.concat(dea(con, *data, bounds="observed") for data in years.values())
    assert list(found.efficiency) == list(alone.efficiency)


def test_any_names_and_types(con):
    query = """WITH "my units"("Област", "a/b", "x'; --", "Out put") AS (VALUES
            ('O''Brien', 2::DECIMAL(4, 1), '4', 1::HUGEINT), ('София', 1, '1', 1))
        SELECT unit, efficiency, peers FROM dea('"my units"', 'област', ['A/B', 'x''; --'],
            'out put', rts := 'CRS', bounds := {'a/b/x''; --': [1, 1]})"""
    assert con.execute(query).fetchall() == [
        ("O'Brien", approx(1 / 3), {"София": approx(1)}),
        ("София", 1, {"София": 1}),
    ]


GOOD = "('A', 1, 2, 3, 4), ('B', 2, 1, 3, 4)"
USUAL = "'id', ['a', 'b', 'c'], ['y']"


@pytest.mark.parametrize(
    ("rows", "arguments", "message"),
    [
        (f"{GOOD}, ('C', 1, NULL, 1, 1)", USUAL, "shops: unit 'C' has NULL for b"),
        (f"{GOOD}, ('C', 1, 1, 1, -3)", USUAL, "unit 'C' has -3 for y"),
        (f"{GOOD}, ('C', 'inf'::DOUBLE, 1, 1, 1)", USUAL, "unit 'C' has 'inf' for a"),
        ("('A', '1', 1, 1, 1), ('B', '1,5', 1, 1, 1)", USUAL, "unit 'B' has '1,5' for a"),
        (f"{GOOD}, ('C', 0, 0, 0, 1)", USUAL, r"unit 'C' has 0 for every input \(a, b, c\)"),
        ("('A', 1, 0, 1, 1), ('B', 2, 0, 1, 1)", USUAL, "b is 0 for every unit"),
        (f"{GOOD}, ('A', 1, 1, 1, 1)", USUAL, "unit 'A' has more than one row"),
        (f"{GOOD}, ('A', 1, 1, 1, 4)", f"{USUAL}, group_by := 'y'", "unit 'A' in y 4 has more"),
        (f"{GOOD}, (NULL, 1, 1, 1, 1)", USUAL, "id is NULL in 1 of 3 rows"),
        (f"{GOOD} LIMIT 0", USUAL, "shops has no rows"),
        (GOOD, "'name', ['a'], ['y']", "no column 'name', which unit names.*id, a, b, c, y\\.$"),
        (GOOD, "'id', ['a', 'z'], ['y']", "no column 'z', which inputs names"),
        (GOOD, f"{USUAL}, group_by := 'year'", "no column 'year', which group_by names"),
        (GOOD, "'id', [], ['y']", "inputs is empty"),
        (GOOD, "'id', ['a'], NULL", "outputs is empty"),
        (GOOD, "'id', ['a', 'y'], ['Y']", "'y' is named twice"),
        (GOOD, f"{USUAL}, rts := 'bcc'", "rts is 'bcc'. Choose among crs, vrs"),
        (GOOD, f"{USUAL}, rts := NULL", "rts is NULL"),
        (GOOD, f"{USUAL}, details := 'no'", "details is 'no'"),
        (GOOD, f"{USUAL}, rts := 'fdh', bounds := 'observed'", "no weights to bound"),
        (GOOD, f"{USUAL}, bounds := 'seen'", 'bounds is "seen"'),
        (GOOD, f"{USUAL}, bounds := {{'a/z': [1, 2]}}", "bounds names 'a/z'"),
        (GOOD, f"{USUAL}, bounds := {{'a/b': 2}}", "bounds of a/b are 2. Give two numbers"),
        (GOOD, f"{USUAL}, bounds := {{'a/b': [-1, 2]}}", "a/b are .-1, 2.. The least must be"),
        (GOOD, f"{USUAL}, bounds := {{'a/b': [3, 2]}}", "a/b are .3, 2.. They contradict"),
        (
            GOOD,
            f"{USUAL}, bounds := {{'a/b': [2, 3], 'b/c': [2, 3], 'a/c': [1, 3]}}",
            "contradict each other: (?=.*b/a at most 0.5)(?=.*c/b at most 0.5).*a/c at most 3",
        ),
        (GOOD, f"{USUAL}, bounds := {{'y/a': [9, NULL], 'b/a': [0, 1], 'c/a': [0, 1]}}", "a/y at"),
    ],
)
def test_faults_are_named_even_when_no_column_is_read(con, rows, arguments, message):
    query = f"WITH shops(id, a, b, c, y) AS (VALUES {rows}) SELECT count(*) FROM dea('shops', "
    with pytest.raises(duckdb.InvalidInputException, match=message) as raised:
        con.execute(f"{query}{arguments})").fetchall()
    assert "Python" not in str(raised.value)


@pytest.mark.parametrize("macro", ["dea", "dea_gap", "dea_cluster"])
def test_the_example_in_the_catalog_runs(con, macro):
    query = "SELECT comment FROM duckdb_functions() WHERE function_name = ?"
    [(comment,)] = con.execute(query, [macro]).fetchall()
    assert con.execute(comment.partition("\nExample: ")[2]).fetchall()
