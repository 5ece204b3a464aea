"""Seeded damage to labels and files. Every outcome is a result or a pydemo.Error.

PYDEMO_FUZZ_ROUNDS=50 runs fifty times as many cases.
"""

import gzip
import html
import json
import os
import random
import re
from collections import Counter

import formats
import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata
from reading import read
from samples import SAMPLES, TIDY, save, workbook, zipped

import pydemo
from pydemo.loading.labels import OLDEST, OPEN, parse_age, parse_period, parse_sex

ROUNDS = int(os.environ.get("PYDEMO_FUZZ_ROUNDS", "1"))
TOKENS = [
    *("", " ", "\t", "\n", ",", ";", '"', "'", ".", ":", "-", "–", "+", "<", "/", "%", "{0}", "\0"),
    *("0", "1", "5", "85", "151", "999", "2000", "2001-", "1,234", "1.5", "9" * 5000, "²", "٣"),
    *("1e308", "1e999", "e", "nan", "inf", "-1", "Total", "UNK", "Y_OPEN", "Y_GE", "under", "male"),
    *("age", "year", "deaths", "mx", "cohort", "мъже", "31.12.2000", "4-Jan", "0-4", "1+", "---"),
]


def outcome(parse, *arguments, **options):
    try:
        return parse(*arguments, **options)
    except pydemo.Error:
        return None


def labels(seed, count):
    chance = random.Random(seed)
    return ["".join(chance.choices(TOKENS, k=chance.randint(1, 4))) for _ in range(count * ROUNDS)]


def test_labels():
    ages, periods, sexes = (
        {outcome(parse, label) for label in labels(1, 2000)} - {None}
        for parse in (parse_age, parse_period, parse_sex)
    )
    groups = [group for group in ages if group.age <= OLDEST]
    assert len(groups) > 5
    assert all(width == OPEN or 0 <= width <= OLDEST + 1 - age for age, width in groups)
    assert len(periods) > 5
    assert all(period.year <= period.year_to for period in periods)
    assert sexes == {"male", "total", "unknown"}


def test_numbers():
    accepted = 0
    for text in labels(2, 150):
        table = pd.DataFrame({"age": [0, 1], "deaths": [text, "1"]})
        if found := outcome(read, table, area="A", year=2000, sex="male"):
            amount = found["A/2000/male deaths"][0]
            assert amount is None or (0 <= amount < np.inf and re.search(r"\d", text)), text
            accepted += 1
    assert accepted > 5


def damaged_list(items, chance, new):
    items, at = list(items), chance.randrange(len(items) or 1)
    other = chance.choice(items or [new])
    items[at : at + chance.choice([0, 1, 1, 1, 3])] = chance.choice([[], [new], [new], [other]])
    return items


def damaged(content, chance):
    if isinstance(content, dict):
        tab = list(content)[-1]
        rows, at = list(content[tab]), chance.randrange(len(content[tab]))
        new = chance.choice([0, -1, 0.5, 1e300, *(t for t in TOKENS if t != "\0")])
        rows[at] = damaged_list(rows[at], chance, new)
        return content | {
            tab: (damaged_list(rows, chance, []) if chance.random() < 0.3 else rows) or [[]]
        }
    if content[:1] in ("{", "<") and chance.random() < 0.8:  # so that it stays well formed
        is_json = content[0] == "{"
        values = r'"[^"]*"|[\d.]+|\[[^\[{]*?\]' if is_json else r'(?<=>)[^<]+|(?<=")\d+'
        old = chance.choice([*re.finditer(values, content)] or [None])
        new = chance.choice([None, -1, 2, 1e99, [], {}, [[1]], True, *TOKENS])
        text = json.dumps(new) if is_json else html.escape(str(new))
        return content[: old.start()] + text + content[old.end() :] if old else content
    if chance.random() < 0.1:
        return content[: chance.randrange(len(content) + 1)]
    parts = re.findall(chance.choice([r".*\n|.+", r"[\w.+-]+|\s+|.", r"[\w.+-]+|\s+|."]), content)
    return "".join(damaged_list(parts, chance, chance.choice(TOKENS)))


FORMATS = ("PC_AXIS", "JSON_STAT", "JSON_STAT_1", "EXCEL_2003", "HTML")
TEXTS = SAMPLES | {name: (getattr(formats, name), {"area": "A"}) for name in FORMATS}


@pytest.mark.parametrize("name", TEXTS)
def test_readers(name, tmp_path):
    chance, outcomes = random.Random(name), Counter()
    for _ in range(25 * ROUNDS):
        content, options = TEXTS[name]
        for _ in range(chance.randint(1, 3)):
            content = damaged(content, chance)
        found = outcome(read, save(tmp_path / name, content), **options)
        outcomes[found is None] += 1
        for amounts in (found or {}).values():
            assert all(0 <= age <= OLDEST for age in amounts)
            assert all(amount is None or 0 <= amount < np.inf for amount in amounts.values())
    assert len(outcomes) == 2


def test_bytes(tmp_path):
    chance = random.Random(3)
    files = [TIDY.encode("utf-16"), gzip.compress(TIDY.encode(), mtime=0), zipped({"a.csv": TIDY})]
    files += [
        workbook(SAMPLES["ons.xlsx"][0]),
        pd.read_csv(save(tmp_path / "a", TIDY)).to_parquet(),
    ]
    frame = pd.read_csv(tmp_path / "a")
    for write in (pyreadstat.write_dta, pyreadstat.write_sav, pyreadstat.write_xport):
        write(frame, str(tmp_path / "a"))
        files.append((tmp_path / "a").read_bytes())
    rdata.write_rds(tmp_path / "a", formats.for_r(frame), compression=None)
    files += [(tmp_path / "a").read_bytes(), formats.ods([["age", "deaths"], [("0", 2), "1"]])]
    refused = 0
    for content in files * 15 * ROUNDS:
        broken = bytearray(content)
        broken[chance.randrange(len(broken))] = chance.randrange(256)
        refused += outcome(read, save(tmp_path / "a", bytes(broken))) is None
    assert refused > 10


def test_the_database_takes_whatever_passes_the_checks(con, tmp_path):
    chance, stored = random.Random(4), 0
    for number, (name, (content, options)) in enumerate([*SAMPLES.items()] * ROUNDS):
        file = save(tmp_path / name, damaged(content, chance))
        try:
            stored += pydemo.load(con, file, f"d{number}", **options).changed
        except pydemo.Error as error:
            cause = error.__cause__ or error
        else:
            continue
        assert isinstance(cause, pydemo.Error), cause
    assert stored > 0
