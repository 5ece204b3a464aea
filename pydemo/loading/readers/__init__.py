"""A reader for each format: `recognises(sheet)`, and `read(sheet, options)` to the tidy form."""

from types import ModuleType

from pydemo.errors import Error
from pydemo.loading.form import Reading
from pydemo.loading.options import Options
from pydemo.loading.readers import eurostat, hfd, hld, hmd, nsi, ons, table, wonder, wpp
from pydemo.loading.sources.sheet import NoTableError, Sheet

_AGENCIES = (hfd, hmd, hld, eurostat, wpp, wonder, ons, nsi)


def _name(reader: ModuleType) -> str:
    return reader.__name__.rpartition(".")[2]


def read_sheets(sheets: list[Sheet], options: Options) -> tuple[str, list[Reading], list[str]]:
    """The format of one document, its readings, and the sheets that hold no table."""
    reader = _reader(sheets, options.format)
    readings, skipped, reasons = [], [], []
    for sheet in sheets:
        try:
            if reader is not table and not reader.recognises(sheet) and len(sheets) > 1:
                raise NoTableError(f"{sheet.name} is not in the format {_name(reader)}.")
            readings.append(reader.read(sheet, options))
        except NoTableError as error:
            skipped.append(sheet.tab)
            reasons.append(error)
    if not readings:
        raise max(reasons, key=lambda error: "Its columns" in str(error))
    if options.sheets and reasons:
        raise Error(str(reasons[0]))
    return _name(reader), readings, skipped


def _reader(sheets: list[Sheet], forced: str | None) -> ModuleType:
    for reader in _AGENCIES:
        if _name(reader) == forced if forced else any(map(reader.recognises, sheets)):
            return reader
    return table
