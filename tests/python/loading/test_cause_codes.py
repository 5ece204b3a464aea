"""Causes by their ICD-10 codes: one within another, and added up to a list."""

import random

import pytest
from samples import save

import pydemo
from pydemo.loading.icd import codes_of

PLACE = {"area": "A", "year": 2020, "sex": "male"}


@pytest.fixture
def causes(saved):
    def read_causes(deaths, **options):
        rows = "".join(
            f'"{cause}";{age};{own}\n' for cause, own in deaths.items() for age in (0, "1+")
        )
        found = saved("cause;age;deaths\n" + rows, **PLACE, **options)
        return {label.partition(" of ")[2]: ages[0] for label, ages in found.items()}

    return read_causes


@pytest.mark.parametrize(
    "label",
    [
        "C33-C34",
        "C33_C34",
        "c33–c34",
        "C33-34",
        "C33, C34",
        "Lung (C33-C34)",
        "C33-C34 Lung",
        "Lung [C33.0-C34.9]",
    ],
)
def test_spellings(label):
    assert codes_of(label) == codes_of("C33") | codes_of("C34") != 0


@pytest.mark.parametrize("label", ["Cancer", "COVID-19", "C34-C33", "1026", "Hepatitis B"])
def test_no_code_where_there_is_none(label):
    assert codes_of(label) == 0


def test_a_cause_within_another_is_set_aside(causes):
    deaths = {
        "All causes": 100,
        "Neoplasms (C00-D48)": 30,
        "C33_C34": 8,
        "C341": 2,
        "C_OTH": 9,
        "I": 40,
        "I20-I25": 9,
    }
    assert causes(deaths) == {"": 100, "Neoplasms (C00-D48)": 30, "I": 40}


def test_the_figures_may_show_that_codes_stand_apart(causes):
    for deaths in (
        {"C34": 1, "C341": 8},
        {"total": 10, "C34": 8, "C341": 2},
        {"Other cancers (C00-C97)": 9, "C34": 2},
    ):
        assert sorted(causes(deaths).values()) == sorted(deaths.values())


def test_injuries_count_once(causes):
    assert causes({"S00-T98": 5, "V01-Y98": 5, "I00-I99": 7}) == {"V01-Y98": 5, "I00-I99": 7}


def test_causes_that_overlap_are_refused(causes):
    with pytest.raises(pydemo.Error, match="K70-K74 and K72-K76 share some codes"):
        causes({"K70-K74": 1, "K72-K76": 2})


def test_chapters_keep_every_death(causes):
    chance = random.Random(1)
    deaths = {f"{chance.choice('ACDHIX')}{chance.randrange(100):02}.{n % 10}": n for n in range(60)}
    found = causes(deaths, group_causes="chapters")
    assert sum(found.values()) == sum(deaths.values())
    assert found["Neoplasms (C00-D49)"] == sum(
        n for code, n in deaths.items() if "C" <= code < "D50"
    )


def test_a_users_list_takes_a_part_out_of_its_whole(causes, tmp_path):
    deaths = {"C00-D48": 30, "C33-C34": 8, "I00-I99": 40, "J00-J99": 3}
    own = save(
        tmp_path / "list.csv",
        'name,codes\nLung,C33-C34\nOther cancer,"C00-C32, C35-D48"\nHeart,I00-I99\n',
    )
    assert causes(deaths, group_causes=str(own)) == {
        "Lung": 8,
        "Other cancer": 22,
        "Heart": 40,
        "Other causes": 3,
    }


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ({"Stroke": "I60-I69"}, "'I00-I99' has codes both inside and outside"),
        ({"One": "I00-I99", "Two": "I21"}, "One and Two share codes"),
        ({"One": "heart"}, "'One' has the codes 'heart'"),
        ("no such file", "Give chapters, or a CSV file"),
    ],
)
def test_a_list_that_does_not_fit(causes, groups, message):
    with pytest.raises(pydemo.Error, match=message):
        causes({"I00-I99": 4, "C34": 1}, group_causes=groups)


def test_a_cause_without_a_code_is_not_grouped_in_silence(causes):
    with pytest.raises(pydemo.Error, match="'Old age' has no ICD-10 code"):
        causes({"Old age": 4, "C34": 1}, group_causes="chapters")


def test_without_codes_the_figures_show_totals_and_parts(saved):
    own = {
        "I-XXII": (40, 70, 95),
        "Tumours": (30, 30, 60),
        "Lung": (5, 20, 15),
        "Gut": (25, 10, 45),
    }
    own |= {"Heart": (10, 40, 35), "of which infarction": (1, 2, 3)}
    for causes in (list(own)[:-1], list(own)[1:]):
        rows = "".join(f"{c};{age};{n}\n" for c in causes for age, n in enumerate(own[c]))
        found = saved("cause;age;deaths\n" + rows, **PLACE)
        assert {label.partition(" of ")[2] for label in found} - {""} == {"Tumours", "Heart"}
        assert ("A/2020/male deaths" in found) == ("I-XXII" in causes)


def test_fixed_shares_are_all_causes_of_their_own(saved):
    shares = {"A": 5, "Bee": 3, "Cee": 2}
    rows = "".join(f"{c};{age};{n * (age + 9)}\n" for c, n in shares.items() for age in range(5))
    assert len(saved("cause;age;deaths\n" + rows, **PLACE)) == 3
