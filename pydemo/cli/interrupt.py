"""Ctrl-C: the command cleans up, prints one line and exits with 130."""

import _thread
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pydemo.progress import cancelled

# Each stops what a connection is running, from another thread.
cancellers: list[Callable[[], None]] = []


@contextmanager
def interruptible(until_exit: bool) -> Iterator[threading.Event]:
    """`until_exit` ignores Ctrl-C afterwards, while Python removes its temporary files."""
    before, complain = signal.getsignal(signal.SIGINT), sys.unraisablehook
    pressed, done = threading.Event(), threading.Event()
    if before == signal.SIG_IGN or threading.current_thread() is not threading.main_thread():
        yield pressed
        return
    wakeups, waker = socket.socketpair()

    def stop(*_: object) -> None:
        is_cleaning_up = pressed.is_set() and sys.exception() is not None
        pressed.set()
        if not (is_cleaning_up or done.is_set()):
            raise KeyboardInterrupt

    def insist() -> None:
        # DuckDB keeps Python waiting during a fetch, and swallows what its imports raise.
        while (number := wakeups.recv(1)) and number[0] != signal.SIGINT:
            pass
        while number and not done.wait(0.05):
            _thread.interrupt_main()
            cancelled.set()
            for cancel in cancellers:
                cancel()

    watcher = threading.Thread(target=insist, daemon=True)
    waker.setblocking(False)
    earlier_waker = signal.set_wakeup_fd(waker.fileno(), warn_on_full_buffer=False)
    sys.unraisablehook = lambda lost: None if pressed.is_set() else complain(lost)
    try:
        watcher.start()
        signal.signal(signal.SIGINT, stop)
        yield pressed
    finally:
        done.set()
        signal.set_wakeup_fd(earlier_waker)
        waker.close()
        watcher.join()
        wakeups.close()
        cancelled.clear()
        signal.signal(signal.SIGINT, signal.SIG_IGN if until_exit else before)
        sys.unraisablehook = complain
        if pressed.is_set():  # whatever DuckDB, typer or a C extension has made of it
            print("Interrupted.", file=sys.stderr)
            sys.exit(128 + signal.SIGINT)
