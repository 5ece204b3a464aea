"""Invented figures in the layouts of the agencies, and a small writer of workbooks."""

import io
import zipfile
from xml.sax.saxutils import escape

STAMP = "\tLast modified: 01 Jan 2020;  Methods Protocol: v6 (2017)\n\n"

HMD_DEATHS = f"""Utopia, Deaths (period 5x1), {STAMP}\
  Year    Age    Female     Male    Total
  2000      0     40.00    50.00    90.00
  2000    1-4      8.50    10.25    18.75
  2000     5+    900.00   950.00  1850.00
  2001      0     38.00    48.00    86.00
  2001    1-4         .     9.00        .
  2001     5+    910.00   940.00  1850.00
"""

HMD_POPULATION = f"""Utopia, Population size (abridged){STAMP}\
  Year    Age    Female     Male    Total
  2000      0    100.00   110.00   210.00
  2000     1+   5000.00  4000.00  9000.00
  2001-     0    120.00   130.00   250.00
  2001-    1+   5200.00  4400.00  9600.00
  2001+     0    240.00   260.00   500.00
  2001+    1+   9000.00  8000.00 17000.00
"""

HMD_LEXIS = f"""Utopia,  Deaths (Lexis triangle){STAMP}\
 Year   Age   Cohort   Female    Male   Total
 2000     0     2000    30.00   35.00   65.00
 2000     0     1999    10.00   15.00   25.00
 2000     1     1999     3.00    4.00    7.00
 2000     1     1998     2.00    1.00    3.00
 2000    2+        .   900.00  950.00 1850.00
"""

# Each life table below has L0 = 92,000, L1-4 = 351,000 and T5 = 4,275,000: e0 is 47.18.
HMD_LIFE_TABLE = f"""Utopia, Life tables (period 5x5), Females{STAMP}\
  Year       Age       mx       qx    ax      lx     dx       Lx       Tx     ex
2000-2004      0  0.10870  0.10000  0.20  100000  10000    92000  4718000  47.18
2000-2004    1-4  0.01282  0.05000  2.00   90000   4500   351000  4626000  51.40
2000-2004     5+  0.02000  1.00000 50.00   85500  85500  4275000  4275000  50.00
"""

HFD = """Live births by calendar year and age (Lexis squares, age in completed years (ACY))
Last modified: 01/01/2020
Code Year    Age        Total
UTO  2000     12-        1.50
UTO  2000     13         6.00
UTO  2000     14+      992.50
"""

HLD = """\
Country,Region,Residence,Ethnicity,SocDem,Version,Ref-ID,Year1,Year2,TypeLT,Sex,Age,AgeInt,\
m(x),q(x),l(x),d(x),L(x),T(x),e(x),e(x)Orig
UTO,0,0,0,0,1,7.01,2000,2002,4,1,0,1,0.22222,0.2,100000,20000,90000,890000,8.9,8.9
UTO,0,0,0,0,1,7.01,2000,2002,4,1,1,99,0.1,1.0,80000,80000,800000,800000,10.0,10.0
UTO,0,0,0,0,1,7.01,2000,2002,2,1,0,1,0.1087,0.1,100000,10000,92000,4718000,47.18,47.2
UTO,0,0,0,0,1,7.01,2000,2002,2,1,1,4,0.01282,0.05,90000,4500,351000,4626000,51.4,51.4
UTO,0,0,0,0,1,7.01,2000,2002,2,1,5,99,0.02,1.0,85500,85500,4275000,4275000,50.0,50.0
UTO,20,1,0,0,1,7.02,2000,2002,4,2,0,1,0.22222,0.2,100000,20000,90000,890000,8.9,8.9
UTO,20,1,0,0,1,7.02,2000,2002,4,2,1,99,0.1,1.0,80000,80000,800000,800000,10.0,10.0
"""

_WPP = "LocID,Notes,ISO3_code,Location,VarID,Variant,Time,MidPeriod"
WPP_LIFE_TABLE = f"""{_WPP},SexID,Sex,AgeGrp,AgeGrpStart,AgeGrpSpan,mx,qx,lx,Lx,ex,ax
1,,UTO,Utopia,2,Medium,2000,2000.5,1,Male,0,0,1,0.10869565,0.1,100000,92000,47.18,0.2
1,,UTO,Utopia,2,Medium,2000,2000.5,1,Male,1-4,1,4,0.01282051,0.05,90000,351000,51.4,2
1,,UTO,Utopia,2,Medium,2000,2000.5,1,Male,5+,5,-1,0.02,1,85500,4275000,50,50
"""

