"""The child process: takes one call on standard input, and answers on standard output."""

import os
import pickle
import sys
import threading

from railcharge.model.faults import InputError


def main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    # CBC prints to descriptor 1 whatever it is told, which would garble the answers.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

    def send(kind: str, value: object) -> None:
        pickle.dump((kind, value), answers)
        answers.flush()

    call = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    try:
        send("result", call(report=lambda progress: send("progress", progress)))
    except InputError as error:
        send("error", error)
    except Exception as error:
        send("crash", f"{type(error).__name__}: {error}")
    os._exit(0)


def _exit_with_parent() -> None:
    """The pipe closes when the parent ends, however it ends."""
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    main()
