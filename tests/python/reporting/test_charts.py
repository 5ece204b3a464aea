"""What a report says and draws. test_pages.py has what a browser makes of it."""

import re
import shutil
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from helpers import ABRIDGED, counts, first_ex, frame, plausible_rates, table
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import pydemo
from pydemo.database import resources
from pydemo.reporting.causes import leading_cause
from pydemo.reporting.figure import Chart
from pydemo.reporting.names import pair_names
from pydemo.reporting.table import Table
from pydemo.reporting.wording import leading_ages

pytest_plugins = ["shared_files"]

DANES = ("DNK/2012/male", "DNK/2012/female")


@pytest.fixture(scope="module")
def danes(denmark):
    return pydemo.report(denmark, *DANES)


@pytest.fixture(scope="module")
def awkward(build_file):
    rates = plausible_rates(ABRIDGED)
    tables = [
        counts(ABRIDGED, area="A"),
        counts(ABRIDGED, 1.01, area="Close"),
        counts(range(60, 91), 0.8, area="Old"),
        table(ABRIDGED, area="Rates", mx=rates * 1.2),
        table(ABRIDGED, area="Village", deaths=np.round(rates * 100), exposure=100.0),
        table([0, 15, 65], area="A", cause="flu", deaths=[1.0, 2.0, 3.0]),
        table([65, 75], area="A", prevalence=[0.2, 0.4]),
        counts(ABRIDGED, 0.9, area="Surveyed"),
        table([0, 15, 65], area="Surveyed", cause="flu", deaths=[1.0, 5.0, 3.0]),
        table([65, 75], area="Surveyed", prevalence=[0.1, 0.4]),
        table([0], area="One", mx=1 / 70),
    ]
    with pydemo.connect(build_file(*tables), read_only=True) as con:
        yield con


def heights(axes):
    return np.array([[bar.get_height() for bar in bars] for bars in axes.containers])


def test_the_finding(danes, denmark):
    gap = frame(denmark, "FROM life_expectancy_gap(?, ?)", *DANES).iloc[0]
    part = frame(denmark, "FROM arriaga(?, ?) WHERE age BETWEEN 60 AND 84", *DANES).contribution
    interval = f"(95% interval {gap.lower:.2f} to {gap.upper:.2f})"
    assert danes.finding == (
        f"Life expectancy at birth is 3.97 years higher for women than for men in DNK, 2012 "
        f"{interval}; mortality at ages 60–84 matters most, with {part.sum():.2f} of those years."
    )
    backwards = pydemo.report(denmark, *DANES[::-1]).finding
    assert f"3.97 years lower for men than for women in DNK, 2012 {interval}" in backwards


