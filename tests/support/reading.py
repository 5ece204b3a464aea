"""Reading files as far as a load gets without a database, which is quick."""

import math

from pydemo.loading.options import Options
from pydemo.loading.pipeline import checked_series
from pydemo.loading.questions import UnclearError

_VALUES = ("dataset", "area", "year", "sex", "subgroup", "cause", "measure")


class Read(dict):
    """{age: amount} by `label measure`, with the format and the notes of the first source."""


def read(*tables, **options):
    return read_with(tables, options_of(**options))


def options_of(**options):
    values = {name: str(options.pop(name)) for name in _VALUES if name in options}
    return Options(values, **options)


def followed(*tables, blanks=(), **options):
    """As a user would: the command of the first message, with its blanks filled in by name."""
    given = options_of(**options)
    try:
        return read_with(tables, given)
    except UnclearError as error:
        for answer in error.answers:
            given = given.adding(
                answer._replace(value=dict(blanks).get(answer.value, answer.value))
            )
    return read_with(tables, given)


def read_with(tables, options):
    with checked_series(list(tables), options) as (table, intake):
        result = Read()
        for key, series in table.items():
            result[f"{key.stratum} {key.what}"] = {
                cell.age: None if math.isnan(cell.amount) else round(cell.amount, 9)
                for cell in series.cells()
            }
        sources = intake.summaries({key.stratum for key in table})
    result.format = sources[0].format
    result.notes = "\n".join([*(note for own in sources for note in own.notes), *intake.skipped])
    return result
