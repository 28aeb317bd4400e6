"""A local worker process: pickled jobs on standard input, pickled records on standard output."""

import os
import pickle
import sys
from queue import SimpleQueue
from threading import Thread
from typing import Any


def serve() -> None:
    """Answer each (function, job) until the parent goes away."""
    answers = os.fdopen(os.dup(1), "wb")
    # Whatever a library prints must not end up among the records.
    os.dup2(2, 1)
    requests: SimpleQueue[Any] = SimpleQueue()
    Thread(target=_listen, args=(requests,), daemon=True).start()
    try:
        while True:
            work, job = requests.get()
            pickle.dump(work(job), answers)
            answers.flush()
    except BrokenPipeError:
        os._exit(1)


def _listen(requests: SimpleQueue[Any]) -> None:
    """The input closes when the parent dies, and a killed benchmark must leave no solver behind."""
    try:
        with os.fdopen(sys.stdin.fileno(), "rb") as stream:
            while True:
                requests.put(pickle.load(stream))
    finally:
        os._exit(1)


if __name__ == "__main__":
    serve()
