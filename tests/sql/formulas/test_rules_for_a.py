"""Each rule for a, against figures worked out by hand or by integration."""

import numpy as np
import pandas as pd
import pytest
from helpers import ABRIDGED, frame, plausible_rates, table
from pytest import approx
from scipy.integrate import quad


def tables(con, schedules, options=""):
    """The life table of each of a list of frames."""
    rows = pd.concat([own.assign(stratum=number) for number, own in enumerate(schedules)])
    con.register("schedules", rows)
    found = frame(con, f"FROM life_table_from('schedules'{options}) ORDER BY stratum, age")
    return [own.reset_index(drop=True) for _, own in found.groupby("stratum")]


def constant_hazard_a(m, n):
    return 1 / m - n / np.expm1(n * m)


def test_infants_from_q(denmark):
    cases = {
        ("male", 0.0225): 0.10347425,
        ("male", 0.0227): 0.10383638,
        ("male", 0.078): 0.2973532,
        ("male", 0.079): 0.2991,
        ("female", 0.0169): 0.11373477,
        ("female", 0.0171): 0.11403825,
        ("female", 0.065): 0.3107875,
        ("female", 0.066): 0.3141,
    }
    found = tables(denmark, [table(range(3), sex=sex, qx=[q, 0.1, 1]) for sex, q in cases])
    assert [own.ax[0] for own in found] == approx(list(cases.values()), rel=1e-9)


def test_infants_on_either_side_of_each_break(denmark):
    cases = {
        ("male", 0.0229): 0.103594195,
        ("male", 0.0231): 0.103630851,
        ("male", 0.083): 0.29891743,
        ("male", 0.0831): 0.29915,
        ("female", 0.0172): 0.113679356,
        ("female", 0.0173): 0.113809397,
        ("female", 0.0689): 0.314063321,
        ("female", 0.069): 0.31411,
    }
    found = tables(denmark, [table(range(3), sex=sex, mx=m) for sex, m in cases])
    assert [own.ax[0] for own in found] == approx(list(cases.values()), rel=1e-9)


def test_coale_and_demeny_at_0_and_at_1_to_4(denmark):
    cases = {
        ("male", 0.106): (0.329504, 1.352504),
        ("male", 0.108): (0.33, 1.352),
        ("female", 0.106): (0.3498, 1.361092),
        ("female", 0.108): (0.35, 1.361),
    }
    schedules = [table([0, 1, 5], sex=sex, mx=[m, 0.01, 0.1]) for sex, m in cases]
    found = tables(denmark, schedules, ", a0 := 'coale-demeny'")
    assert np.array([own.ax[:2] for own in found]) == approx(np.array([*cases.values()]), rel=1e-9)


def test_an_unsplit_first_group(denmark):
    cases = {(5, 0.02): 0.75, (5, 0.1): 1.3, (10, 0.02): 1.5542588}
    found = tables(denmark, [table([0, n], mx=[m, 0.1]) for n, m in cases])
    assert [own.ax[0] for own in found] == approx(list(cases.values()))


def test_greville(denmark):
    e = np.e
    cases = {
        (0.01 / e**0.5, 0.01, 0.01 * e**0.5): 2.5 + 25 / 12 * (0.1 - 0.01),
        (0.01 * e**0.2, 0.01, 0.01 / e**0.2): 2.5 + 25 / 12 * (-0.04 - 0.01),
        # A slope is believed only so far, and not at all beside a rate of next to nothing.
        (0.002, 0.01, 0.5): constant_hazard_a(0.01, 5) + 0.75,
        (0.5, 0.01, 0.002): constant_hazard_a(0.01, 5) - 0.75 * 0.95,
        (1e-8, 0.01, 0.02): constant_hazard_a(0.01, 5),
        (0.005, 0.01, 1e-8): constant_hazard_a(0.01, 5),
        (0, 0.01, 0.02): constant_hazard_a(0.01, 5),
        (0.3, 0.25, 0.2): constant_hazard_a(0.25, 5),
    }
    found = tables(denmark, [table([40, 45, 50, 55], mx=[*rates, 0.1]) for rates in cases])
    assert [own.ax[1] for own in found] == approx(list(cases.values()), abs=1e-5)


def test_greville_from_q_takes_reed_and_merrells_rates(denmark):
    m = 0.1 * np.exp([-0.5, 0, 0.5])
    [ours] = tables(denmark, [table([75, 80, 85, 90], qx=[*-np.expm1(-5 * m - m * m), 1])])
    assert ours.ax[1] == approx(2.5, rel=1e-9)


