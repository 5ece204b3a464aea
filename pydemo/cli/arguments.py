"""Arguments that several commands take."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pydemo.errors import Error


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


Database = Annotated[Path, typer.Argument(metavar="DB", help="The .duckdb file.")]
Base = Annotated[str, typer.Argument(metavar="BASE", help="A label such as DNK/2012/male.")]
Other = Annotated[str, typer.Argument(metavar="OTHER", help="The stratum to compare it with.")]
FormatOption = Annotated[
    Format, typer.Option("--format", help="table is rounded; csv and json are at full precision.")
]
AgeGroups = Annotated[
    str | None,
    typer.Option("--age-groups", metavar="0,15,65", help="Lower bounds of the age groups."),
]
LastAge = Annotated[
    int | None,
    typer.Option(
        "--last-age",
        help="Hristov's last age; by default that at which the open group starts. His paper names "
        "100, and its totals follow from 104.",
    ),
]
PersonYears = Annotated[
    bool, typer.Option("--person-years", help="The tables of Hristov's three models, per 100,000.")
]
Before = Annotated[
    str | None, typer.Option(metavar="PERIOD", help="Contour: the earlier period of both sides.")
]
BaseBefore = Annotated[str | None, typer.Option(metavar="LABEL", help="Contour: the earlier base.")]
OtherBefore = Annotated[
    str | None, typer.Option(metavar="LABEL", help="Contour: the earlier other.")
]
Reference = Annotated[
    str | None,
    typer.Option(
        metavar="AGE|LABEL", help="Years of life lost: before this age, or against this life table."
    ),
]
Fit = Annotated[str | None, typer.Option(help="Trend: poisson (the default), none, dt or e0.")]
JumpOff = Annotated[
    str | None, typer.Option(help="Trend: start from the fit (the default) or the actual rates.")
]
FitGroups = Annotated[
    str | None,
    typer.Option(metavar="0,1,5,10,...", help="Trend: lower bounds of the groups to fit."),
]


def age_bounds(text: str | None, flag: str = "--age-groups") -> list[int] | None:
    try:
        return None if text is None else [int(bound) for bound in text.split(",")]
    except ValueError:
        raise Error(f"{flag} {text}: give lower bounds with commas, as in 0,15,65.") from None