WPP_POPULATION = f"""{_WPP},AgeGrp,AgeGrpStart,AgeGrpSpan,PopMale,PopFemale,PopTotal
1,,UTO,Utopia,2,Medium,2000,2000.5,0,0,1,1.001,2.002,3.003
1,,UTO,Utopia,2,Medium,2000,2000.5,1+,1,-1,70.5,80.25,150.75
900,a,,"Isles, Outer",3,High,2000,2000.5,0,0,1,4,5,9
900,a,,"Isles, Outer",3,High,2000,2000.5,1+,1,-1,40,50,90
"""

EUROSTAT_TSV = """unit,age,sex,geo\\time\t2001 \t2000 \t1999\x20
NR,TOTAL,F,UT\t1000 p\t1111 \t:\x20
NR,UNK,F,UT\t0 \t101 \t:\x20
NR,Y_LT85,F,UT\t900 p\t900 \t:\x20
NR,Y85,F,UT\t60 p\t60 \t:\x20
NR,Y86,F,UT\t: \t30 be\t: c
NR,Y_OPEN,F,UT\t40 p\t20 \t:\x20
"""

EUROSTAT_SDMX = """DATAFLOW,LAST UPDATE,freq,unit,age,sex,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG
ESTAT:DEMO_MAGEC(1.0),01/01/20 23:00:00,Annual,Number,Total,Males,Utopia,2000,100,
ESTAT:DEMO_MAGEC(1.0),01/01/20 23:00:00,Annual,Number,Less than 1 year,Males,Utopia,2000,5,p
ESTAT:DEMO_MAGEC(1.0),01/01/20 23:00:00,Annual,Number,From 1 to 84 years,Males,Utopia,2000,60,
ESTAT:DEMO_MAGEC(1.0),01/01/20 23:00:00,Annual,Number,85 years or over,Males,Utopia,2000,35,
"""


def _wonder(notes, age, cause, deaths, population):
    labels = "\t".join(f'"{text}"\t"{text[:1]}"' if text else "\t" for text in (age, cause))
    return f"{notes}\t{labels}\t{deaths}\t{population}\tUnreliable\n"


WONDER = (
    '"Notes"\t"Age Group"\t"Age Group Code"\t"ICD Chapter"\t"ICD Chapter Code"\tDeaths\t'
    "Population\tCrude Rate\n"
    + _wonder("", "< 1 year", "Neoplasms", 20, 3000)
    + _wonder("", "< 1 year", "Injuries, other", "Suppressed", 3000)
    + _wonder('"Total"', "< 1 year", "", 25, 3000)
    + _wonder("", "1+ years", "Neoplasms", 180, 90000)
    + _wonder("", "1+ years", "Injuries, other", 795, 90000)
    + _wonder('"Total"', "1+ years", "", 975, 90000)
    + _wonder("", "Not Stated", "Neoplasms", 10, "Not Applicable")
    + _wonder("", "Not Stated", "Injuries, other", 0, "Not Applicable")
    + _wonder('"Total"', "Not Stated", "", 10, "Not Applicable")
    + _wonder('"Total"', "", "", 1010, 93000)
    + """"---"
"Dataset: Invented Mortality, 1999-2020"
"Query Parameters:"
"Gender: Female"
"Race: White"
"States: Ohio (39)"
"Year/Month: 2000; 2001;"
"2002"
"Group By: Age Group; ICD Chapter"
"Show Totals: True"
"---"
Caveats:
"1. Figures for ""Not Stated"" are invented, as are all others."
"""
)

