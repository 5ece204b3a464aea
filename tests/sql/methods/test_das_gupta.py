from itertools import permutations

import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import frame
from pytest import approx

import pydemo

RATES = ["standardised_base", "standardised_other", "effect"]
RNG = np.random.default_rng(3)
FOUR = pd.DataFrame(RNG.uniform(0.2, 2, (4, 3)), columns=[*"abc"]).assign(pop=[10, 9, 100, 20])
CUBE = pd.MultiIndex.from_product(
    [[1, 2, 3], [*"xy"], [*"klm"], [*"uv"]], names=["pop", *"ijk"]
).to_frame(index=False)
CUBE = CUBE.assign(size=RNG.integers(1, 500, len(CUBE)), rate=RNG.uniform(0, 9, len(CUBE)))


@pytest.fixture(scope="module")
def sql(denmark):
    def call(macro, data, *arguments, **options):
        denmark.register("given", data)
        slots = ["?"] * len(arguments) + [f"{name} := ?" for name in options]
        query = f"FROM {macro}('given', {', '.join(slots)})"
        return frame(denmark, query, *arguments, *options.values())

    yield call
    denmark.unregister("given")


@pytest.fixture(params=["sql", "python"])
def das_gupta(request, sql):
    if request.param == "python":
        return pydemo.das_gupta
    return lambda *arguments, **options: sql("das_gupta", *arguments, **options)


def example(reference, name):
    data, expected = (
        pd.read_csv(reference / f"published/dasgupta_{name}_{part}.csv")
        for part in ("input", "expected")
    )
    # Seven significant digits are printed.
    return data, approx(expected.iloc[:-1, 1:4].to_numpy(), rel=2e-6)


@pytest.mark.parametrize("name", ["eg2_1", "eg2_2", "eg2_3", "eg2_4"])
def test_products_of_two_to_five_factors(das_gupta, reference, name):
    data, expected = example(reference, name)
    assert das_gupta(data, "pop", list(data.columns[1:]))[RATES].to_numpy() == expected


def test_a_sum_of_products(das_gupta, reference):
    data, expected = example(reference, "eg5_1")
    data = data.assign(size=data["size"] / 100).sample(frac=1, random_state=1)
    assert das_gupta(data, "pop", ["size", "rate"], cells="age_group")[RATES].to_numpy() == expected


def test_cross_classified_data(sql, reference):
    data, expected = example(reference, "eg5_3")
    ours = sql("das_gupta_crossed", data, "pop", ["age", "race"], "size", "rate")
    assert ours.factor.tolist() == ["age", "race", "rate"]
    assert ours[RATES].to_numpy() == expected


def test_several_populations_follow_das_guptas_formula(das_gupta):
    """His formula as printed, from the rates that each pair gives on its own."""
    labels, count = sorted(FOUR["pop"]), len(FOUR)
    alone = {
        (i, j): das_gupta(FOUR[FOUR["pop"].isin([i, j])], "pop", [*"abc"], base=i)[RATES[0]]
        for i, j in permutations(labels, 2)
    }
    first, *rest = labels
    expected = sum(alone[first, i] for i in rest) / (count - 1) + sum(
        sum(alone[i, j] for j in rest if j != i) - (count - 2) * alone[i, first] for i in rest
    ) / (count * (count - 1))
    ours = das_gupta(FOUR, "pop", [*"abc"]).astype({"base": int, "other": int})
    assert ours.standardised_base[:3].tolist() == approx(expected.tolist())
    effects = ours.groupby(["base", "other"], sort=False).effect
    assert effects.sum().index[:3].tolist() == [(9, 10), (9, 20), (9, 100)]
    crude = FOUR.set_index("pop").prod(axis=1)
    for (base, other), total in effects.sum().items():
        assert total == approx(crude[other] - crude[base], abs=1e-12)
    by_factor = effects.apply(np.array)
    assert by_factor[9, 10] + by_factor[10, 100] == approx(by_factor[9, 100])


@pytest.mark.parametrize("empty", [[], [0], [0, 1, 2, 3, 4, 5, 12]])
def test_three_classifications_of_three_populations_add_up(sql, empty):
    data = CUBE.copy()
    data.loc[empty, ["size", "rate"]] = [0, np.nan]
    crude = (data["size"] * data.rate).groupby(data["pop"]).sum() / data.groupby("pop")[
        "size"
    ].sum()
    ours = sql("das_gupta_crossed", data, "pop", [*"ijk"], "size", "rate", base=2)
    assert ours.groupby("other").effect.sum().to_dict() == approx(
        {"1": crude[1] - crude[2], "3": crude[3] - crude[2]}, abs=1e-12
    )