def test_an_extrapolated_logit_rises_by_at_least_5_per_cent_a_year(denmark):
    [ours] = tables(denmark, [table([99, 100], qx=[-np.expm1(-0.85), 1])])

    def hazard(years):
        return 1 / (1 + 0.15 / 0.85 * np.exp(-0.05 * (years + 0.5)))

    assert ours.ax[1] == approx(quad(lambda t: np.exp(-quad(hazard, 0, t)[0]), 0, 50)[0], rel=1e-3)


def test_q_levels_off_until_a_constant_hazard_passes_it(denmark):
    cases = {0.3: 1.5 / 1.75, 0.39: 1 - np.exp(-2), 0.41: 1 - np.exp(-2.05)}
    found = tables(denmark, [table([5, 10], mx=[m, 0.1]) for m in cases])
    assert [own.qx[0] for own in found] == approx(list(cases.values()))


@pytest.mark.parametrize("measure", ["mx", "qx"])
def test_wide_groups_against_the_integral_of_a_modern_schedule(denmark, measure):
    ages = np.arange(0, 100, 0.01) + 0.005
    hazard = 0.02 * np.exp(-5 * ages) + 0.0003 + 0.00002 * np.exp(0.1 * ages)
    alive = np.exp(-(np.cumsum(hazard) - hazard / 2) / 100)
    groups = [(0, 15), (0, 65), (15, 45), (45, 65), (65, 85)]
    schedules, truths = [], []
    for first, end in groups:
        inside = slice(100 * first, 100 * end)
        died = (alive * hazard)[inside]
        amount = died.sum() / (alive[inside].sum() if measure == "mx" else 100 * alive[inside][0])
        schedules.append(table([first, end], **{measure: [amount, 1]}, ax=[None, 9]))
        truths.append(died @ (ages[inside] - first) / died.sum() / (end - first))
    found = tables(denmark, schedules)
    assert [own.ax[0] / own.n[0] for own in found] == approx(truths, abs=0.085)


@pytest.mark.parametrize(
    ("first", "end", "m", "childhood"),
    [(0, 65, 0.003, 2.2), (1, 15, 0.01, 0.5), (65, 105, 0.06, 0)],
)
def test_the_model_for_wide_groups_by_integration(denmark, first, end, m, childhood):
    n = end - first
    senescent = quad(lambda x: 0.14 * np.exp(0.12 * (x - 70)), first, end)[0]
    moment = quad(lambda x: 0.14 * np.exp(0.12 * (x - 70)) * (x - first), first, end)[0]
    level = n * m / (senescent + childhood + 0.055 * n)
    centre = (moment + level * (childhood + 0.055 * n * n / 2)) / (
        senescent + level * (childhood + 0.055 * n)
    )
    hazard = n * m / max(1 - m * (centre - n / 2), 1 / 4)
    [ours] = tables(denmark, [table([first, end], mx=[m, 0.5])])
    assert -np.log1p(-ours.qx[0]) == approx(hazard)


def test_a_higher_rate_never_gives_a_longer_life(denmark):
    """One rate at a time runs from 0 to 3, in schedules from smooth to very rough."""
    rng = np.random.default_rng(13)
    grids = [ABRIDGED, range(0, 100, 10), [0, 1, 15, 45, 65, 85], [0, 65, 75, 85], range(80, 99)]
    steps = np.append(0, np.geomspace(1e-8, 3, 150))
    runs = []
    for ages in grids:
        for roughness in np.repeat([0, 0.5, 2], 6):
            rates = plausible_rates(ages) * rng.lognormal(0, roughness, len(ages))
            rates = np.tile(rates.clip(max=2), (len(steps), 1))
            rates[:, rng.integers(len(ages) - 1)] = steps
            strata = np.repeat(len(runs) * len(steps) + np.arange(len(steps)), len(ages))
            runs.append(table(np.tile(ages, len(steps)), mx=rates.ravel(), stratum=strata))
    denmark.register("runs", pd.concat(runs))
    query = "SELECT stratum, arg_min(ex, age) e FROM life_table_from('runs') GROUP BY 1 ORDER BY 1"
    first_ex = frame(denmark, query).e.to_numpy().reshape(len(runs), -1)
    assert np.diff(first_ex).max() < 1e-9
