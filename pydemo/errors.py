"""The errors that users see."""

import re

DISK_FULL = "There is no room left to write. Free some space on the disk and try again."


class Error(Exception):
    """Something the user can mend. The message says where, what and how."""


def plain_message(error: Exception) -> str:
    """DuckDB's message without its class prefix or the traceback of a Python function."""
    message = str(error).split("\n\nAt:\n")[0]
    if "executing the UDF: KeyboardInterrupt" in message:
        raise KeyboardInterrupt  # no fault of the data, to note and go on from
    if re.search(r"No space left on device|File too large|Disk quota exceeded", message):
        return DISK_FULL
    message = re.sub(r"^(Invalid Input|IO) Error: ", "", message)
    return re.sub(r"^Python exception occurred while executing the UDF: \w+: ", "", message).strip()