@pytest.mark.parametrize(
    ("other", "words"),
    [
        ("A", ["is the same for"]),
        (
            "Close",
            [
                "so it may be chance); no ages stand out from chance",
                "Causes of death are left out. Close/2000/male",
            ],
        ),
        ("Old", ["at age 60 is", "The tables start at different ages"]),
        ("Rates", ["There is no interval (Rates: no counted deaths)"]),
        ("Village", ["The interval is unreliable", "a line breaks there"]),
        ("One", ["mortality at ages 0+"]),
        ("Surveyed", ["Life expectancy at age 65, split into good and ill", "Causes by age"]),
    ],
)
def test_awkward_pairs(awkward, other, words, monkeypatch):
    report = pydemo.report(awkward, "A/2000/male", f"{other}/2000/male")
    monkeypatch.setattr(Chart, "svg", lambda *_: "")  # laying out is slow
    assert [phrase for phrase in words if phrase not in report.html] == []


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=8))
def test_the_leading_ages_have_the_sum_that_is_claimed(values):
    groups = {"age": list(range(0, 5 * len(values), 5)), "n": [5] * len(values), "v": values}
    run = leading_ages(Table("", groups), "v")
    words, part = str(run), run.total
    first, last = map(int, words.removeprefix("ages ").split("–"))
    assert part == sum(values[first // 5 : last // 5 + 1])
    assert part * sum(values) >= 0
    assert abs(part) >= abs(sum(values)) / 2


@pytest.mark.parametrize(
    ("name", "column"),
    [("death_rates", "nullif(1000 * mx, 0)"), ("survivors", "lx"), ("deaths", "dx")],
)
def test_lines_are_the_life_tables(danes, denmark, name, column):
    [axes] = danes.chart(name).axes
    for line, label in zip(axes.lines, DANES, strict=True):
        expected = frame(denmark, f"SELECT age, {column} FROM life_table(?)", label).to_numpy()
        np.testing.assert_allclose(line.get_xydata(), expected[: 99 if name == "deaths" else 100])


def test_bars_are_the_decompositions(denmark):
    report = pydemo.report(denmark, *DANES, age_groups=[0, 15, 65])
    arose, lived = (
        frame(denmark, f"FROM {method}(?, ?, age_groups := [0, 15, 65])", *DANES)
        for method in ("arriaga", "hristov")
    )
    [axes] = report.chart("arriaga").axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["0–14", "15–64", "65+"]
    assert heights(axes).sum(axis=0) == approx(arose.contribution)
    limits = frame(denmark, "FROM contribution_interval(?, ?, [0, 15, 65]) LIMIT 3", *DANES)
    drawn = np.array(axes.collections[0].get_segments())[:, :, 1]
    assert drawn == approx(limits[["lower", "upper"]].to_numpy())
    left, right = report.chart("hristov").axes
    assert approx(arose[["direct", "indirect", "interaction"]].to_numpy()) == heights(left).T
    assert approx(lived[["direct", "indirect"]].to_numpy()) == heights(right).T
    assert [bar.get_y() for bar in right.containers[1]] == [0, 0, 0]  # negative, so not stacked
    assert right.lines[0].get_ydata() == approx(lived.contribution)


def test_the_rectangles_areas_are_the_effects(danes, denmark):
    [axes] = danes.chart("rectangle").axes
    age = int(axes.get_title("left").split()[2].rstrip(","))
    row = frame(denmark, "FROM hristov(?, ?) WHERE age = ?", *DANES, age).iloc[0]
    whole = max(row.qx_base, row.qx_other) * max(row.lx_base, row.lx_other)
    areas = [whole * patch.get_width() * patch.get_height() for patch in axes.patches]
    assert areas[1:] == approx([-row.net_q, row.net_l, row.dx_base, row.dx_other])


def test_a_chosen_age_has_its_joint_effect(denmark):
    row = frame(denmark, "FROM hristov(?, ?) WHERE sgn_case = 'both rose'", *DANES).iloc[0]
    chart = pydemo.chart(denmark, "rectangle", *DANES, rectangle_age=row.age)
    assert chart.axes[0].get_title("left") == f"At age {row.age}, both rose"
    assert chart.legends[0].get_texts()[3].get_text().startswith("Joint effect: +0.0")


@pytest.mark.parametrize(
    ("labels", "full", "short"),
    [
        ("A/2003-2005/male A/2003-2005/total", "men in A, 2003–2005", ["men", "both sexes"]),
        ("A/1974/total A/2012/total", "people in A, 1974", ["1974", "2012"]),
        ("A/2000/male Old/2001/female", "men in A, 2000", ["men in A, 2000", "women in Old, 2001"]),
    ],
)
def test_sides_are_named_by_what_tells_them_apart(awkward, labels, full, short):
    names = pair_names(awkward, *labels.split())
    assert (names[0].full, [name.short for name in names]) == (full, short)


def test_a_total_that_cannot_be_trusted_is_not_shown(examples, monkeypatch):
    report = pydemo.report(examples, ageing=("DNK", 1981, 1986))
    assert "cannot tell apart deaths and migration for men" in report.remarks[-1]
    assert "ageing_shapley" in report.remarks[-1]
    women, men = report.chart("components").axes
    assert np.abs(heights(men)).max() < 0.5
    assert [heights(axes).sum() for axes in (women, men)] == approx([1.164, 0.976], abs=5e-4)
    monkeypatch.setattr(Chart, "svg", lambda *_: "")
    assert not re.search(r"7\.076|7\.678|8\.219|[−+]7\.[06]8", report.html)


@pytest.mark.parametrize(
    ("sizes", "doubts", "words"),
    [
        ([9, 3, 1], [None] * 3, "The cause that matters most is a, with +9.00 years."),
        ([2.2, 2.1, 1], [None] * 3, "No cause stands out from chance."),  # each alone would pass
        (
            [9, -3, 1],
            ["few", None, None],
            "The largest cause beyond chance is b, with −3.00 years.",
        ),
    ],
)
def test_a_cause_is_named_only_beyond_chance(sizes, doubts, words):
    columns = {"cause": list("abc"), "contribution": sizes, "se": [1] * 3, "unreliable": doubts}
    assert leading_cause(Table("", columns)) == words


def test_a_sure_gap_need_not_have_sure_ages(denmark):
    finding = pydemo.report(denmark, "DNK/2011/male", "DNK/2012/male").finding
    assert finding.endswith("(95% interval 0.14 to 0.56); no ages stand out from chance.")


def test_the_charts_of_further_questions_add_up(examples):
    pair = ("EXAMPLE/2020/male", "EXAMPLE/2020/female")
    report = pydemo.report(examples, *pair, before=2000, reference=65, age_groups=[0])
    gap = first_ex(examples, pair[1]) - first_ex(examples, pair[0])
    today, trend = map(heights, report.chart("contour").axes)
    assert [today.sum(), trend.sum()] == approx([gap, today[1].sum()])
    assert widths(report.chart("contour_causes").axes[0]).sum(axis=1) == approx(today.ravel())
    lost = [heights(axes).sum() for axes in report.chart("years_lost").axes]
    assert widths(report.chart("years_lost_causes").axes[0]).sum(axis=1) == approx(lost)
    sexes = [[f"DNK/{year}/{sex}" for sex in ("male", "female")] for year in (1974, 2012)]
    groups = pydemo.report(examples, *sexes)
    assert (
        "6.24 years higher for people in DNK, 2012 than for people in DNK, 1974" in groups.finding
    )
    assert np.nansum(widths(groups.chart("groups").axes[0])) == approx(6.243, abs=5e-4)


def test_a_chart_for_a_paper(cli, odd_file, odd_areas, tmp_path):
    labels = [f"{area}/2000/male" for area in (odd_areas[0], odd_areas[-1])]
    for name, start in (("c.png", b"\x89PNG"), ("c.pdf", b"%PDF"), ("c.svg", b"<?xml")):
        assert (
            cli("report", odd_file, *labels, "--chart", "survivors", "-o", tmp_path / name).code
            == 0
        )
        assert (tmp_path / name).read_bytes().startswith(start)
    texts = {element.text for element in ElementTree.parse(tmp_path / "c.svg").iter()}
    assert {odd_areas[0], odd_areas[-1], "Age (years)", "Survivors of 100,000"} <= texts


def test_a_notebook_shows_a_chart_and_keeps_its_own_style(denmark):
    before = dict(matplotlib.rcParams.items())
    chart = pydemo.chart(denmark, "arriaga", *DANES)
    assert ElementTree.fromstring(chart._repr_svg_()).tag.endswith("svg")
    assert dict(matplotlib.rcParams.items()) == before


@pytest.fixture(scope="module")
def examples(example_file):
    with pydemo.connect(example_file, read_only=True) as con:
        yield con


def widths(axes):
    return np.array([[bar.get_width() for bar in bars] for bars in axes.containers])


def test_causes_and_health_add_up(examples):
    pair = ("EXAMPLE/2020/male", "EXAMPLE/2020/female")
    report = pydemo.report(examples, *pair)
    by_age = heights(report.chart("arriaga").axes[0]).sum(axis=0)
    assert heights(report.chart("causes_by_age").axes[0]).sum(axis=0) == approx(by_age)
    assert widths(report.chart("causes").axes[0]).sum() == approx(by_age.sum())
    healthy, ill = widths(report.chart("health").axes[0])
    assert healthy + ill == approx([first_ex(examples, label) for label in pair])
    assert heights(report.chart("health_gap").axes[0]).sum() == approx(healthy[1] - healthy[0])


def test_the_smaller_of_many_causes_are_drawn_together(build_file, reference):
    with pydemo.connect(build_file(reference / "tidy/usa_causes.csv.gz")) as con:
        pair = ("USA/2019/male", "USA/2020/male")
        bars = heights(pydemo.chart(con, "causes_by_age", *pair).axes[0])
        assert len(bars) == 7
        assert bars.sum() == approx(first_ex(con, pair[1]) - first_ex(con, pair[0]))


def test_ageing(examples):
    report = pydemo.report(examples, ageing=("DNK", np.int64(2003), 2013), age_groups=[0, 15, 65])
    change = frame(examples, "FROM ageing_summary('DNK', 2003, 2013)").effect
    assert f"rose by {change[0]:.2f} years for women and by {change[1]:.2f} years" in report.finding
    assert "For women it is +0.82 years above and −0.04 here" in report.html
    for name in ("ages", "components"):
        assert [heights(axes).sum() for axes in report.chart(name).axes] == approx(list(change))
    assert widths(report.chart("factors").axes[0]).sum(axis=1) == approx(change)
    [pyramid] = report.chart("pyramid").axes
    groups = list(range(0, 100, 5))
    men = frame(examples, "FROM age_share('DNK/2003/male', age_groups := ?)", groups).share
    assert widths(pyramid)[1] == approx(-100 * men)


def test_ageing_without_the_preceding_period(examples):
    report = pydemo.report(examples, ageing=("DNK", 1971, 1981), sex="total")
    assert report.charts == ["pyramid", "ages"]
    assert report.finding.endswith("years for both sexes.")
    assert "1961" in report.html


def test_a_study_and_its_staleness(example_file, tmp_path):
    with pydemo.connect(shutil.copy(example_file, tmp_path)) as con:
        scores = frame(con, "FROM dea WHERE study = 'braynova' ORDER BY efficiency DESC")
        effects = frame(con, "FROM dea_gap WHERE input = 'non_smokers'")
        smoking = effects[["effect", "effect_min", "effect_max"]].mean()
        con.execute("UPDATE braynova_units SET total_years = total_years + 1")
        report = pydemo.report(con, study="Braynova")
    assert report.finding.startswith("Age plus life expectancy is 5.79 years higher for women than")
    assert "{:.2f} ({:.2f} to {:.2f}) to not smoking".format(*smoking) in report.finding
    assert np.nansum(widths(report.chart("scores").axes[0]), axis=0) == approx(scores.efficiency)
    ranges = report.chart("effects").axes[0].collections[0].get_segments()
    assert ranges[3][:, 0] == approx([2.35, 13.11], abs=0.005)  # ages 45-54
    points = report.chart("clusters").axes[0]
    assert len([line for line in points.lines if line.get_marker() != "None"]) == 5
    assert {label.get_text() for label in points.texts} == set(scores.unit)
    assert points.get_xlabel() == "Normal body mass (% of the group)"
    assert "`pydemo refresh` recomputes them" in report.html


@pytest.mark.parametrize(
    ("years", "options", "words"),
    [
        ("total_years", {"base": "female", "other": "male"}, "gap of −5.79, the study puts down −"),
        ("if(unit < 'g' AND age_group > '5', 70, total_years)", {}, "it is lower in 2 of them"),
        ("total_years * 100", {"rts": "vrs", "pair_by": None}, "give shares in per cent"),
    ],
)
def test_awkward_studies(con, years, options, words):
    rows = f"SELECT * REPLACE ({years} AS total_years) FROM read_csv(?)"
    con.execute(f"CREATE TABLE units AS {rows}", [str(resources.SEED / "braynova_units.csv")])
    study = ("units", "unit", ["normal_bmi", "non_smokers"], ["total_years"])
    pydemo.keep_dea(con, "s", *study, **{"bounds": "observed", "pair_by": "age_group"} | options)
    report = pydemo.report(con, study="s")
    assert words in " ".join([report.finding, *report.remarks])


def test_many_units_are_drawn_as_a_curve(con):
    con.execute("CREATE TABLE many AS SELECT i AS unit, 1 AS x, i AS y FROM range(1, 101) r(i)")
    pydemo.keep_dea(con, "many", "many", "unit", ["x"], ["y"])
    [axes] = pydemo.chart(con, "scores", study="many").axes
    assert axes.lines[0].get_ydata() == approx(np.arange(100, 0, -1) / 100)


@pytest.mark.parametrize(
    ("subject", "message"),
    [
        ({}, "A report is on one of these"),
        ({"base": DANES[0]}, "A report is on one of these"),
        ({"study": "braynova", "ageing": ("DNK", 2003, 2013)}, "A report is on one of these"),
        ({"study": "nope"}, "Kept studies: braynova"),
        ({"study": "braynova", "age_groups": [0]}, "no option age_groups"),
        ({"base": DANES[0], "other": DANES[1], "sex": "male"}, "no option sex"),
        ({"base": DANES[0], "other": DANES[1], "age_groups": [2.5]}, "starts at 2.5"),
        ({"ageing": ("DNK", 2003, 2013), "last_age": 104}, "no option last_age"),
        ({"base": DANES[0], "other": DANES[1], "rectangle_age": -1}, "a whole age from 0"),
        ({"ageing": "DNK"}, "a place and two years"),
        ({"ageing": ("DNK", 2003, 2012)}, "five"),
    ],
)
def test_refusals(examples, subject, message):
    with pytest.raises(pydemo.Error, match=message):
        pydemo.report(examples, **subject)
