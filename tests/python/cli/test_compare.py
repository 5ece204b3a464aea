"""`pydemo compare` with every method, and the long table of the methods by age."""

import csv
from pathlib import Path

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
    return build_file(EXAMPLES / "tidy_causes.csv", EXAMPLES / "tidy_health.csv")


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
        ("--method stepwise --measure healthy", "There is no measure 'healthy'"),
        ("--method andreev --to-age 63", "has no age group that starts at 63"),
    ],
)
def test_errors_are_one_message(compare, options, message):
    result = compare(options)
    assert (result.code, result.out) == (1, "")
    assert message in result.err
