import math

import duckdb
import pytest
from helpers import value
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

FACTOR = st.sampled_from([0.0, 1.0]) | st.floats(0.01, 10)


def split(con, base, other):
    return value(con, "SELECT sgn_split(?, ?)", base, other)


def test_bulgarian_deaths_2000_to_2007(denmark):
    ours = split(denmark, [115_087 / 8170, 8170], [113_004 / 7660, 7660])
    assert ours["joint"] == 0
    assert ours["gross"] == approx([5101, -7184], abs=0.5)


def test_risers_and_fallers_each_share_their_own_joint_effect(denmark):
    ours = split(denmark, [1, 2, 3], [2, 3, 1])
    assert ours == {"net": [2, 1, -4], "joint": 1, "gross": approx([8 / 3, 4 / 3, -4])}
    assert split(denmark, [0, 0], [2, 3]) == {"net": [0, 0], "joint": 6, "gross": [3, 3]}


@given(st.lists(st.tuples(FACTOR, FACTOR), min_size=1, max_size=6))
def test_effects_add_up_and_turn_with_the_sides(denmark, factors):
    base, other = map(list, zip(*factors, strict=True))
    there, back = split(denmark, base, other), split(denmark, other, base)
    change = approx(math.prod(other) - math.prod(base), abs=1e-9)
    assert sum(there["gross"]) == change
    assert sum(there["net"]) + there["joint"] == change
    assert back["gross"] == approx([-effect for effect in there["gross"]], abs=1e-9)


def test_stored_split_equals_the_udf(denmark):
    differences = """WITH f AS (SELECT unnest([0, 0.3, 1, 7]::DOUBLE[]) AS v), cases AS (
        SELECT sgn_split([a.v, c.v], [b.v, d.v]) AS udf,
            internal.sgn_net(a.v, b.v, c.v, d.v) AS x, internal.sgn_net(c.v, d.v, a.v, b.v) AS y,
            internal.sgn_joint(b.v - a.v, d.v - c.v) AS j
        FROM f a, f b, f c, f d)
    SELECT list(list_distance(udf.net || [udf.joint] || udf.gross,
        [x, y, j, internal.sgn_gross(x, y, j), internal.sgn_gross(y, x, j)])) FROM cases"""
    assert value(denmark, differences) == approx([0] * 256, abs=1e-12)


def test_nulls_and_lengths_mix_in_one_batch(denmark):
    rows = denmark.execute(
        """SELECT sgn_split(a, b).gross FROM (VALUES
        ([1], [3]), (NULL, [1]), ([1, NULL], [1, 2]), ([1, 1], [1, 2])) t(a, b)"""
    ).fetchall()
    assert rows == [([2],), (None,), (None,), ([0, 1],)]


@pytest.mark.parametrize(
    ("base", "message"), [([1], "same length"), ([1, -2], "got -2"), ([1, math.inf], "got inf")]
)
def test_refusals(denmark, base, message):
    with pytest.raises(duckdb.Error, match=message):
        split(denmark, base, [1, 2])
