"""What the commands share: reading their files, watching their work and printing tables."""

import math
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from textwrap import fill
from typing import Protocol, TypeVar

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from railcharge.files.read import read_paths
from railcharge.jobs.job import Job, JobError
from railcharge.model.faults import refusal
from railcharge.model.judge import Status
from railcharge.model.progress import Progress
from railcharge.model.scenario import Scenario

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)

SCENARIO_SUFFIXES = (".json", ".xlsx")
RESULT_SUFFIXES = (".json", ".csv", ".xlsx", ".html")
EXIT_CODES: dict[Status, int] = {"optimal": 0, "feasible": 0, "infeasible": 3, "no_plan": 4}
LINE_WIDTH = 100
_GUTTER = 2
_MOST_NOTES = 10
_POLL_SECONDS = 0.2
# Where progress cannot be redrawn in place, it is a line this often.
_POLLS_A_LINE = 25


class Watchable(Protocol[T_co]):
    @property
    def progress(self) -> Progress: ...
    def wait(self, seconds: float | None = None) -> bool: ...
    def result(self) -> T_co: ...
    def cancel(self) -> None: ...


def load(files: Sequence[Path]) -> Scenario:
    reading = read_paths(files)
    for warning in reading.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    for note in reading.notes[:_MOST_NOTES]:
        print(f"note: {note}", file=sys.stderr)
    if len(reading.notes) > _MOST_NOTES:
        print("note: the dashboard's upload preview shows the rest", file=sys.stderr)
    return reading.scenario


def check_destination(
    path: Path | None, suffixes: Sequence[str], inputs: Sequence[Path] = ()
) -> None:
    """Refuse before the work what would fail after it."""
    if not path:
        return
    if path.suffix.lower() not in suffixes:
        raise refusal(str(path), f"should end in one of {', '.join(suffixes)}")
    if not path.parent.is_dir():
        raise refusal(str(path), "is in a folder that does not exist")
    if path.exists() and any(map(path.samefile, inputs)):
        raise refusal(str(path), "is an input; give the result its own file")


def watch(work: Watchable[T_co]) -> T_co:
    """The work's result. Its progress goes to standard error, and Ctrl-C ends it."""
    console, polls, said = Console(stderr=True), 0, ""
    try:
        with console.status("") as status:
            while not work.wait(_POLL_SECONDS):
                polls += 1
                status.update(Text(text := work.progress.text))
                if not console.is_terminal and polls % _POLLS_A_LINE == 0 and text != said:
                    print(said := text, file=sys.stderr)
    finally:
        work.cancel()
    return work.result()


def best_of(job: Job[T]) -> T:
    """As ``watch``, but a job that overruns or dies gives what it had found, with a warning."""
    try:
        return watch(job)
    except JobError as error:
        if job.so_far is None:
            raise
        print(f"warning: {error} This is what it had found by then.", file=sys.stderr)
        return job.so_far


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str | float]]) -> None:
    """Numbers go to the right. Users' text is never read as markup."""
    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, padding=(0, 1, 0, 0), pad_edge=False, show_edge=False)
    widths = [max((len(_cell(row[at])) for row in rows), default=0) for at in range(len(headings))]
    for column, heading in enumerate(_fitted(headings, widths)):
        is_text = all(isinstance(row[column], str) for row in rows)
        table.add_column(Text(heading), justify="left" if is_text else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(_cell(value)) for value in row))
    _Output(width=None if sys.stdout.isatty() else 200).print(table)


class _Output(Console):
    def on_broken_pipe(self) -> None:
        """Rich would exit with code 1, which is ``check``'s."""
        raise BrokenPipeError


def _fitted(headings: Sequence[str], cell_widths: Sequence[int]) -> list[str]:
    """The headings, on as few lines as keep the table within ``LINE_WIDTH``, if any do."""
    for most in range(max(map(len, headings), default=0) + 1, 0, -1):
        pairs = zip(headings, cell_widths, strict=True)
        wrapped = [fill(text, max(most, cells), break_long_words=False) for text, cells in pairs]
        own = (max(map(len, text.split("\n"))) for text in wrapped)
        if sum(map(max, own, cell_widths)) + _GUTTER * len(headings) <= LINE_WIDTH:
            break
    return wrapped


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:,.2f}"
    return f"{value:,}" if type(value) is int else str(value)
