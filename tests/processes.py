"""The command line in a process of its own."""

import signal
import subprocess
import sys
import time
from contextlib import contextmanager


@contextmanager
def started(line, module="metarail", folder=None):
    with subprocess.Popen(
        [sys.executable, "-m", module, *line.split()],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
