from pathlib import Path
from typing import Annotated

import typer

from pydemo.cli.arguments import (
    AgeGroups,
    BaseBefore,
    Before,
    Database,
    Fit,
    FitGroups,
    JumpOff,
    LastAge,
    OtherBefore,
    PersonYears,
    Reference,
    age_bounds,
)
from pydemo.cli.opening import open_database
from pydemo.cli.table import printable
from pydemo.database.files import replacing
from pydemo.errors import Error
from pydemo.reporting.person_years import MODELS

_PAGES, _PICTURES = [".html", ".htm"], [".svg", ".png", ".pdf"]


def command(
    database: Database,
    base: Annotated[
        str | None, typer.Argument(metavar="BASE", help="A label such as DNK/2012/male.")
    ] = None,
    other: Annotated[
        str | None, typer.Argument(metavar="OTHER", help="The gap is OTHER minus BASE.")
    ] = None,
    ageing: Annotated[
        tuple[str, int, int] | None,
        typer.Option(metavar="PLACE FROM TO", help="Report on ageing between two 1 Januaries."),
    ] = None,
    study: Annotated[
        str | None, typer.Option(metavar="NAME", help="Report on a kept DEA study.")
    ] = None,
    trend: Annotated[
        tuple[str, str, int, int] | None,
        typer.Option(metavar="PLACE SEX FROM TO", help="Report on later years against this trend."),
    ] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The page; with --chart, an SVG, PNG or PDF.")
    ] = Path("report.html"),
    chart: Annotated[
        str | None, typer.Option(metavar="NAME", help="Write only this chart.")
    ] = None,
    age_groups: AgeGroups = None,
    last_age: LastAge = None,
    person_years: PersonYears = False,
    rectangle_age: Annotated[
        int | None, typer.Option(help="A gap: the age whose net and joint effects are drawn.")
    ] = None,
    before: Before = None,
    base_before: BaseBefore = None,
    other_before: OtherBefore = None,
    reference: Reference = None,
    ordered: Annotated[
        bool,
        typer.Option("--ordered", help="Groups: they run from the most deprived to the least."),
    ] = False,
    from_age: Annotated[
        int | None, typer.Option(help="Ageing, groups, trend: the first age.")
    ] = None,
    to_age: Annotated[
        int | None, typer.Option(help="Ageing, groups, trend: the exact age to end at.")
    ] = None,
    sex: Annotated[str | None, typer.Option(help="Ageing: male, female or total.")] = None,
    no_births: Annotated[
        bool, typer.Option("--no-births", help="Ageing: a population without births.")
    ] = False,
    sex_ratio: Annotated[
        float | None, typer.Option(help="Ageing: boys per girl, to split births.")
    ] = None,
    open_age: Annotated[
        int | None, typer.Option(help="Ageing, trend: start of the open group.")
    ] = None,
    open_mean_age: Annotated[float | None, typer.Option(help="Ageing: its mean age.")] = None,
    fit: Fit = None,
    jump_off: JumpOff = None,
    fit_groups: FitGroups = None,
    year: Annotated[
        int | None, typer.Option(help="Trend: the year to lead with; the first after it if unset.")
    ] = None,
) -> None:
    """Write a page with charts: on a gap, ageing, a trend or a DEA study. It works offline.

    Examples:
      pydemo report demo.duckdb DNK/1974/male DNK/2012/male -o report.html
      pydemo report demo.duckdb DNK/1974/male DNK/2012/male --chart arriaga -o gap.png
      pydemo report demo.duckdb 'DNK/1974/*' 'DNK/2012/*' -o groups.html
      pydemo report demo.duckdb --ageing DNK 2003 2013 -o ageing.html
      pydemo report demo.duckdb --trend DNK male 1974 2007 --year 2012 -o trend.html
      pydemo report demo.duckdb --study braynova -o study.html
    """
    from pydemo.reporting.api import report

    with open_database(database, read_only=True) as con:
        page = report(
            con,
            base,
            other,
            ageing=ageing,
            study=study,
            trend=trend,
            age_groups=age_bounds(age_groups),
            last_age=last_age,
            person_years=person_years or chart in [model.name for model in MODELS] or None,
            rectangle_age=rectangle_age,
            before=before,
            base_before=base_before,
            other_before=other_before,
            reference=reference,
            ordered=ordered or None,
            from_age=from_age,
            to_age=to_age,
            sex=sex,
            births=False if no_births else None,
            sex_ratio=sex_ratio,
            open_age=open_age,
            open_mean_age=open_mean_age,
            fit=fit,
            jump_off=jump_off,
            fit_groups=age_bounds(fit_groups, "--fit-groups"),
            year=year,
        )
    if output.suffix.lower() not in (_PICTURES if chart else _PAGES):
        raise Error(
            f"{output}: a page is written to .html. For .svg, .png or .pdf, give --chart with one "
            f"of {', '.join(page.charts)}."
        )
    if chart:
        with replacing(output) as draft:
            page.chart(chart).savefig(draft)
    else:
        page.save(output)
    print(*map(printable, [page.finding, *page.remarks]), f"Wrote {output}.", sep="\n")