_SCHEDULE = ["mx", "qx", "lx", "dx", "ex"]
_AT_0, _AT_1 = [0.01, 0.00991, 100000, 991, 49.51], [0.002, 0.002, 99009, 198, 49]
ONS = {
    "Notes": [["National Life Tables, Utopia"], ["mx", "is the central rate"]],
    "2000-2002": [
        ["National Life Tables, Utopia"],
        ["Based on data for the years 2000-2002"],
        [],
        ["Age", "Males", "", "", "", "", "", "Females"],
        ["x", *_SCHEDULE, "", *_SCHEDULE],
        [0, *_AT_0, "", *_AT_0[:4], 59.41],
        [1, *_AT_1, "", *_AT_1[:4], 59],
    ],
}

NSI = {
    "2010": [
        ["НАСЕЛЕНИЕ КЪМ 31.12.2010 Г. ПО СТАТИСТИЧЕСКИ РАЙОНИ, ВЪЗРАСТ, МЕСТОЖИВЕЕНЕ И ПОЛ"],
        ["Статистически райони", "Общо", "", "", "В градовете", "", "", "В селата"],
        ["Възраст", *["всичко", "мъже", "жени"] * 3],
        [],
        ["Общо за страната", 110, 50, 60, 77, 34, 43, 33, 16, 17],
        [0, 10, 4, 6, 7, 4, 3, 3, "-", 3],
        ["1 +", 100, 46, 54, 70, 30, 40, 30, 16, 14],
        ["Горна и "],
        ["Долна земя", 22, 11, 11, 22, 11, 11, 0, 0, 0],
        [0, 2, 1, 1, 2, 1, 1, 0, 0, 0],
        ["1 +", 20, 10, 10, 20, 10, 10, 0, 0, 0],
    ]
}


def who(*rows, word="Deaths"):
    """Each row is its labels, and its figures by the number of their column."""
    labels = "Country,Admin1,SubDiv,Year," + "List,Cause," * (word == "Deaths") + "Sex,Frmat"
    lines = [[labels, *(f"{word}{number}" for number in range(1, 27))]]
    for start, figures in rows:
        figures = {1: sum(figures.values())} | figures
        lines.append([start, *(str(figures.get(number, "")) for number in range(1, 27))])
    return "".join(",".join(line) + "\n" for line in lines)


def who_format_08(count):
    return dict.fromkeys([2, 3, 7, 9, 11, 13, 15, 17, 19, 26], count) | {26: 0}


WHO = who(
    ("9999,,,2000,104,AAA,1,08", who_format_08(10)),
    ("9999,,,2000,104,C341,1,08", who_format_08(1)),
    ("9999,,,2000,104,C34,1,08", who_format_08(2)),
    ("9999,,,2000,104,I219,1,08", who_format_08(7)),
    ("9999,,,1970,08A,A000,2,08", who_format_08(5)),
    ("9999,,,1970,08A,A001,2,08", who_format_08(5)),
)

GBD = "measure,location,sex,age,cause,metric,year,val,upper,lower\n" + "".join(
    f"{measure},Utopia,Male,{age},{cause},{metric},2000,{share * amount},9999,0\n"
    for measure in ("Deaths", "DALYs (Disability-Adjusted Life Years)")
    for age, number, rate in (
        *(("<1 year", 10, 500), ("0-6 days", 4, 9000), ("12-23 months", 2, 100)),
        *(("2+ years", 88, 880), ("<20 years", 15, 60), ("All ages", 100, 714)),
    )
    for cause, share in (("All causes", 1), ("Stroke", 0.5), ("Ischemic stroke", 0.25))
    for metric, amount in (("Number", number), ("Rate", rate), ("Percent", 1))
)

STATCAN = (
    "REF_DATE,GEO,DGUID,Age at time of death,Sex,Characteristics,UOM,UOM_ID,SCALAR_FACTOR,"
    "SCALAR_ID,VECTOR,COORDINATE,VALUE,STATUS,DECIMALS\n"
) + "".join(
    f'2000,"Utopia, place of residence",2016A,"Age at time of death, {age}",Males,{what},1,units,0,'
    f"v{number}{len(what)},1.{number},{amount},,0\n"
    for number, (age, deaths) in enumerate(
        {
            "all ages": 60,
            "under 1 year": 1,
            "1 to 4 years": 2,
            "5 to 9 years": 7,
            "10 years and over": 50,
        }.items()
    )
    for what, amount in (("Number of deaths,Number", deaths), ("Percentage,Percent", deaths / 0.6))
)

