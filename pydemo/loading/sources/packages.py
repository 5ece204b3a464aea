"""Data files of Stata, SPSS, SAS and R. Their libraries are an extra."""

import re
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd

from pydemo.errors import Error
from pydemo.loading.questions import NoTableError
from pydemo.loading.sources import limits
from pydemo.loading.sources.frames import from_pandas
from pydemo.loading.sources.sheet import Sheet
from pydemo.loading.sources.workbook import chosen_tabs

# By the first bytes: the package, and the function of pyreadstat.
_KINDS = {
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01": ("Stata", "read_dta"),
    rb"\$FL[23]": ("SPSS", "read_sav"),
    rb"\0{12}\xc2\xea\x81\x60": ("SAS", "read_sas7bdat"),
    rb"HEADER RECORD\*{7}LIB": ("SAS", "read_xport"),
    rb"(RD[AX][23]\n)?(X\n\0\0\0[\2\3]|A\n[23]\n\d{6}\n)": ("R", ""),
}


def package_of(start: bytes) -> tuple[str, str] | None:
    return next((kind for mark, kind in _KINDS.items() if re.match(mark, start)), None)


def read_package(
    name: str, path: Path, kind: tuple[str, str], wanted: Collection[str]
) -> list[Sheet]:
    package, function = kind
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about classes and formats that no table needs
            if function:
                return [_labelled(name, path, function)]
            return _r_tables(name, path, wanted)
    except ImportError as error:
        raise Error(
            f"{name} is a data file of {package}. To read it, install the extra: "
            'pip install "pydemo-duckdb[stats]".'
        ) from error
    except Error:
        raise
    except Exception as error:  # the libraries raise all kinds on damaged bytes
        raise Error(
            f"{name} cannot be read as a data file of {package}: {str(error)[:200].rstrip('.')}. "
            "Save it again, or as CSV."
        ) from error


def _labelled(name: str, path: Path, function: str) -> Sheet:
    """A code gives way to its label, where it has one."""
    import pyreadstat

    read = getattr(pyreadstat, function)
    _, outline = read(str(path), metadataonly=True)
    limits.require_columns(name, outline.number_columns)
    size = 8 * (outline.number_rows or 0) * outline.number_columns
    limits.require_size(name, size, limits.MOST_BYTES, "unpacks to")
    frame: pd.DataFrame = read(str(path))[0]
    for column, labels in outline.variable_value_labels.items():
        frame[column] = frame[column].map(lambda code, own=labels: own.get(code, code))
    sheet = from_pandas(frame, name)
    sheet.descriptions = {at: label for at, label in enumerate(outline.column_labels) if label}
    return sheet


def _r_tables(name: str, path: Path, wanted: Collection[str]) -> list[Sheet]:
    """Data frames and arrays with names along their dimensions, each a sheet."""
    import rdata

    def dates(days: Any, _: Any) -> Any:
        return pd.to_datetime(days, unit="D")

    limits.require_size(name, path.stat().st_size, limits.MOST_WORKBOOK_BYTES)
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": dates}
    content = rdata.conversion.convert(rdata.parser.parse_data(path.read_bytes()), classes)
    objects = content if isinstance(content, dict) else {"": content}
    frames = {str(tab): own for tab in objects if (own := _frame(objects[tab])) is not None}
    if not frames:
        raise NoTableError(f"{name} holds no data frame. Save one with saveRDS.")
    sheets = []
    for tab in chosen_tabs(name, list(frames), wanted):
        sheets.append(from_pandas(frames[tab], f"{name}, object {tab}" if tab else name))
        sheets[-1].tab = tab
    return sheets


def _frame(content: Any) -> pd.DataFrame | None:
    if isinstance(content, pd.DataFrame):
        has_names = not pd.api.types.is_numeric_dtype(content.index)
        return content.rename_axis("row names") if has_names else content
    if hasattr(content, "coords") and set(content.coords) == set(content.dims):
        frame: pd.DataFrame = content.to_dataframe("value")
        return frame
    return None
