"""Calling the DEA macros on arrays, and textbook programmes to hold them against."""

import numpy as np
import pandas as pd
from scipy.optimize import linprog


def names(x, y):
    return [f"x{i}" for i in range(x.shape[1])], [f"y{i}" for i in range(y.shape[1])]


def units_of(x, y):
    inputs, outputs = names(x, y)
    units = pd.DataFrame(np.hstack([x, y]), columns=inputs + outputs)
    return units.assign(id=np.arange(len(x)))


def call(con, macro, table, *arguments, **options):
    con.register("units", table)
    slots = ["?"] * len(arguments) + [f"{name} := ?" for name in options]
    query = f"FROM {macro}('units', {', '.join(slots)})"
    return con.execute(query, [*arguments, *options.values()]).df()


def dea(con, x, y, **options):
    return call(con, "dea", units_of(x, y), "id", *names(x, y), **options)


def matrix(maps):
    return np.array([list(entries.values()) for entries in maps], dtype=float)


def multiplier_form(x, y, unit, rts="crs", orientation="input", bounds=None, leave_out=False):
    """The arguments of linprog over (v, u, w). Its optimum is minus an input-oriented score."""
    variables = [name for side in names(x, y) for name in side]
    rows = np.hstack([-x, y, np.ones((len(x), 1))])
    rows = list(np.delete(rows, unit, axis=0) if leave_out else rows)
    axes = np.eye(len(variables) + 1)
    for ratio, (least, greatest) in (bounds or {}).items():
        top, bottom = (axes[variables.index(name)] for name in ratio.split("/"))
        rows += [least * bottom - top, top - greatest * bottom]
    weighted_x = np.concatenate([x[unit], 0 * y[unit], [0]])
    weighted_y = np.concatenate([0 * x[unit], y[unit], [0]])
    intercept = {"crs": (0, 0), "vrs": (None, None), "irs": (0, None), "drs": (None, 0)}[rts]
    return {
        "c": (-weighted_y if orientation == "input" else weighted_x) - axes[-1],
        "A_ub": np.array(rows),
        "b_ub": np.zeros(len(rows)),
        "A_eq": [weighted_x if orientation == "input" else weighted_y],
        "b_eq": [1],
        "bounds": [(0, None)] * len(variables) + [intercept],
    }


def textbook_score(x, y, unit, **model):
    found = linprog(**multiplier_form(x, y, unit, **model))
    if found.status != 0:
        return np.nan
    return found.fun if model.get("orientation") == "output" else -found.fun


def textbook_share_range(x, y, unit, variable, **model):
    form = multiplier_form(x, y, unit, **model)
    optimum = linprog(**form).fun
    form |= {"A_eq": [*form["A_eq"], form["c"]], "b_eq": [1, optimum]}
    share = np.eye(len(form["c"]))[variable] * x[unit, variable]
    return linprog(**form | {"c": share}).fun, -linprog(**form | {"c": -share}).fun


def textbook_total_slack(x, y, radial_x, radial_y, rts):
    """The second stage of Charnes and Cooper."""
    count, size = len(x), x.shape[1] + y.shape[1]
    equations = np.hstack([np.hstack([x, -y]).T, np.eye(size)])
    total = np.append(np.ones(count), np.zeros(size))
    signs = {"crs": [0], "vrs": [1, -1], "irs": [-1], "drs": [1]}[rts]
    found = linprog(
        total - 1, np.outer(signs, total), signs, equations, np.concatenate([radial_x, -radial_y])
    )
    return -found.fun