OUTLINE = """Deaths by region
;;2000;;2001;
;;Men;Women;Men;Women
North
Single;0;1;2;3;4
;1+;5;6;7;8
Total;0;11;12;13;14
;1+;15;16;17;18
Note: invented
"""

RECORDS = "id,date of death,sex,age,icd\n" + "".join(
    f"{n},2000-{n + 1:02}-15,{'MF'[n % 2]},{70 + n % 3},{'CI'[n % 2]}2{n % 4}\n" for n in range(12)
)

WIDE = """Invented deaths;;;
;;Sex;Sex;Sex
area;age;men;women;total
A;<1;1.000,5;900;1.900,5
A;1 - 4;20;10;30
A;5 and over;3.000;4.000;7.000
Source: invented
"""

TIDY = """area,year,sex,age,deaths,exposure
A,2000,male,0,12.5,1500
A,2000,male,1-4,3,6000.25
A,2000,male,5+,1200,80000
A,2000,female,0,9,1400
A,2000,female,1-4,2,5800
A,2000,female,5+,1100,85000
"""

# The name of a file, its content, and the options that it needs.
SAMPLES = {
    "who.csv": (WHO, {}),
    "gbd.csv": (GBD, {}),
    "statcan.csv": (STATCAN, {}),
    "outline.csv": (OUTLINE, {"columns": {"section": "area"}}),
    "records.csv": (RECORDS, {"area": "A", "count": "deaths", "group_causes": "chapters"}),
    "deaths.txt": (HMD_DEATHS, {}),
    "stocks.txt": (HMD_POPULATION, {}),
    "lexis.txt": (HMD_LEXIS, {}),
    "table.txt": (HMD_LIFE_TABLE, {}),
    "hfd.txt": (HFD, {}),
    "hld.csv": (HLD, {}),
    "wpp_table.csv": (WPP_LIFE_TABLE, {}),
    "wpp_people.csv": (WPP_POPULATION, {}),
    "estat.tsv": (EUROSTAT_TSV, {"measure": "population_jan1"}),
    "sdmx.csv": (EUROSTAT_SDMX, {}),
    "wonder.tsv": (WONDER, {}),
    "ons.xlsx": (ONS, {}),
    "nsi.xlsx": (NSI, {}),
    "wide.csv": (WIDE, {"measure": "deaths", "year": 2000}),
    "tidy.csv": (TIDY, {}),
}

_SCHEMAS = "http://schemas.openxmlformats.org"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"


def _cell(row, column, value):
    place = f"{chr(ord('A') + column)}{row}"
    if isinstance(value, str):
        return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>' if value else ""
    return f'<c r="{place}"><v>{value}</v></c>'


def _relations(*targets):
    links = "".join(
        f'<Relationship Id="r{number}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def workbook(sheets, merged=()):
    """The bytes of an xlsx file, from lists of rows by the name of their sheet."""
    main = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
    numbered = dict(enumerate(sheets, 1))
    tabs = "".join(f'<sheet name="{t}" sheetId="{n}" r:id="r{n}"/>' for n, t in numbered.items())
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"/>',
        "_rels/.rels": _relations(("officeDocument", "xl/workbook.xml")),
        "xl/workbook.xml": (
            f'<workbook {main} xmlns:r="{_RELATIONS}"><sheets>{tabs}</sheets></workbook>'
        ),
        "xl/_rels/workbook.xml.rels": _relations(
            *(("worksheet", f"worksheets/sheet{number}.xml") for number in numbered)
        ),
    }
    merges = "".join(f'<mergeCell ref="{cells}"/>' for cells in merged)
    for number, tab in numbered.items():
        rows = "".join(
            f'<row r="{n}">{"".join(_cell(n, *cell) for cell in enumerate(row))}</row>'
            for n, row in enumerate(sheets[tab], 1)
        )
        parts[f"xl/worksheets/sheet{number}.xml"] = (
            f"<worksheet {main}><sheetData>{rows}</sheetData>"
            f"{merges and f'<mergeCells>{merges}</mergeCells>'}</worksheet>"
        )
    return zipped(parts)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def save(path, content):
    if isinstance(content, dict):
        content = workbook(content)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
