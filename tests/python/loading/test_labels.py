import pytest

import pydemo
from pydemo.loading.labels import (
    ALL_AGES,
    OPEN,
    UNKNOWN_AGE,
    UNSTATED,
    parse_age,
    parse_period,
    parse_sex,
)

AGES = {
    (0, 1): "<1|< 1 year|under 1|Less than 1 year|unter 1 Jahr|Y_LT1|0-0|под 1 година",
    (1, 4): "1-4|1 - 4|01–04|1 to 4 years|Y1-4|From 1 to 4 years|1 bis unter 5 Jahre|[1,5)",
    (0, 5): "00–04|Y_LT5|under 5|Age 0-4",
    (85, OPEN): "85+|85 +|85 and over|Y_GE85|85 Jahre und mehr|≥85|85 years or over|85+ years|"
    "85 и повече|85 ans et plus|85+*|85+ [note 1]",
    (7, UNSTATED): "7|07|7.0|7,0|Y7|7-Jährige|7 years| 7\u00a0|7E+00|7¹",
    ALL_AGES: "Total|TOTAL|All ages|Insgesamt|Общо",
    UNKNOWN_AGE: "UNK|Unknown|Not Stated|Age unknown",
}
PERIODS = {
    (2003, 2005, None): "2003-05|2003-2005|2003 – 2005|2003/05|2003 to 2005",
    (1991, 1993, None): "1991/93",
    (1999, 2001, None): "1999-01",
    (2000, 2000, None): "2000|2000.0|2,000|2.000|2 000|2000 г.|2000*|2000 (p)",
    (2014, 2014, "dec31"): "31.12.2014|2014-12-31|12/31/2014|31 December 2014|2014-12-31 00:00:00",
    (2014, 2014, "jan1"): "1.1.2014|2014-01-01|January 1, 2014",
    (2014, 2014, "mid"): "30.06.2014|2014-07-01",
}
SEXES = {
    "male": "M|men|Males|männlich|мъже",
    "female": "F|w|Women|weiblich|ЖЕНИ",
    "total": "T|Both sexes|Insgesamt|всичко|persons",
}


@pytest.mark.parametrize(
    ("parse", "spellings"), [(parse_age, AGES), (parse_period, PERIODS), (parse_sex, SEXES)]
)
def test_spellings(parse, spellings):
    for meaning, labels in spellings.items():
        assert {label: parse(label) for label in labels.split("|")} == dict.fromkeys(
            labels.split("|"), meaning
        )


@pytest.mark.parametrize("label", ["4-Jan", "Oct-14", "05. Sep", "2024-01-04", "1/4/2024", "45295"])
def test_an_age_that_became_a_date_names_the_remedy(label):
    with pytest.raises(pydemo.Error, match=f'into a date.*--recode "age:{label}='):
        parse_age(label)


@pytest.mark.parametrize(
    "label", ["0.5", "9-5", "151", "-1", "1 month", ">85", "over 85", "<0", ""]
)
def test_no_age(label):
    with pytest.raises(pydemo.Error, match="whole years"):
        parse_age(label)


@pytest.mark.parametrize("label", ["2012-01", "2005-2003", "2012.5", "2003-05-01", "2012Q1", ""])
def test_no_period(label):
    with pytest.raises(pydemo.Error, match="2003-2005"):
        parse_period(label)
