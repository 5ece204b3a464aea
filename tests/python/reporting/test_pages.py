"""Reports as headless Chromium shows them."""

import os
import re
import shutil
from types import SimpleNamespace

import duckdb
import pytest
from helpers import counts
from outside import lacking

import pydemo

pytest_plugins = ["shared_files"]

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
OKABE_ITO = {"#0072b2", "#d55e00", "#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442"}
LIFE_TABLES = ["death_rates", "survivors", "deaths", "arriaga", "hristov", "rectangle"]
MODELS = ["final_effects", "extra_survivors", "person_years"]
SCRIPT, LONG = "<script>x</script>", "=1+1 O'Brien; -- Югозападен и Южен централен район"

# Per report: its file, what it is about, and its charts.
REPORTS = {
    "gap": (
        "example_file",
        {"base": "DNK/2012/male", "other": "DNK/2012/female", "person_years": True},
        [*LIFE_TABLES[:-1], *MODELS, "rectangle"],
    ),
    "causes and health": (
        "example_file",
        {
            "base": "EXAMPLE/2000/male",
            "other": "EXAMPLE/2020/female",
            "before": 2000,
            "reference": 75,
        },
        [
            *(*LIFE_TABLES, "causes", "causes_by_age", "health", "health_gap"),
            *("contour", "contour_causes", "years_lost", "years_lost_causes"),
        ],
    ),
    "groups": (
        "example_file",
        {"base": "REGION/*/2010/male", "other": "REGION/*/2020/male", "ordered": True},
        ["groups", "groups_by_age", "inequality"],
    ),
    "ageing": (
        "example_file",
        {"ageing": ("DNK", 1981, 1986)},
        ["pyramid", "ages", "components", "factors"],
    ),
    "study": ("example_file", {"study": "braynova"}, ["effects", "scores", "clusters"]),
    "odd study": ("odd_study", {"study": "<b>'я"}, ["effects", "scores", "clusters"]),
    "odd names": (
        "odd_pair",
        {"base": f"{SCRIPT}/2000/male", "other": f"{LONG}/2000/male"},
        LIFE_TABLES,
    ),
}

CHARTS = """() => [...document.querySelectorAll('svg')]
.filter(svg => svg.checkVisibility()).map(svg => ({
    name: svg.closest('section').id,
    box: svg.getBoundingClientRect().toJSON(),
    marks: [...svg.querySelectorAll('[clip-path]')].filter(mark =>
        !/stroke: (#e6e6e6|#999999)/.test(mark.getAttribute('style'))
        && mark.getBBox().width > 0).length,
    texts: [...svg.querySelectorAll('text')].map(text => ({
        words: text.textContent,
        pixels: parseFloat(getComputedStyle(text).fontSize)
            * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b),
        ...text.getBoundingClientRect().toJSON(),
    })),
}))"""
TABLES = """() => [...document.querySelectorAll('section')].map(section => ({
    sql: section.querySelector('code').textContent,
    columns: [...section.querySelectorAll('th')].map(cell => cell.dataset.column),
    rows: [...section.querySelectorAll('tbody tr')].map(row =>
        [...row.cells].map(cell => cell.textContent)),
}))"""


@pytest.fixture(scope="module")
def odd_pair(build_file):
    return build_file(counts(range(111), area=SCRIPT), counts(range(111), 0.8, area=LONG))


@pytest.fixture(scope="module")
def odd_study(odd_pair, tmp_path_factory):
    path = shutil.copy(odd_pair, tmp_path_factory.mktemp("study"))
    with pydemo.connect(path) as con:
        con.execute(
            f"""CREATE TABLE units AS SELECT year, sex, area, area || sex AS unit, 9 - len(sex) b,
                1 + hash(year, sex, area) % 9 AS "{SCRIPT}", year + len(unit) AS yield
            FROM unnest(?) a(area), unnest(['male', 'female']) s(sex), range(2000, 2002) y(year)""",
            [[SCRIPT, LONG, "$a$"]],
        )
        options = {"group_by": "year", "pair_by": "area", "clusters": 2}
        pydemo.keep_dea(con, "<b>'я", "units", "unit", [SCRIPT, "b"], ["yield"], **options)
    return path


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    names = [os.environ.get("PYDEMO_BROWSER", "chromium"), "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        lacking("install Chromium, or set PYDEMO_BROWSER to its path")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture(scope="module", params=REPORTS)
def shown(request, browser, tmp_path_factory):
    fixture, subject, charts = REPORTS[request.param]
    database, file = request.getfixturevalue(fixture), tmp_path_factory.mktemp("page") / "r.html"
    with pydemo.connect(database, read_only=True) as con:
        pydemo.report(con, **subject).save(file)
    # Without its policy, so that the page itself is tested and not the browser's guard.
    page, events = browser.new_page(bypass_csp=True, offline=True), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda what: events.append(what))
    page.on("request", lambda request: events.append(request.url))
    page.goto(file.as_uri())
    yield SimpleNamespace(
        page=page, events=events, file=file, database=database, subject=subject, charts=charts
    )
    page.close()