def test_only_the_classification_whose_shares_change_has_an_effect(sql):
    size = CUBE.i.map({"x": 1, "y": 3}) * CUBE.j.map({"k": 1, "l": 2, "m": 5}) ** CUBE["pop"]
    data = CUBE.assign(size=size, rate=np.tile(CUBE.rate[:12], 3))
    effects = sql("das_gupta_crossed", data, "pop", [*"ijk"], "size", "rate").set_index("factor")
    assert effects.effect.drop("j").abs().max() < 1e-12 < effects.effect["j"].abs().min()


def test_one_classification_is_kitagawa(denmark, sql):
    data = frame(denmark, "FROM counts WHERE year = 2012")
    ours = sql("das_gupta_crossed", data, "sex", "age", "exposure", "mx", base="male")
    kitagawa = frame(denmark, "FROM kitagawa('DNK/2012/male', 'DNK/2012/female')")
    assert ours.effect.tolist() == approx(kitagawa[["composition_effect", "rate_effect"]].sum())


def test_any_rate_function_gives_the_mean_over_all_orders_of_replacement():
    def rate(a, b, c):
        return a / (b + c) + np.sqrt(a * c)

    base, other = FOUR[:2].sort_values("pop").drop(columns="pop").to_dict("records")
    expected = dict.fromkeys("abc", 0.0)
    for order in permutations("abc"):
        mixed = dict(base)
        for name in order:
            before = rate(**mixed)
            mixed[name] = other[name]
            expected[name] += (rate(**mixed) - before) / 6
    ours = pydemo.das_gupta(FOUR[:2], "pop", [*"cab"], rate)
    assert dict(zip(ours.factor, ours.effect, strict=True)) == approx(expected)


@pytest.mark.parametrize("rate", [lambda a, b: np.nan, lambda a, b: [a, b], lambda a, b: None])
def test_a_rate_function_that_gives_no_number(rate):
    with pytest.raises(pydemo.Error, match=r"with a of 10, b of 10\. It must be one finite number"):
        pydemo.das_gupta(FOUR, "pop", ["a", "b"], rate)


@pytest.mark.parametrize(
    ("data", "factors", "options", "message"),
    [
        (FOUR, ["a", "z"], {}, "has no column 'z'. Choose among"),
        (FOUR, ["a", "a"], {}, "named twice"),
        (FOUR, [], {}, "from 1 to 15 factors, not 0"),
        (FOUR, ["a"], {"base": 7}, "There is no population '?7"),
        (FOUR[:1], ["a"], {}, "two or more populations"),
        (FOUR[:0], ["a"], {}, "two or more populations"),
        (FOUR.assign(a=[1, 2, np.nan, 4]), ["a"], {}, "(no value|is nan) for 100"),
        (FOUR.assign(a=[1, 2, np.inf, 4]), ["a"], {}, "for 100, where a finite number belongs"),
        (FOUR.assign(a=[*"12x4"]), ["a"], {}, "x'? for 100, where a finite number belongs"),
        (FOUR.assign(pop=["p", None, "q", "r"]), ["a"], {}, "A row has no population"),
        (CUBE, ["rate"], {"cells": ["i", "j"]}, r"more than one row for 1 in the cell \[x, k\]"),
        (CUBE[1:], ["rate"], {"cells": [*"ijk"]}, r"no row for 1 in the cell \[x, k, u\]"),
    ],
)
def test_refusals(das_gupta, data, factors, options, message):
    with pytest.raises((pydemo.Error, duckdb.InvalidInputException), match=message):
        das_gupta(data, "pop", factors, **options)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (CUBE.assign(size=-1), "The size of .* must be 0 or more"),
        (CUBE.assign(rate=CUBE.rate.mask(CUBE.index == 0)), "There is no rate for 1 in the cell"),
        (CUBE.assign(size=CUBE["pop"] - 1), "1 has nobody in any cell"),
    ],
)
def test_refusals_of_cross_classified_data(sql, data, message):
    with pytest.raises(duckdb.InvalidInputException, match=message):
        sql("das_gupta_crossed", data, "pop", [*"ijk"], "size", "rate")
