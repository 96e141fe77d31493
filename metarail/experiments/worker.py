"""The process that performs a study's runs on this machine: a line in, a line out."""

import json
import os
import sys
from queue import SimpleQueue
from threading import Thread

from metarail.experiments.jobs import perform


def serve() -> None:
    channel = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a plugin prints must not reach the channel
    messages: SimpleQueue[str] = SimpleQueue()
    Thread(target=_listen, args=(messages,), daemon=True).start()
    while True:
        print(json.dumps(perform(messages.get())), file=channel, flush=True)


def _listen(messages: "SimpleQueue[str]") -> None:
    """The process ends as soon as its parent does."""
    for line in sys.stdin:
        messages.put(line)
    os._exit(0)


if __name__ == "__main__":
    try:
        serve()
    finally:
        os._exit(1)  # a normal exit would wait for the listener
