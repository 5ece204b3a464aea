"""Other programs that tests need: a user may lack them, but CI must have them."""

import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

HOLD = """import sys, duckdb
con = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
print("open", flush=True)
sys.stdin.read()"""


def lacking(remedy):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(remedy)


@contextmanager
def held_by_another_program(path, read_only):
    command = [sys.executable, "-c", HOLD, str(path), str(read_only)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline().strip() == b"open"
        yield
