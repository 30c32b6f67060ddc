"""Work for the jobs under test. A child process must be able to import it."""

import os
import time

from railcharge.model.faults import InputError
from railcharge.model.progress import Progress


def noisy_answer(report):
    os.write(1, b"CBC says hello\n")
    report(Progress("Half way", 0.5))
    return 42


def forever(report):
    report(Progress(str(os.getpid())))
    time.sleep(600)


def refuse(report):
    raise InputError("no such leg")


def fail(report):
    return 1 / 0


def die(report):
    os._exit(139)