def overlap(one, two):
    # A text's box has a little room above and below its letters.
    across = min(one["right"], two["right"]) - max(one["left"], two["left"])
    down = min(one["bottom"], two["bottom"]) - max(one["top"], two["top"])
    return min(across, down) > 2


def test_nothing_is_fetched_run_or_logged(shown):
    assert shown.events == [shown.file.as_uri()]
    assert shown.page.locator("script, iframe, img, object").count() == 0
    ids = shown.page.evaluate("[...document.querySelectorAll('[id]')].map(e => e.id)")
    assert len(ids) == len(set(ids))


def test_it_opens_with_the_finding_and_names_stay_text(shown):
    opening = shown.page.locator("h1, h1 + p").all_inner_texts()
    assert re.search(r"\d\.\d\d", opening[1])
    drawn = " ".join(shown.page.locator("figure.wide text").all_text_contents())
    areas = [
        shown.subject[side].rsplit("/", 2)[0].removesuffix("/*")
        for side in {"base", "other"} & {*shown.subject}
    ]
    for name in areas or shown.subject.values():
        assert (name if isinstance(name, str) else name[0]) in opening[0]
    assert not re.search("/(fe)?male", " ".join(opening))
    if len(set(areas)) > 1:
        assert [area for area in areas if area not in drawn] == []


def test_no_notice_is_repeated(shown):
    for notice in shown.page.locator(".caution").all_inner_texts():
        assert shown.page.locator("main").text_content().count(notice) == 1


@pytest.mark.parametrize("width", [1280, 360], ids=["desktop", "phone"])
def test_every_chart_is_drawn_and_legible(shown, width):
    shown.page.set_viewport_size({"width": width, "height": 800})
    shown.page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert shown.page.evaluate("document.documentElement.scrollWidth") <= width
    charts = shown.page.evaluate(CHARTS)
    assert [chart["name"] for chart in charts] == shown.charts
    for chart in charts:
        box, texts = chart["box"], chart["texts"]
        assert chart["marks"] >= 2
        assert re.search(r"\(.+\)", " ".join(text["words"] for text in texts)), "there is no unit"
        leftmost = min(texts, key=lambda text: text["left"])
        assert leftmost["height"] > leftmost["width"], "the vertical axis has no label"
        words = [text["words"].removeprefix("* ") for text in texts]
        if "Age group (years)" in words:
            cells = shown.page.locator(f"#{chart['name']} td").all_text_contents()
            ages = {cell for cell in cells if re.fullmatch(r"\d+(–\d+|\+)", cell)}
            assert set() < ages <= set(words), "an age group has no label"
        for number, text in enumerate(texts):
            assert text["pixels"] >= 11
            assert box["left"] - 1 <= text["left"] < text["right"] <= box["right"] + 1, text
            assert box["top"] - 1 <= text["top"] < text["bottom"] <= box["bottom"] + 1, text
            assert [other for other in texts[:number] if overlap(text, other)] == [], text


def test_colours_are_safe_for_the_colour_blind(shown):
    markup = "".join(shown.page.locator("svg").evaluate_all("all => all.map(s => s.outerHTML)"))
    colours = set(re.findall(r"(?:fill|stroke): (#\w{6})", markup))
    hues = {colour for colour in colours if colour[1:] != colour[1:3] * 3}
    assert set() < hues <= OKABE_ITO


def test_each_table_is_what_its_sql_gives_without_pydemo(shown):
    tables = shown.page.evaluate(TABLES)
    assert len(tables) > len(shown.charts)
    with duckdb.connect(shown.database, read_only=True) as con:
        for table in tables:
            result = con.execute(table["sql"])
            names = [column[0] for column in result.description]
            rows = [dict(zip(names, values, strict=True)) for values in result.fetchall()]
            filled = [n for n in names if n != "n" and any(row[n] is not None for row in rows)]
            assert table["columns"] == filled
            for cells, row in zip(table["rows"], rows, strict=True):
                for name, cell in zip(table["columns"], cells, strict=True):
                    assert is_shown_as(row, name, cell), (table["sql"], name, row[name], cell)


def is_shown_as(row, name, cell):
    value = row[name]
    if name == "age" and "n" in row:
        last = row["n"] and value + row["n"] - 1
        return cell == {None: f"{value}+", value: f"{value}"}.get(last, f"{value}–{last}")
    if isinstance(value, float):
        half_a_digit = 0.5 * 10 ** -len(cell.partition(".")[2])
        return abs(float(cell.replace(",", "")) - value) <= half_a_digit + 1e-9
    return cell.lower() == ("" if value is None else str(value).lower())
