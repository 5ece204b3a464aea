"""Invented populations whose flows are known, and Hristov's model once more, in numpy."""

from itertools import permutations
from types import SimpleNamespace

import numpy as np
import pandas as pd

SEXES = ["female", "male"]
OPEN = 90
AGES = np.arange(OPEN + 1)
MOTHER_AGES = np.arange(15, 50)
MIDPOINTS = np.arange(0, OPEN + 1, 5) + 2.5
FACTORS = ["fertility", "mortality", "migration"]


def _older(newborn, by_age):
    """Each age moved up by one, and the last two together."""
    return np.r_[newborn, by_age[:-2], by_age[-2:].sum()]


def simulate(area, seed=0, years=range(1980, 2000), migration=0.01, noise=0.2):
    """A population run year by year, as tidy tables with Lexis triangles, and its migrants.

    With no noise and no migration it is stationary.
    """
    random = np.random.default_rng(seed)
    population, deaths, births, migrants = [], [], [], []
    pattern = np.exp(-(((MOTHER_AGES - 28) / 7) ** 2))
    for sex, level in zip(SEXES, [0.7, 1.0], strict=True):
        # By the age that a cohort has at the end of the year.
        risk = level * (0.01 * np.exp(-AGES) + 0.0005 + 0.00004 * np.exp(0.092 * AGES))
        stock = 1000 * np.cumprod(1 - risk)
        stock[-1] /= risk[-1]
        stock *= 1 + noise * random.uniform(-1, 1, len(AGES))
        trend = noise * random.uniform(-0.15, 0.15, 2)
        for year in [*years, years.stop]:
            fields = {"area": area, "year": year, "sex": sex}
            population.append(pd.DataFrame({**fields, "age": AGES, "population_jan1": stock}))
            if year == years.stop:
                break
            born, mortality = [1000, 1] * np.exp(trend * (year - years.start))
            cohorts = _older(born, stock)
            died = cohorts * risk * mortality
            moved = cohorts * migration * random.uniform(-1, 1.3, len(AGES))
            stock = cohorts - died + moved
            lower = died * np.r_[1, random.uniform(0.3, 0.7, OPEN)]
            triangles = {
                "age": np.r_[AGES, AGES[:-1]],
                "cohort": year - np.r_[AGES, AGES[1:]],
                "deaths": np.r_[lower, (died - lower)[1:]],
            }
            deaths.append(pd.DataFrame({**fields, **triangles}))
            by_mother = {"mother_age": MOTHER_AGES, "births": born * pattern / pattern.sum()}
            births.append(pd.DataFrame({**fields, **by_mother}))
            migrants.append(pd.DataFrame({**fields, "cohort": year - AGES, "migrants": moved}))
    tables = (pd.concat(t, ignore_index=True) for t in (population, deaths, births, migrants))
    return SimpleNamespace(
        **dict(zip(["population", "deaths", "births", "migrants"], tables, strict=True))
    )


def tables(place, area=None):
    found = [place.population, place.deaths, place.births]
    return [table.assign(area=area) for table in found] if area else found


def squares(deaths):
    return deaths.groupby(["area", "year", "sex", "age"], as_index=False).deaths.sum()


