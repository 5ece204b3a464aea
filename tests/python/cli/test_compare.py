"""`pydemo compare` with every method, and the long table of the methods by age."""

import csv
import io
from pathlib import Path

import pandas as pd
import pytest
from helpers import frame
from pytest import approx

import pydemo
from pydemo.cli.methods import Method

EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"
PAIR = ("EXAMPLE/2020/male", "EXAMPLE/2020/female")
BY_AGE = ["andreev", "arriaga", "horiuchi", "hristov", "pollard", "stepwise"]


@pytest.fixture(scope="module")
def example_file(build_file):
    return build_file(
        EXAMPLES / "tidy_causes.csv", *(EXAMPLES / f"tidy_{n}.csv" for n in ("health", "groups"))
    )


@pytest.fixture(scope="module")
def example(example_file):
    with pydemo.connect(example_file, read_only=True) as con:
        yield con


@pytest.fixture
def compare(cli, example_file, example):
    return lambda options: cli("compare", example_file, *PAIR, *options.split())


def total(output):
    [line] = [line for line in output.splitlines() if line.lstrip().startswith("total")]
    return [float(cell.replace(",", "")) for cell in line.split()[1:]]


def test_the_long_table_holds_each_methods_own_figures(example):
    view = frame(
        example, "FROM gap_by_age WHERE (base, other) = (?, ?) ORDER BY method, age", *PAIR
    )
    macro = frame(example, "FROM gap_by_age(?, ?)", *PAIR)
    assert view.method.unique().tolist() == BY_AGE
    for method in BY_AGE:
        own = frame(example, f"FROM {method}(?, ?)", *PAIR).contribution.tolist()
        for long in (view, macro):
            assert long.contribution[long.method == method].tolist() == approx(own, abs=1e-7)


@pytest.mark.parametrize("method", [*BY_AGE, "by_cause", "stepwise_by_cause", "horiuchi_by_cause"])
def test_the_table_adds_up_to_the_gap_in_its_headline(compare, example, method):
    base, other = (frame(example, "FROM life_table(?) WHERE age = 65", p).ex[0] for p in PAIR)
    out = compare(f"--method {method} --from-age 65").out
    assert f"Life expectancy at age 65 is {base:.2f} years" in out
    assert f"a gap of {other - base:+.2f} years" in out
    assert total(out)[-1] == approx(other - base, abs=0.005)
    assert ("Residual" in out) == method.startswith("horiuchi")


def test_all_methods_between_two_ages(compare, example):
    years = "SELECT sum(nLx) / max(lx) AS e FROM life_table(?) WHERE age BETWEEN 15 AND 64"
    base, other = (frame(example, years, label).e[0] for label in PAIR)
    out = compare("--from-age 15 --to-age 65 --age-groups 40").out
    assert f"from age 15 to age 65 is {base:.2f} years" in out
    assert total(out) == approx([other - base] * len(BY_AGE), abs=0.005)


def test_another_measure(compare, example):
    base, other = (frame(example, "FROM lifespan_variation(?)", label).gini[0] for label in PAIR)
    assert f"a gap of {other - base:+.4f}.\n" in compare("--method stepwise --measure gini").out
    out = compare("--method horiuchi --measure gini --steps 2 --format csv").out
    rows = list(csv.DictReader(out.splitlines()))
    assert sum(float(row["contribution"]) for row in rows) == approx(other - base)


@pytest.mark.parametrize(
    ("method", "column"),
    [
        (Method.HEALTH_GAP, "health_effect"),
        (Method.KITAGAWA, "composition_effect"),
        (Method.HRISTOV_DEATHS, "structure_effect"),
        (Method.INDIRECT_STANDARDISATION, "smr"),
    ],
)
def test_gaps_outside_the_life_table(compare, example, method, column):
    assert column in compare(f"--method {method}").out
    rows = csv.DictReader(compare(f"--method {method} --format csv").out.splitlines())
    expected = frame(example, f"FROM {method}(?, ?)", *PAIR)[column].tolist()
    assert [float(row[column]) for row in rows] == approx(expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--measure gini", "--measure goes with --method stepwise, horiuchi,"),
        (
            "--method indirect_standardisation --from-age 15",
            "--from-age goes with --method arriaga,",
        ),
        ("--before 2000", "--before goes with --method contour."),
        ("--method contour --before 2021", "is later than EXAMPLE/2020/male"),
        ("--method contour", "Give --before with a period"),
        ("--method contour --before 1990", "no stratum 'EXAMPLE/1990/male'"),
        ("--method stepwise --measure healthy", "There is no measure 'healthy'"),
        ("--method andreev --to-age 63", "has no age group that starts at 63"),
    ],
)
def test_errors_are_one_message(compare, options, message):
    result = compare(options)
    assert (result.code, result.out) == (1, "")
    assert message in result.err


@pytest.mark.parametrize(
    ("options", "call", "words"),
    [
        (
            "contribution_interval --causes --symmetric --level 0.9",
            "contribution_interval($1, $2, causes := true, method := 'andreev', level := 0.9)",
            "The limits are at 90%",
        ),
        (
            "contour --before 2000 --other-before EXAMPLE/2000/male --causes",
            "contour('EXAMPLE/2000/male', 'EXAMPLE/2000/male', $1, $2, causes := true)",
            "+0.00 years come from the differences of 2000, and +4.26 from the trends",
        ),
        (
            "years_of_life_lost --reference 65 --standard who2000",
            "(FROM years_of_life_lost($1, 65, standard := 'who2000') "
            "UNION ALL FROM years_of_life_lost($2, 65, standard := 'who2000'))",
            "Years of life lost before age 65, for women in EXAMPLE, 2020",
        ),
    ],
)
def test_further_questions(compare, example, options, call, words):
    assert words in " ".join(compare(f"--method {options}").out.split())
    printed = pd.read_csv(io.StringIO(compare(f"--method {options} --format csv").out))
    expected = frame(example, f"FROM {call}", *PAIR).select_dtypes("float64")
    pd.testing.assert_frame_equal(printed[expected.columns], expected)


def test_patterns_stand_for_groups(cli, example_file, example):
    sides = ["REGION/*/2010/male", "REGION/fifth {5,4,3,2,1}/2020/male"]
    lists = [[f"REGION/fifth {n}/{year}/male" for n in range(1, 6)] for year in (2010, 2020)]
    gap = frame(example, "FROM by_subgroup(?, ?)", *lists).contribution.sum()
    assert total(cli("compare", example_file, *sides).out) == approx([gap], abs=5e-4)
    indices = ["--method", "inequality_index", "--format", "csv"]
    assert "in one order in the base" in cli("compare", example_file, *sides, *indices).err
    out = cli("compare", example_file, sides[0], "REGION/*/2020/male", *indices).out
    slopes = [frame(example, "FROM inequality_index(?)", own).estimate[0] for own in lists]
    assert list(pd.read_csv(io.StringIO(out)).estimate[::2]) == approx(slopes)


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("EXAMPLE/2020/*", "as in EXAMPLE/2020/{a,b,c}. Their names are female, male"),
        ("REGION/*/2011/male", "No stratum matches REGION/*/2011/male"),
    ],
)
def test_patterns_that_give_no_order(cli, example_file, example, pattern, message):
    assert (
        message
        in cli("compare", example_file, pattern, pattern, "--method", "inequality_index").err
    )
