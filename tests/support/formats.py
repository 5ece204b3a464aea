"""One invented table in each file format that is no plain grid."""

import json
from xml.sax.saxutils import escape

from samples import zipped

ROWS = [
    ["year", "sex", "age", "deaths"],
    [2020, "men", "0", 1.5],
    [2020, "men", "1+", 20],
    [2020, "women", "0", 3],
    [2020, "women", "1+", 40],
]

PC_AXIS = """CHARSET="ANSI";
CODEPAGE="iso-8859-15";
LANGUAGE="es";
LANGUAGES="es","en";
TITLE="Defunciones por sexo; edad "
"y año";
UNITS="personas";
STUB="sexo","edad";
STUB[en]="sex","age";
HEADING="periodo";
VALUES("sexo")="Hombres","Mujeres";
VALUES("edad")="0 años",
"1 y más "
"años";
VALUES("periodo")="2020";
TIMEVAL("periodo")=TLIST(A1),"2020";
DATA=
1.5 20
3 40;
"""

_CUBE = {
    "label": "Deaths",
    "value": [1.5, 20, 3, 40],
    "dimension": {
        "t": {"category": {"label": {"a": "2020"}}},
        "s": {"label": "sex", "category": {"index": {"F": 1, "M": 0}}},
        "a": {"label": "age", "category": {"index": ["x", "y"], "label": {"x": "0", "y": "1+"}}},
    },
}
_OUTLINE = {"id": ["t", "s", "a"], "size": [1, 2, 2], "role": {"time": ["t"]}}
JSON_STAT = json.dumps({"version": "2.0", "class": "dataset"} | _CUBE | _OUTLINE)
JSON_STAT_1 = json.dumps({"dataset": _CUBE | {"dimension": _CUBE["dimension"] | _OUTLINE}})


def _xml_cell(cell, more=""):
    kind = "String" if isinstance(cell, str) else "Number"
    return f'<Cell{more}><Data ss:Type="{kind}">{escape(str(cell))}</Data></Cell>'


def _merged(first, cell, under):
    """The rows, with the year written once and merged down the rest."""
    starts = [cell(ROWS[0][0]), first, *[under] * 3]
    return [start + "".join(map(cell, row[1:])) for start, row in zip(starts, ROWS, strict=True)]


EXCEL_2003 = (
    '<?xml version="1.0"?>\n<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" '
    'xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="S"><Table>'
    + "".join(
        f"<Row>{r}</Row>" for r in _merged(_xml_cell(2020, ' ss:MergeDown="3"'), _xml_cell, "")
    )
    + "</Table></Worksheet></Workbook>"
)
HTML = (
    "<html><body><table><caption>Invented</caption>"
    + "".join(f"<tr>{r}" for r in _merged('<td rowspan="4">2020', "<td>{}".format, ""))
    + "<sup>1</sup></table></body></html>"
)


def for_r(frame):
    """The writer of R files knows no pandas strings."""
    texts = {name: object for name in frame if frame[name].dtype.kind == "O"}
    return frame.astype(texts).set_axis(frame.columns.astype(object), axis=1)


def ods(rows):
    """A cell may be a pair of its text and the rows that it spans. None lies under such a one."""

    def cell(own):
        if own is None:
            return "<table:covered-table-cell/>"
        text, down = own if isinstance(own, tuple) else (own, 1)
        return (
            f'<table:table-cell office:value-type="string" table:number-rows-spanned="{down}">'
            f"<text:p>{text}</text:p></table:table-cell>"
        )

    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest:manifest {names}/>",
            "content.xml": f"<office:document-content {names}><office:body><office:spreadsheet>"
            f'<table:table table:name="S">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )
