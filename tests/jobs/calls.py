"""Work for the jobs under test. A child process must be able to import it."""

import logging
import os
import platform
import threading
import time
from pathlib import Path

from railcharge.model.faults import InputError
from railcharge.model.progress import Progress
from tests.waiting import until

READ = {"x86_64": "0", "aarch64": "63"}


def noisy_answer(report):
    os.write(1, b"CBC says hello\n")
    report(Progress("Half way", 0.5))
    return 42


def forever(report, ballast=b""):
    report(Progress(str(os.getpid())))
    time.sleep(600)


def refuse(report):
    raise InputError("no such leg")


def fail(report):
    return 1 / 0


def die(report):
    os._exit(139)


def note_and_die(path, report):
    with path.open("a") as file:
        file.write("x")
    os._exit(1)


def abort(report):
    os.abort()


def unpicklable(report):
    return ["x" * 200_000, threading.Lock()]


def chatter(report):
    logging.getLogger("railcharge.solvers").debug("%d columns", 7)
    logging.getLogger("railcharge.solvers").warning("a bound was dropped")


def threads_reading_descriptor_0(report):
    """On Windows each would hold a lock that NumPy and CBC need as they load."""

    def blocked_calls():
        # Linux shows each thread's system call and its arguments. A read's first is a descriptor.
        me, tasks = str(threading.get_native_id()), Path("/proc/self/task").iterdir()
        calls = [(task / "syscall").read_text().split() for task in tasks if task.name != me]
        return [call for call in calls if call[0] == READ[platform.machine()]]

    return [call for call in until(blocked_calls) if int(call[1], 16) == 0]


def read_standard_input(report):
    return os.read(0, 1)


def stuck_after_a_part(call, report, *, dies=False):
    def pass_on(progress):
        report(progress)
        if progress.so_far:
            os._exit(1) if dies else time.sleep(600)

    return call(report=pass_on)


def own_process(report):
    return os.getpid()


def own_process_with_cbc(report):
    import mip  # noqa: F401

    return os.getpid()


def square(task):
    """The caller's process waits until another has begun a task."""
    number, caller, taken = task
    if os.getpid() != caller:
        taken.touch()
    until(taken.exists)
    return number**2, os.getpid()


def with_a_team_forever(folder, report):
    """Reports the process of its team's worker."""
    from railcharge.jobs import team

    team.CORES, team._ALONE_SECONDS = 2, 0
    with team.Team(square, os.getpid) as both:
        answers = both.answers((number, os.getpid(), folder / "taken") for number in range(2))
        (worker,) = {process for _, process in answers} - {os.getpid()}
        report(Progress(str(worker)))
        time.sleep(600)


def square_or_die(task):
    answer = square(task)
    return answer if os.getpid() == task[1] else os._exit(1)
