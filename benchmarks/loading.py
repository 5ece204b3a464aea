"""Loading a tidy CSV, and one of death records, with all checks, against DuckDB's bare read.

Each run is a process of its own, so that its peak memory is its own too.
"""

import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import duckdb

import pydemo
from benchmarks.measure import limited, peak_megabytes, seconds, verdict

STRATA = 20_000
ROWS = """
SELECT 'A' || (i // 200) AS area, 1900 + (i // 2) % 100 AS year,
    ['male', 'female'][i % 2 + 1] AS sex, age,
    round(5 * exp(0.08 * age) * (1 + hash(i, age) % 1000 / 5000), 2) AS deaths,
    50000 + hash(age, i) % 1000 AS exposure
FROM range(?) AS strata(i) CROSS JOIN range(101) AS ages(age) ORDER BY i, age"""

DEATHS = 5_000_000
RECORDS = """
SELECT i AS id, DATE '2010-01-01' + (hash(i, 1) % 3652)::INTEGER AS date_of_death,
    'Region ' || hash(i, 2) % 20 AS region,
    ['male', 'female'][(hash(i, 3) % 2)::INTEGER + 1] AS sex,
    floor(105 * pow(hash(i, 4) % 10000 / 10000, 0.3))::INTEGER AS age,
    'CEIJX'[(hash(i, 5) % 5)::INTEGER + 1] || (100 + hash(i, 6) % 800) AS icd,
    ['home', 'hospital', 'elsewhere'][(hash(i, 7) % 3)::INTEGER + 1] AS setting
FROM range(?) AS deaths(i)"""
COUNTED = (
    "SELECT region, year(date_of_death), sex, age, icd[1], count(*) FROM read_csv(?) GROUP BY ALL"
)


def _write(table: Path, size: int, rows: str = ROWS) -> None:
    duckdb.execute("SET enable_progress_bar = false")
    duckdb.sql(rows, params=[size]).write_csv(str(table))


def _bare(table: Path, file: Path, query: str = "FROM read_csv(?)") -> tuple[float, float]:
    con = duckdb.connect(file)
    con.execute("SET enable_progress_bar = false")

    def work() -> None:
        con.execute(f"CREATE TABLE bare AS {query}", [str(table)])
        con.close()

    return seconds(work, 1), peak_megabytes()


def _load(table: Path, file: Path, options: dict[str, object]) -> tuple[float, float]:
    import pydemo.loading.pipeline  # imports are not timed, here or for the bare read

    con = limited(file)

    def work() -> None:
        pydemo.load(con, table, **options)
        con.close()

    return seconds(work, 1), peak_megabytes()


def _apart(work, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(work, *arguments).result()


def _best(repeats: int, work, table: Path, *arguments) -> tuple[float, float]:
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder:
            runs.append(_apart(work, table, Path(folder) / "bench.duckdb", *arguments))
    return min(time for time, _ in runs), max(memory for _, memory in runs)


def records() -> None:
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "records.csv"
        _apart(_write, table, DEATHS, RECORDS)
        bare, _ = _best(3, _bare, table, COUNTED)
        load, memory = _best(3, _load, table, {"count": "deaths", "group_causes": "chapters"})
    verdict("Load of 5 million death records by chapter, seconds", load)
    verdict("  over the bare read_csv and GROUP BY", load / bare, at_most=5)
    verdict("  peak memory, MB", memory, at_most=1500)


def main() -> None:
    print(f"pydemo {pydemo.__version__}, DuckDB {duckdb.__version__}")
    records()
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "tidy.csv"
        _apart(_write, table, STRATA)
        bare, _ = _best(3, _bare, table)
        checks, _ = _best(3, _load, table, {"dry_run": True})
        load, memory = _best(3, _load, table, {})
        verdict("Load of 2 million rows, seconds", load)
        verdict("  over the bare CREATE TABLE AS FROM read_csv", load / bare, at_most=5)
        verdict("  reading and checking alone (a dry run), over the same", checks / bare)
        verdict("  peak memory, MB", memory, at_most=1500)
        _apart(_write, table, 10 * STRATA)
        tenfold, memory = _best(1, _load, table, {})
        verdict("Load of ten times the rows, over that of 2 million", tenfold / load, at_most=12)
        verdict("  peak memory, MB", memory)


if __name__ == "__main__":
    main()
