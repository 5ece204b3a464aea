"""A progress bar on a terminal, for work that takes more than a moment."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Is told the step that begins, and the share of the work that is done.
Report = Callable[[str, float], None]

_QUIET_SECONDS = 1.0

# Set on Ctrl-C, for work in one of DuckDB's threads, which no KeyboardInterrupt reaches.
cancelled = threading.Event()


def silent(step: str, done: float) -> None:
    """Reports to nobody."""


@contextmanager
def progress_bar(wanted: bool) -> Iterator[Report]:
    if not (wanted and sys.stderr.isatty()):
        yield silent
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    step_column = TextColumn("{task.description}", markup=False)
    bar = Progress(
        BarColumn(), TimeElapsedColumn(), step_column, console=Console(stderr=True), transient=True
    )
    task = bar.add_task("", total=1)
    timer = threading.Timer(_QUIET_SECONDS, bar.start)
    timer.start()
    try:
        yield lambda step, done: bar.update(task, description=step, completed=done)
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()
