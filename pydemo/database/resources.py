"""Where sql/, migrations/ and seed/ are: inside the wheel, or beside the package in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

SQL = _ROOT / "sql"
STATEMENTS = SQL / "statements"  # run by Python; all else in sql/ is a definition
MIGRATIONS = _ROOT / "migrations"
SEED = _ROOT / "seed"