def _in_groups(ages, amounts):
    return np.bincount(np.minimum(ages, OPEN) // 5, amounts, len(MIDPOINTS))


def stock(place, sex, year):
    rows = place.population[(place.population.sex == sex) & (place.population.year == year)]
    return _in_groups(rows.age, rows.population_jan1)


def _during(table, sex, year):
    return table[(table.sex == sex) & table.year.between(year, year + 4)]


def step(place, sex, year):
    """The true flows of five years, migrants included: nothing here is a residual."""
    died, moved, born = (
        _during(t, sex, year) for t in (place.deaths, place.migrants, place.births)
    )
    by_mother = _in_groups(born.mother_age, born.births)
    women = 2.5 * (stock(place, "female", year) + stock(place, "female", year + 5))
    start = _older(by_mother.sum(), stock(place, sex, year))
    deaths = _in_groups(year + 4 - died.cohort, died.deaths)
    migrants = _in_groups(year + 4 - moved.cohort, moved.migrants)
    return {
        "births": by_mother.sum(),
        "deaths": deaths,
        "migrants": migrants,
        "fertility": by_mother / women,
        "mortality": deaths / start,
        "migration": migrants / start,
    }


def project(place, year, sources):
    """`sources` has, for each step, the year to take each factor from. Gives people and births."""
    people = {sex: stock(place, sex, year) for sex in SEXES}
    births = {sex: [] for sex in SEXES}
    for source in sources:
        rates = {
            sex: {factor: step(place, sex, source[factor])[factor] for factor in source}
            for sex in SEXES
        }
        growth = {
            sex: 1 - rates[sex]["mortality"] + rates[sex].get("migration", 0) for sex in SEXES
        }
        women = 2.5 * (people["female"] + _older(0, people["female"]) * growth["female"])
        for sex in SEXES:
            births[sex].append(rates[sex]["fertility"] @ women)
            people[sex] = _older(births[sex][-1], people[sex]) * growth[sex]
    return people, births


def _scenario(place, start, end, real):
    sources = [
        {factor: year - (0 if factor in real else end - start) for factor in FACTORS}
        for year in range(start, end, 5)
    ]
    return project(place, start, sources)


def _mean_age(people):
    return MIDPOINTS @ people / people.sum()


def shapley(place, sex, start, end):
    known = {}

    def mean_age(real):
        key = frozenset(real)
        if key not in known:
            known[key] = _mean_age(_scenario(place, start, end, key)[0][sex])
        return known[key]

    effects = dict.fromkeys(FACTORS, 0.0)
    for order in permutations(FACTORS):
        for i, factor in enumerate(order):
            effects[factor] += (mean_age(order[: i + 1]) - mean_age(order[:i])) / 6
    return {"momentum": mean_age([]) - _mean_age(stock(place, sex, start)), **effects}


def hristov(place, sex, start, end):
    first, last = stock(place, sex, start), stock(place, sex, end)
    held, held_births = (part[sex] for part in _scenario(place, start, end, []))
    steps = [step(place, sex, year) for year in range(start, end, 5)]
    distance = MIDPOINTS - _mean_age(first)

    def between(one, another):
        return distance * (another / another.sum() - one / one.sum())

    born = slice(len(steps))
    births, held_births = np.array([s["births"] for s in steps])[::-1], np.array(held_births)[::-1]
    net_births, rerun = np.zeros(len(first)), last.copy()
    net_births[born] = between(held, last)[born] * (births - held_births) / (last - held)[born]
    rerun[born] *= held_births / births
    net_others = between(first, rerun)
    scale = between(first, last).sum() / (net_births.sum() + net_others.sum())
    sides = np.array([(net_others > 0) & (distance < 0), (net_others > 0) & (distance > 0)])
    alpha_beta = np.linalg.solve(
        [sides @ (net_others / distance), sides @ net_others], [0, net_others.sum() * (scale - 1)]
    )
    others = net_others * (1 + alpha_beta @ sides)
    deaths = migrants = np.zeros(len(first))
    for one in steps:
        deaths, migrants = _older(0, deaths) + one["deaths"], _older(0, migrants) + one["migrants"]
    return pd.DataFrame(
        {
            "effect": between(first, last),
            "held_effect": between(first, held),
            "changed_effect": between(held, last),
            "births_effect": net_births * scale,
            "deaths_effect": others * -deaths / (migrants - deaths),
            "migration_effect": others * migrants / (migrants - deaths),
        }
    )


def staff(area, years=(1990, 1995, 2000), seed=0):
    """A firm's men, aged 18 to 64."""
    random = np.random.default_rng(seed)
    ages = np.arange(18, 65)
    return pd.concat(
        pd.DataFrame({"area": area, "year": year, "sex": "male", "age": ages}).assign(
            population_jan1=random.integers(5, 40, len(ages))
        )
        for year in years
    )
