"""Reading files as far as a load gets without a database, which is quick."""

import math

from pydemo.loading.options import Options
from pydemo.loading.pipeline import checked_series

_VALUES = ("dataset", "area", "year", "sex", "subgroup", "cause", "measure")


class Read(dict):
    """{age: amount} by `label measure`, with the format and the notes of the first source."""


def read(*tables, **options):
    values = {name: str(options.pop(name)) for name in _VALUES if name in options}
    with checked_series(list(tables), Options(values, **options)) as (table, intake):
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
