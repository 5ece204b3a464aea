"""The same invented deaths in the layouts and languages of statistical offices."""

import pytest

import pydemo

MEN, WOMEN = {0: 11, 1: 12, 5: 13}, {0: 21, 1: 22, 5: 23}
DEATHS = {"A/2019/male deaths": MEN, "A/2019/female deaths": WOMEN}


def by_sex(men, women, ages, between="|", start=""):
    lines = [(men, ages[0], 11), (men, ages[1], 12), (men, ages[2], 13)]
    lines += [(women, ages[0], 21), (women, ages[1], 22), (women, ages[2], 23)]
    return "".join(start + between.join(map(str, line)) + "\n" for line in lines)


def grid(text):
    """A sheet with bars between its cells."""

    def cell(text):
        return int(text) if text.isdecimal() else text

    return [list(map(cell, line.split("|"))) for line in text.splitlines()]


WIDE = "0|11|21\n1-4|12|22\n5+|13|23\n"
PLAIN = ("0", "1-4", "5+")

LAYOUTS = {
    "all in the title": "Deaths by age and sex, 2019\n\nAge|Males|Females\n" + WIDE,
    "no name over the ages": "Deaths, 2019\n|Men|Women\n" + WIDE,
    "year above the sexes": "Deaths\nAge|2019|\n|Male|Female\n" + WIDE,
    "sexes above the year": "Deaths\n|Male|Female\nAge|2019|2019\n" + WIDE,
    "name over the sexes": "Deaths 2019\nAge|Sex|\n|Male|Female\n" + WIDE,
    "captions at the left": "Year|2019|\nVariable|Deaths|\nSex|Male|Female\nAge||\n" + WIDE,
    "a row of units": "Deaths 2019\nAge|Male|Female\n(years)|Persons|Persons\n" + WIDE,
    "numbered columns": "Deaths 2019\nAge|Male|Female\nA|1|2\n" + WIDE,
    "all columns numbered": "Deaths 2019\nAge|Male|Female\n1|2|3\n" + WIDE,
    "year in the corner": "Deaths\n2019|Male|Female\n" + WIDE,
    "shares beside the counts": "Deaths 2019\nAge|Male||Female|\n|Number|%|Number|%\n"
    "0|11|30.6|21|31.8\n1-4|12|33.3|22|33.3\n5+|13|36.1|23|34.8\n",
    "headings in the middle": "2019\n|||Males|||Females|\nAge||low|Deaths|high|low|Deaths|high\n"
    "0||1|11|99|1|21|99\n1-4||2|12|99|2|22|99\n5+||3|13|99|3|23|99\n",
    "sex ratio and notes": "Deaths in 2019\nAge|Male|Female|Sex ratio\n0|11|21|52\n1-4|12|22|55\n"
    "5+|13|23|57\nMedian age|3|3|\n\nFootnotes:\n1|Deaths of residents only, by date of death.\n"
    "2|Revised.",
    "sections by sex": "Deaths, 2019\nAge|Number\nMales\n0|11\n1-4|12\n5+|13\n\nFemales\n0|21\n"
    "1-4|22\n5+|23",
    "sections with totals": "Deaths, 2019\nSex and age|Number\nMales|36\n0|11\n1-4|12\n5+|13\n"
    "Females|66\n0|21\n1-4|22\n5+|23",
    "sections over the numbers": "Age|2019\n|Deaths, males\n0|11\n1-4|12\n5+|13\n"
    "|Deaths, females\n0|21\n1-4|22\n5+|23",
    "one table below another": "Table 1. Males, 2019\nAge|Deaths\n0|11\n1-4|12\n5+|13\n\n"
    "Table 2. Females, 2019\nAge|Deaths\n0|21\n1-4|22\n5+|23",
    "a staircase": "Deaths\n|||\n|||Number\n2019\n|Men\n||0|11\n||1-4|12\n||5+|13\n|Women\n"
    "||0|21\n||1-4|22\n||5+|23",
    "an outline": "Year|Sex|Age|Deaths\n2019|Men|0|11\n||1-4|12\n||5+|13\n|Women|0|21\n"
    "||1-4|22\n||5+|23",
    "side by side": "Deaths 2019\nMales|||Females|\nAge|Number||Age|Number\n0|11||0|21\n"
    "1-4|12||1-4|22\n5+|13||5+|23",
    "continued at the right": "Deaths 2019\nAge|Men|Women|Age|Men|Women\n0|11|21|5+|13|23\n"
    "1-4|12|22|||",
    "ages across": "Deaths\nYear|Sex|All ages|Under 1|1-4|over 4\n2019|M|36|11|12|13\n"
    "2019|F|66|21|22|23",
    "sexes and ages across": "Deaths\n|Males|||Females||\nYear|0|1-4|5+|0|1-4|5+\n"
    "2019|11|12|13|21|22|23",
    "sex and age in one heading": "year|deaths_m_0|deaths_m_1_4|deaths_m_5plus|deaths_f_0|"
    "deaths_f_1_4|deaths_f_5plus\n"
    "2019|11|12|13|21|22|23",
    "sex and age in one label": "Group|Year|Deaths\n"
    + "".join(
        f"{sex} {age}|2019|{own[first]}\n"
        for sex, own in (("Males", MEN), ("Females", WOMEN))
        for age, first in zip(("under 1", "1-4", "5+"), own, strict=True)
    ),
    "names that say nothing": "v1|v2|v3|Deaths\n" + by_sex("Men", "Women", PLAIN, start="2019|"),
    "codes before the labels": "time|sex|age|deaths\n"
    + by_sex(
        "1 men", "2 women", ("000: 0 years", "001: 1-4 years", "002: 5+ years"), start="2019|"
    ),
    "codes beside the labels": "year|sex_id|sex_name|age|age_label|deaths\n"
    + by_sex("1|Male", "2|Female", ("1|<1", "2|1-4", "3|5+"), start="2019|"),
    "words before each age": "Year|Sex|Age at time of death|Deaths\n"
    + by_sex(
        "M",
        "F",
        ["Age at death: " + a for a in ("under 1 year", "1 to 4 years", "5 years and over")],
        start="2019|",
    ),
    "ends that are the next start": "Deaths 2019\nAge|Male|Female\n0-1|11|21\n1-4|12|22\n5+|13|23",
    "days within the first year": "Deaths 2019\nAge|Male|Female\n0|11|21\n0-27 days|7|9\n"
    "1-4|12|22\n5+|13|23",
    "flags on the numbers": "Deaths 2019\nAge|Male|Female\n0|11 p|21*\n1-4|12 (e)|22\n5+|13|23",
    "measures in rows": "Indicator|Unit|Year|Sex|Age|Value\n"
    + by_sex("M", "F", PLAIN, start="Deaths|Number|2019|")
    + by_sex("M", "F", PLAIN, start="Deaths|Per cent|2019|")
    + by_sex("M", "F", PLAIN, start="Marriages|Number|2019|"),
    "a dimension with its total": "Marital status|Year|Sex|Age|Deaths\n"
    + by_sex("M", "F", PLAIN, start="Total|2019|")
    + by_sex("M", "F", PLAIN, start="Single|2019|"),
    "rows with a code alone": "Location|Code|Year|Age|Deaths male|Deaths female\nWorld|900\n"
    "A|1|2019|0|11|21\nA|1|2019|1-4|12|22\nA|1|2019|5+|13|23",
    "measure and sex in rows": "Item|Year|0|1-4|5+\nDeaths, male|2019|11|12|13\n"
    "Female (persons)|2019|21|22|23",
    "labels that are the words of headings": "v1|v2|time|v3|v4|v5|v6|Deaths\n"
    + "".join(
        f"Year|Deaths|2019|Sex|{sex}|Age|{age}|{own[first]}\n"
        for sex, own in (("male", MEN), ("female", WOMEN))
        for age, first in zip(PLAIN, own, strict=True)
    ),
    "all ages before bare ages": "Deaths, mid-2019\nCode|Sex|All ages|0|1|5\nE1|M|36|11|12|13\n"
    "E1|F|66|21|22|23",
    "blocks with statements": "Deaths\nGender:|Male\n\nAge|2019\n0|11\n1-4|12\n5+|13\nDeaths\n"
    "Gender:|Female\n\nAge|2019\n0|21\n1-4|22\n5+|23\nSpecial value\n:|not available",
    "codes with an underscore": "year|sex|GRUPO|deaths\n"
    + by_sex("M", "F", ("01_Menor de 1 año", "02_1 a 4", "03_5 y más"), start="2019|"),
    "a heading that announces the ages": "Label|2019!!Male!!Deaths|2019!!Female!!Deaths\n"
    "Total deaths|36|66\nAGE\n0|11|21\n1-4|12|22\n5+|13|23",
    "a year with a footnote": "Deaths\nSex|Age|2019 1)\n" + by_sex("M", "F", PLAIN),
    "another year in the title": "Deaths 2019 (2021 boundaries)\nAge|Male|Female\n" + WIDE,
    "a level with its total": "Deaths 2019\n|Total||Urban|\nAge|Male|Female|Male|Female\n"
    "0|11|21|1|2\n1-4|12|22|1|2\n5+|13|23|1|2",
}
LANGUAGES = {
    "german": (
        "Jahr|Geschlecht|Altersgruppen|Gestorbene",
        "männlich",
        "weiblich",
        "unter 1 Jahr|1 bis unter 5 Jahre|5 Jahre und mehr",
    ),
    "french": (
        "Année|Sexe|Groupe d'âge|Décès",
        "Hommes",
        "Femmes",
        "Moins d'un an|De 1 à 4 ans|5 ans ou plus",
    ),
    "spanish": (
        "Periodo|Sexo|Edad|Defunciones",
        "Varones",
        "Mujeres",
        "Menores de un año|De 1 a 4 años|5 y mas años",
    ),
    "italian": (
        "Anno|Sesso|Classe di età|Morti",
        "maschi",
        "femmine",
        "0 anni|1-4 anni|5 anni e più",
    ),
    "portuguese": (
        "Ano|Sexo|Faixa etária|Óbitos",
        "Homens",
        "Mulheres",
        "Menos de 1 ano|1 a 4 anos|5 anos ou mais",
    ),
    "dutch": (
        "Perioden|Geslacht|Leeftijd|Overledenen (aantal)",
        "Mannen",
        "Vrouwen",
        "0 jaar|1 tot 5 jaar|5 jaar of ouder",
    ),
    "swedish": ("år|kön|ålder|Döda", "män", "kvinnor", "0 år|1-4 år|5+ år"),
    "danish": ("tid|køn|alder|Døde", "Mænd", "Kvinder", "0 år|1-4 år|5 år og derover"),
    "norwegian": ("år|kjønn|alder|Døde", "Menn", "Kvinner", "0 år|1-4 år|5 år eller eldre"),
    "finnish": ("Vuosi|Sukupuoli|Ikä|Kuolleet", "Miehet", "Naiset", "0|1 - 4|5+"),
    "icelandic": ("Ár|Kyn|Aldur|Dánir", "Karlar", "Konur", "Á 1. ári|1-4 ára|5 ára og eldri"),
    "bulgarian": ("Година|Пол|Възраст|Умрели", "Мъже", "Жени", "под 1 година|1 - 4|5 и повече"),
    "russian": (
        "Год|Пол|Возраст|Число умерших",
        "мужчины",
        "женщины",
        "до 1 года|1–4|5 лет и старше",
    ),
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.parametrize("form", ["workbook", ";", ",", "capitals"])
def test_layout(saved, text, form):
    if form == "workbook":
        content = {"Sheet1": grid(text)}
    else:
        width = max(map(len, grid(text)))
        rows = [[*row, *[""] * (width - len(row))] for row in grid(text)]
        between = "\t" if form == "capitals" else form
        content = "\n".join(between.join(f'"{cell}"' for cell in row) for row in rows)
    found = saved(content.upper() if form == "capitals" else content, area="A")
    assert found == DEATHS
    assert "DIFFER" not in found.notes


@pytest.mark.parametrize(("header", "men", "women", "ages"), LANGUAGES.values(), ids=LANGUAGES)
def test_language(saved, header, men, women, ages):
    text = f"{header}\n{by_sex(men, women, ages.split('|'), start='2019|')}"
    assert saved(text, area="A") == saved(text.upper(), area="A") == DEATHS


def test_areas_head_their_ages(second_try):
    text = "Deaths 2019\nRegion and age|Male|Female\nNorth|36|66\n" + WIDE + "South|36|66\n" + WIDE
    found = second_try(text)
    assert found["North/2019/male deaths"] == found["South/2019/male deaths"] == MEN
    assert "agree with their parts: 4" in found.notes


def test_an_unknown_word_for_age_0_heads_nothing(saved):
    with pytest.raises(pydemo.Error, match="age is 'Babies'"):
        saved("Deaths 2019\nSex|Age|Number\n" + by_sex("M", "F", ("Babies", "1-4", "5+")), area="A")


def test_areas_or_causes_across(saved, second_try):
    text = "Deaths of males, 2019\nAge|{}|{}\n" + WIDE
    found = saved(text.format("France", "Italy"))
    assert found == {"France/2019/male deaths": MEN, "Italy/2019/male deaths": WOMEN}
    found = saved(text.format("Isle of Man", "Skye"), columns={"heading": "area"})
    assert found == {"Isle of Man/2019/male deaths": MEN, "Skye/2019/male deaths": WOMEN}
    found = saved(text.format("Falls", "Fires"), columns={"heading": "cause"}, area="A")
    assert found["A/2019/male deaths of Fires"] == WOMEN
    assert second_try(text.format("Urban", "Rural"), area="A")["A/Rural/2019/male deaths"] == WOMEN


def test_a_sheet_for_each_area(saved, second_try):
    book = {name: grid("Deaths 2019\nAge|Male|Female\n" + WIDE) for name in ("North", "South")}
    book["South"][2][1] = 10
    assert saved(book, columns={"sheet": "area"})["South/2019/male deaths"][0] == 10
    assert second_try(book, area="A")["A/North/2019/male deaths"] == MEN


def test_an_empty_cause_or_subgroup_in_a_tidy_table_is_still_the_total(saved):
    text = "cause|year|sex|age|deaths\n" + "".join(
        f"{cause}|2019|male|{age}|{deaths}\n"
        for age in PLAIN
        for cause, deaths in (("Falls", 1), ("", 5))
    )
    assert saved(text, area="A")["A/2019/male deaths"] == {0: 5, 1: 5, 5: 5}


@pytest.mark.parametrize(
    ("title", "tab", "period"),
    [
        ("Table for the years 2017 - 2019", "2019", "2017-2019"),
        ("Tables 1981-2020", "2019", "2019"),
        ("Table 12621-0001\nRelease date: 2024", "2019", "2019"),
        ("2022-based table, 2017 to 2019", "Data", "2017-2019"),
    ],
)
def test_period_from_the_title_or_the_sheet(saved, title, tab, period):
    found = saved({tab: grid(f"{title}\nage|deaths\n0|1\n1+|2")}, area="A", sex="male")
    assert list(found) == [f"A/{period}/male deaths"]


def test_a_title_and_a_sheet_that_disagree(saved):
    book = {"2019": grid("Deaths in 2017\nage|deaths\n0|1\n1+|2")}
    with pytest.raises(pydemo.Error, match=r"speaks of 2017, and the name of the sheet of 2019"):
        saved(book, area="A", sex="male")
    for role, year in (("year", 2019), ("", 2017)):
        found = saved(book, area="A", sex="male", columns={"sheet": role})
        assert list(found) == [f"A/{year}/male deaths"]


@pytest.mark.parametrize(
    "title",
    [
        "Cancer deaths",
        "Deaths and population",
        "Mean age at death",
        "Excess deaths",
        "Death hazards",
    ],
)
def test_a_title_that_does_not_plainly_name_the_measure(saved, title):
    with pytest.raises(pydemo.Error, match="--measure"):
        saved(f"{title}, 2019\nAge|Male|Female\n{WIDE}", area="A")


def test_a_total_beside_its_sexes_keeps_them(saved):
    both = {"A/2019/total deaths": {0: 32, 1: 34, 5: 36}}
    body = "0|32|11|21\n1-4|34|12|22\n5+|36|13|23"
    for header in ("|Total|Total|Total\n|Total|Male|Female", "Age|Deaths|Male|Female"):
        assert saved(f"Deaths 2019\n{header}\n{body}", area="A") == DEATHS | both


def test_both_ends_of_the_year(saved):
    text = "year,age,Population on 1 January,Population on 31 December\n2020,0,1,2\n2020,1+,3,4"
    assert saved(text, area="A", sex="total") == {
        "A/2020/total population_jan1": {0: 1, 1: 3},
        "A/2021/total population_jan1": {0: 2, 1: 4},
    }
    columns = {"P": "population_jan1 male", "Q": "population_jan1 female"}
    found = saved("age|P|Q\n" + WIDE, columns=columns, area="A", year=2019)
    assert found["A/2019/female population_jan1"] == WOMEN


@pytest.mark.parametrize(
    ("heading", "label"),
    [
        ("SCALE", "thousands"),
        ("UNIT_MULT", "3"),
        ("Einheit", "Tsd."),
        ("v9", "x 1 000"),
        ("Unit", "1000"),
    ],
)
def test_a_column_of_scales(saved, heading, label):
    text = f"{heading}|age|population\n{label}|0|1.5\n{label}|1+|20.25"
    found = saved(text, area="A", year=2019, sex="male")
    assert found == {"A/2019/male population": {0: 1500, 1: 20250}}


def test_each_row_has_its_own_scale(saved):
    text = "unit|age|population\nPersons|0|1500\nThousands|1+|20.25"
    assert saved(text, area="A", year=2019, sex="male")["A/2019/male population"] == {
        0: 1500,
        1: 20250,
    }


def test_a_life_table_with_words_over_its_symbols(saved):
    text = """Table 2. Life table for males: Utopia, 2019
|Probability of dying between ages x and x + 1|Number surviving|Number dying|Person-years lived
Age (years)|qx|lx|dx|Lx
0–1|0.1|100,000|10,000|92,000
1–2|0.2|90,000|18,000|81,000
2–3|0.3|72,000|21,600|61,200
3 and over|1.0|50,400|50,400|100,800
SOURCE: invented."""
    assert saved(text, area="A") == {
        "A/2019/male qx": {0: 0.1, 1: 0.2, 2: 0.3, 3: 1},
        "A/2019/male lx": {0: 100_000, 1: 90_000, 2: 72_000, 3: 50_400},
    }


def test_commutation_columns_are_no_rates(saved):
    text = (
        "x,q(x),D(x),M(x),A(x),N(x),a(x)\n0,0.1,1000,0.2,0.2,2600,2.6\n1,0.2,880,0.1,0.3,1600,1.8"
    )
    found = saved(text, area="A", year=2019, sex="male")
    assert found == {"A/2019/male qx": {0: 0.1, 1: 0.2}}
    textbook = "x,Nx,Dx,Mx\n0,1000,20,0.02\n1,4000,8,0.002"
    assert "A/2019/male mx" in saved(textbook, area="A", year=2019, sex="male")


def test_thousands_beside_whole_numbers(saved):
    text = "Edad;Defunciones\n0;90\n1;9\n2;7\n3+;5.120"
    assert saved(text, area="A", year=2019, sex="male")["A/2019/male deaths"][3] == 5120
    mixed = "age;deaths;population\n0;90;1.500\n1;9;1.400\n2;7;1.300\n3+;5;5.120"
    with pytest.raises(pydemo.Error, match="--decimal"):
        saved(mixed, area="A", year=2019, sex="male")


@pytest.mark.parametrize(
    "error", ["#DIV/0!", "#VALUE!", "#REF!", "#NV", "#¡VALOR!", "#ЗНАЧ!", "Err:502"]
)
def test_an_error_cell_is_missing(saved, error):
    found = saved(f"age|deaths\n0|1\n1|{error}\n2+|3", area="A", year=2019, sex="male")
    assert found["A/2019/male deaths"] == {0: 1, 1: None, 2: 3}


def test_a_dash_is_zero_only_where_the_total_shows_it(saved):
    def second(total):
        found = saved(f"age|deaths\n0|1\n1|-\n2+|3\nTotal|{total}", area="A", year=2019, sex="male")
        return found["A/2019/male deaths"][1]

    assert (second(4), second(6)) == (0, None)


@pytest.mark.parametrize("headings", ["H|M", "Male|Femals", "Deaths M|Deaths K"])
def test_a_column_beside_one_sex_is_not_ignored(saved, second_try, headings):
    text = f"Deaths 2019\nAge|{headings}\n{WIDE}"
    with pytest.raises(pydemo.Error, match="may be the other sex"):
        saved(text, area="A")
    assert second_try(text, area="A") == DEATHS


def test_a_column_among_years_is_not_ignored(second_try):
    found = second_try(f"Deaths\nAge|2019|2020 guess\n{WIDE}", area="A", sex="male")
    assert found["A/2020/male deaths"] == WOMEN
    assert len(second_try(f"Deaths\nAge|2019|2020 (Jan-Jun)\n{WIDE}", area="A", sex="male")) == 1


def test_ages_after_a_word_that_is_not_known(saved):
    text = "year|Dra0|Dra1|Dra5|Dra10|Dra15\n2019|1|2|3|4|9"
    found = saved(text, area="A", sex="male", measure="deaths")
    assert found == {"A/2019/male deaths": {0: 1, 1: 2, 5: 3, 10: 4, 15: 9}}


@pytest.mark.parametrize(
    "title", ["Deaths per 100,000 population", "Sterbefälle je 100 000 Einwohner"]
)
def test_rates_under_a_title_are_no_counts(second_try, title):
    found = second_try(f"{title}, 2019\nAge|Male|Female\n{WIDE}", area="A")
    assert found["A/2019/male mx"] == {age: own / 100_000 for age, own in MEN.items()}


@pytest.mark.parametrize(
    ("above", "below"),
    [
        ("Population, 1 000 persons", ""),
        ("Population ('000)", ""),
        ("Population", "Note: in thousands."),
    ],
)
def test_thousands_in_a_title_or_a_footnote(second_try, above, below):
    found = second_try(f"{above}\nAge|Male|Female\n{WIDE}{below}", area="A", year=2019)
    assert found["A/2019/male population"] == {age: 1000 * own for age, own in MEN.items()}


@pytest.mark.parametrize(
    "title",
    [
        "Population at end of 2019",
        "Население на начало 2020 года",
        "Población a 31 de diciembre de 2019",
    ],
)
def test_the_day_in_a_title(second_try, title):
    assert (
        second_try(f"{title}\nAge|Male|Female\n{WIDE}", area="A")["A/2020/male population_jan1"]
        == MEN
    )


@pytest.mark.parametrize("period", ["January to June 2019", "1. Halbjahr 2019", "week 14, 2019"])
def test_part_of_a_year_in_a_title(saved, period):
    with pytest.raises(pydemo.Error, match="part of a year is not a year"):
        saved(f"Deaths, {period}\nAge|Male|Female\n{WIDE}", area="A")
    assert saved(f"Deaths, January to December 2019\nAge|Male|Female\n{WIDE}", area="A") == DEATHS


def test_periods_that_are_not_what_they_seem(second_try):
    average = second_try(f"Deaths, annual average 2017-2019\nAge|Male|Female\n{WIDE}", area="A")
    assert average["A/2017-2019/male deaths"] == {age: 3 * own for age, own in MEN.items()}
    assert second_try(f"Deaths\n|2019/20|2019/20\nAge|Male|Female\n{WIDE}", area="A") == DEATHS


def test_countries_go_before_an_area_of_residence(saved):
    text = "Country or Area|Area|Year|Sex|Age|Deaths\nItaly|Total|2019|M|0|1"
    assert list(saved(text)) == ["Italy/2019/male deaths"]


def test_a_sheet_that_states_its_area_and_sex(saved):
    text = "Dataset:|Deaths\nSex||Total\nGeopolitical entity (reporting)||Utopia\n\nAge|2019\n0|1"
    assert saved({"Sheet 1": grid(text)}) == {"Utopia/2019/total deaths": {0: 1}}


def test_kinds_of_area_are_no_areas(second_try):
    text = "Name|Geography|year|sex|0|1|2\nWales|Country|2019|M|5|3|3\nKent|Region|2019|M|1|1|1"
    assert list(second_try(f"Deaths\n{text}")) == [
        "Wales/2019/male deaths",
        "Kent/2019/male deaths",
    ]


def test_codes_of_age_groups_and_years(saved, second_try):
    rows = [(0, 171), *((code, code) for code in range(1, 19))]
    text = "YEAR|AGEGRP|population\n" + "".join(f"3|{code}|{n}\n" for code, n in rows)
    with pytest.raises(pydemo.Error, match=r"(?s)codes of age groups.*no calendar years"):
        saved(text, area="A", sex="male")
    found = second_try(text, area="A", sex="male", blanks={"YEAR": "2010"})
    assert found == {"A/2010/male population": {5 * n: n + 1 for n in range(18)}}


def test_groups_that_cut_across_a_full_run(saved):
    rows = [*(f"{age}-{age + 4}|1" for age in range(0, 60, 5)), "60+|9", "Under 18|4", "16+|18"]
    found = saved(
        "\n".join(["age|deaths", "Total population|21", *rows]), area="A", year=2019, sex="male"
    )
    assert found["A/2019/male deaths"] == dict.fromkeys(range(0, 60, 5), 1) | {60: 9}


def test_units_below_a_life_tables_symbols_and_capitals_for_them(saved):
    units = "|Males||Females|\nAge|qx|ex|qx|ex\n|rate|years|rate|years\n0|0.1|70|0.2|75"
    capitals = "|Males||Females|\nAge|Q(x, x+1)|E(x)|Q(x, x+1)|E(x)\n0|0.1|70|0.2|75"
    for text in (units, capitals):
        found = saved(text, area="A", year=2019)
        assert (found["A/2019/male ex"], found["A/2019/female qx"]) == ({0: 70}, {0: 0.2})


def test_the_end_of_a_coded_range_is_no_footnote(saved):
    rows = "".join(f"{n:02}_{5 * n} a {5 * n + 4}|{n}\n" for n in range(12))
    found = saved(f"edad|defunciones\n{rows}", area="A", year=2019, sex="male")
    assert found == {"A/2019/male deaths": {5 * n: n for n in range(12)}}


SECTIONS = "Deaths\nAge|2019\nMales\n0|1\n1+|2\nTotal|3\nFemales\n0|4\n1+|5\nTotal|9\n"


def test_a_section_of_totals_whose_last_row_is_a_total(saved):
    found = saved(f"{SECTIONS}Total\n0|5\n1+|7\nTotal|12", area="A")
    assert found["A/2019/female deaths"] == {0: 4, 1: 5}
    assert found["A/2019/total deaths"] == {0: 5, 1: 7}


def test_an_unknown_heading_does_not_inherit_the_sex_before_it(saved):
    with pytest.raises(pydemo.Error, match="sex is 'Együtt'"):
        saved(f"{SECTIONS}Együtt\n0|5\n1+|7\nTotal|12", area="A")


def test_an_unknown_sex_across_is_no_age(saved):
    found = saved("Deaths 2019\n|Total|Male|Female|Unknown\n0-4|10|6|4|\n5+|32|14|16|2", area="A")
    assert found["A/2019/total deaths"] == {0: 10, 5: 32}
    assert found["A/2019/female deaths"] == {0: 4, 5: 16}


def test_a_field_that_is_named_over_its_labels(saved):
    found = saved("Deaths\n\n||Sex|\n||Males|Females\n2019|0-4|6|4\n|5+|14|16", area="A")
    assert found == {"A/2019/male deaths": {0: 6, 5: 14}, "A/2019/female deaths": {0: 4, 5: 16}}


def test_an_extract_of_one_age_is_not_all_ages(con, tmp_path):
    (tmp_path / "infants.csv").write_text("age,deaths\n0 years,262\n")
    pydemo.load(con, tmp_path / "infants.csv", area="A", year=2019, sex="male")
    assert con.sql("SELECT age, amount FROM observation ORDER BY 1").fetchall() == [
        (0, 262),
        (1, None),
    ]


def test_a_stock_on_another_day_is_said_to_stand_for_mid_year(saved):
    found = saved("Population, October 1, 2022\nAge|Males\n0|1\n1+|9", area="A")
    assert found == {"A/2022/male population": {0: 1, 1: 9}}
    assert "names october 1, and its population stands for the mid-year one" in found.notes
