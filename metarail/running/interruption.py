"""Turns Ctrl-C and SIGTERM into a request to stop, so that the best plan is never lost."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def on_interrupt(stop: Callable[[], None]) -> Iterator[None]:
    """Call `stop` at the first signal. A second one acts as it would have without us.

    Signals that the program handles in its own way, or ignores, are left alone.
    """
    defaults = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
    in_main_thread = threading.current_thread() is threading.main_thread()
    ours = {n: h for n, h in defaults.items() if in_main_thread and signal.getsignal(n) == h}

    def restore() -> None:
        for number, handler in ours.items():
            signal.signal(number, handler)

    def handle(*_: object) -> None:
        restore()
        stop()

    for number in ours:
        signal.signal(number, handle)
    try:
        yield
    finally:
        restore()
